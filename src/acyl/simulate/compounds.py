"""Everything that reaches the source: lipids, unknown compounds and the constant background."""

from dataclasses import dataclass

import numpy as np

from acyl.chem import Formula
from acyl.errors import InputError
from acyl.simulate.chromatography import retention_fraction
from acyl.simulate.design import Design
from acyl.simulate.ions import Fragments, Ion, lipid_ions
from acyl.simulate.lipidome import Lipid, plasma_lipids
from acyl.simulate.molecule import Molecule, parse_molecule

_HEIGHT_PER_MICROMOLAR = 2e6

# Ion formula, charge, height, fragments.
_BACKGROUND = (
    ("C10H31O5Si5", 1, 3e4, "C9H27O5Si5 C3H9Si"),  # cyclic siloxanes
    ("C12H37O6Si6", 1, 2e5, "C11H33O6Si6 C8H25O5Si5 C3H9Si"),
    ("C14H46NO7Si7", 1, 3.5e4, "C13H39O7Si7 C3H9Si"),
    ("C16H52NO8Si8", 1, 2.5e4, "C9H27O5Si5 C3H9Si"),
    ("C16H23O4", 1, 3.5e4, "C8H5O3"),  # phthalates
    ("C24H39O4", 1, 4e5, "C8H5O3 C8H7O4 C5H11"),
    ("C22H44NO", 1, 1.5e5, "C22H41O C22H39 C7H13 C6H11"),  # erucamide
    ("C42H64O4P", 1, 9e4, "C38H56O4P C34H48O4P C30H40O4P"),  # oxidised Irgafos 168
    ("C12H25O4S", -1, 3e5, "HO4S"),  # surfactants
    ("C17H27O3S", -1, 1.2e5, "C8H7O3S"),
    ("C18H29O3S", -1, 1.5e5, "C8H7O3S"),
    ("C14H29O4S", -1, 3.5e4, "HO4S"),
    ("C14H21O", -1, 3e4, "C13H17O"),  # di-tert-butylphenol
    ("C23H31O2", -1, 8e4, "C11H15O"),  # antioxidant 2246
)


@dataclass(frozen=True)
class Compound:
    """Its signal is the apex height of an ion with a response of 1."""

    ions: tuple[Ion, ...]
    rt: float  # minutes
    width: float  # minutes at half height; infinite for a background ion
    signal: float  # in the control group
    contamination: float = 0.0  # the signal in every run, blanks too
    log2_effect: float = 0.0
    name: str = ""
    molecule: Molecule | None = None


def list_compounds(design: Design, rng: np.random.Generator) -> list[Compound]:
    """Lipids that give no ion in the polarity of the study are left out."""
    lipids = plasma_lipids() if design.lipids is None else design.lipids
    compounds = [_lipid(lipid, design, rng) for lipid in lipids]
    for polarity in design.polarities:
        compounds += [_unknown(polarity, design, rng) for _ in range(design.unknowns)]
        compounds += _background(polarity) if design.background else []
    return [compound for compound in compounds if compound.ions]


def _peak_width(design: Design, rng: np.random.Generator) -> float:
    return design.peak_seconds / 60 * rng.uniform(0.9, 1.1)


def _lipid(lipid: Lipid, design: Design, rng: np.random.Generator) -> Compound:
    molecule = parse_molecule(lipid.name)
    rt = design.minutes * retention_fraction(molecule) if lipid.rt_min is None else lipid.rt_min
    if rt > design.minutes:
        raise InputError(f"{lipid.name} elutes at {rt:g} min, after the run ends at {design.minutes:g} min")
    return Compound(
        tuple(ion for sign in design.polarities for ion in lipid_ions(molecule, design.mobile_phase, sign)),
        rt,
        _peak_width(design, rng),
        lipid.amount * _HEIGHT_PER_MICROMOLAR,
        lipid.contamination * _HEIGHT_PER_MICROMOLAR,
        lipid.log2_effect,
        lipid.name,
        molecule,
    )


def _unknown(polarity: int, design: Design, rng: np.random.Generator) -> Compound:
    """A random formula, from aromatic to nearly as saturated as a lipid. A quarter are in the blanks too."""
    carbons, nitrogens = int(rng.integers(14, 56)), int(rng.integers(0, 6))
    hydrogens = 2 * round(carbons * rng.uniform(0.55, 0.95)) + nitrogens % 2 + polarity
    formula = Formula(
        C=carbons, H=hydrogens, N=nitrogens, O=int(rng.integers(2, 12)), S=int(rng.random() < 0.15)
    )
    ion = Ion("unknown", formula, polarity, 1.0, _random_fragments(formula, rng))
    rt, height = design.minutes * rng.uniform(0.05, 0.92), 10 ** rng.uniform(4.7, 7.2)
    signal, contamination = (0.0, height) if rng.random() < 0.25 else (height, 0.0)
    return Compound((ion,), rt, _peak_width(design, rng), signal, contamination)


def _random_fragments(formula: Formula, rng: np.random.Generator) -> Fragments:
    pieces = [
        Formula({atom: int(rng.binomial(count, share)) for atom, count in formula.items()})
        for share in rng.uniform(0.15, 0.9, rng.integers(4, 14))
    ]
    return tuple((piece, rng.lognormal(0, 1.2)) for piece in (formula, *pieces) if piece.is_molecule)


def _background(polarity: int) -> list[Compound]:
    compounds = []
    for formula, charge, height, pieces in _BACKGROUND:
        if charge == polarity:
            fragments = tuple((Formula.parse(text), 0.5**rank) for rank, text in enumerate(pieces.split()))
            ion = Ion("background", Formula.parse(formula), charge, 1.0, fragments)
            compounds.append(Compound((ion,), 0.0, np.inf, 0.0, height))
    return compounds
