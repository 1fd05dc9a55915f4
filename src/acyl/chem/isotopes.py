"""Isotope patterns at unit resolution: M, M+1, M+2 and so on, each with its mean mass."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from acyl.arrays import Floats
from acyl.chem.elements import ISOTOPES
from acyl.chem.formula import Formula
from acyl.errors import InputError

M1_PER_CARBON = 0.0112  # M+1 over M, with the hydrogen and oxygen that go with a carbon


@dataclass(frozen=True)
class IsotopePattern:
    shifts: Floats  # Da above the monoisotopic mass
    shares: Floats  # of all molecules

    @property
    def relative(self) -> Floats:
        """Abundances with the monoisotopic peak at 1."""
        return np.asarray(self.shares / self.shares[0])


# A distribution is two polynomials in the nominal shift: probability, and probability times exact shift.
_Distribution = tuple[Floats, Floats]


def _combine(a: _Distribution, b: _Distribution) -> _Distribution:
    peaks = len(a[0])
    moment = np.convolve(a[1], b[0]) + np.convolve(a[0], b[1])
    return np.convolve(a[0], b[0])[:peaks], moment[:peaks]


@lru_cache(maxsize=8192)
def _atoms(symbol: str, count: int, peaks: int) -> _Distribution:
    if count > 1:
        return _combine(_atoms(symbol, count // 2, peaks), _atoms(symbol, count - count // 2, peaks))
    probability, moment = np.zeros(peaks), np.zeros(peaks)
    isotopes = ISOTOPES.get(symbol, ((0.0, 1.0),))  # labels are pure
    for mass, abundance in isotopes:
        shift = mass - isotopes[0][0]
        if round(shift) < peaks:
            probability[round(shift)] = abundance
            moment[round(shift)] = abundance * shift
    return probability, moment


@lru_cache(maxsize=16384)
def isotope_pattern(formula: Formula, peaks: int = 4) -> IsotopePattern:
    """The first `peaks` isotope peaks of a molecule or an ion."""
    if not formula.is_molecule:
        raise InputError(f"{str(formula)!r} is not the formula of a molecule")
    total = _atoms("D", 1, peaks)
    for symbol, count in formula.items():
        total = _combine(total, _atoms(symbol, count, peaks))
    shares, moment = total
    shifts = np.divide(moment, shares, out=np.arange(peaks, dtype=float), where=shares > 0)
    shares.flags.writeable = shifts.flags.writeable = False
    return IsotopePattern(shifts, shares)
