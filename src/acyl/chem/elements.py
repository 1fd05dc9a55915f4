"""Isotope masses (Da) and natural abundances."""

ELECTRON_MASS = 0.000548579909

# The first isotope is the one that the monoisotopic mass uses; here it is also always the lightest.
ISOTOPES: dict[str, tuple[tuple[float, float], ...]] = {
    "H": ((1.00782503223, 0.999885), (2.01410177812, 0.000115)),
    "C": ((12.0, 0.9893), (13.00335483507, 0.0107)),
    "N": ((14.00307400443, 0.99636), (15.00010889888, 0.00364)),
    "O": ((15.99491461957, 0.99757), (16.9991317565, 0.00038), (17.99915961286, 0.00205)),
    "F": ((18.99840316273, 1.0),),
    "Na": ((22.989769282, 1.0),),
    "Si": ((27.97692653465, 0.92223), (28.9764946649, 0.04685), (29.973770136, 0.03092)),
    "P": ((30.97376199842, 1.0),),
    "S": ((31.9720711744, 0.9499), (32.9714589098, 0.0075), (33.967867004, 0.0425), (35.96708071, 0.0001)),
    "Cl": ((34.968852682, 0.7576), (36.965902602, 0.2424)),
    "K": ((38.9637064864, 0.932581), (39.963998166, 0.000117), (40.9618252579, 0.067302)),
    "As": ((74.92159457, 1.0),),
    "Br": ((78.9183376, 0.5069), (80.9162897, 0.4931)),
    "Ag": ((106.9050916, 0.51839), (108.9047553, 0.48161)),
    "I": ((126.9044719, 1.0),),
    # Lithium adducts are quoted as 7Li; the 6Li satellite lies below the monoisotopic peak and is left out.
    "Li": ((7.0160034366, 1.0),),
}

# A label is an atom of one pure isotope.
LABELS: dict[str, tuple[str, float]] = {
    "D": ("H", ISOTOPES["H"][1][0]),
    "[13C]": ("C", ISOTOPES["C"][1][0]),
    "[15N]": ("N", ISOTOPES["N"][1][0]),
    "[18O]": ("O", ISOTOPES["O"][2][0]),
    "[34S]": ("S", ISOTOPES["S"][2][0]),
}

MASSES: dict[str, float] = {symbol: isotopes[0][0] for symbol, isotopes in ISOTOPES.items()} | {
    symbol: mass for symbol, (_, mass) in LABELS.items()
}

C13_SHIFT = MASSES["[13C]"] - MASSES["C"]
