"""Formulas, masses, isotope patterns, adducts and tolerances."""

from acyl.chem.adduct import Adduct
from acyl.chem.elements import C13_SHIFT, ELECTRON_MASS
from acyl.chem.formula import Formula
from acyl.chem.isotopes import IsotopePattern, isotope_pattern
from acyl.chem.tolerance import Da, Ppm, Tolerance, parse_tolerance

__all__ = [
    "C13_SHIFT",
    "ELECTRON_MASS",
    "Adduct",
    "Da",
    "Formula",
    "IsotopePattern",
    "Ppm",
    "Tolerance",
    "isotope_pattern",
    "parse_tolerance",
]
