from collections import defaultdict

import numpy as np
import pyopenms
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acyl.chem import Formula, isotope_pattern
from acyl.chem.elements import ISOTOPES
from acyl.errors import InputError


def atom_by_atom(formula, peaks):
    """Every isotopologue, built up one atom at a time, then pooled by nominal mass."""
    lines = {0.0: 1.0}
    for element, count in formula.items():
        for _ in range(count):
            grown = defaultdict(float)
            for shift, share in lines.items():
                for mass, abundance in ISOTOPES[element]:
                    heavier = round(shift + mass - ISOTOPES[element][0][0], 8)
                    if round(heavier) < peaks:
                        grown[heavier] += share * abundance
            lines = grown
    return [{shift: share for shift, share in lines.items() if round(shift) == k} for k in range(peaks)]


@given(st.dictionaries(st.sampled_from(sorted(ISOTOPES)), st.integers(1, 9), min_size=1, max_size=4))
def test_agrees_with_adding_one_atom_at_a_time(counts):
    pattern = isotope_pattern(Formula(counts), 4)
    for shift, share, lines in zip(pattern.shifts, pattern.shares, atom_by_atom(counts, 4), strict=True):
        assert share == pytest.approx(sum(lines.values()), rel=1e-9)
        if lines:
            assert shift == pytest.approx(np.average(list(lines), weights=list(lines.values())), abs=1e-6)


@pytest.mark.parametrize("text", ["C42H83NO8P", "C81H141O17P2", "C42H80NO11S", "C34H67ClNO3", "C57H104KO6"])
def test_agrees_with_openms(text):
    generator = pyopenms.CoarseIsotopePatternGenerator(4)
    peaks = pyopenms.EmpiricalFormula(text).getIsotopeDistribution(generator).getContainer()
    expected = np.array([peak.getIntensity() for peak in peaks])
    assert isotope_pattern(Formula.parse(text)).relative == pytest.approx(expected / expected[0], rel=0.01)


def test_chlorine_has_no_odd_peaks():
    pattern = isotope_pattern(Formula(Cl=2), 5)
    assert pattern.shares == pytest.approx([0.7576**2, 0, 2 * 0.7576 * 0.2424, 0, 0.2424**2])
    assert pattern.shifts == pytest.approx([0, 1, 1.99705, 3, 3.99410], abs=1e-5)


def test_labelled_atoms_add_no_isotope_peaks():
    assert isotope_pattern(Formula.parse("C10[13C]6D31"), 2).relative[1] == pytest.approx(
        10 * 0.0107 / 0.9893
    )


def test_a_cached_pattern_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        isotope_pattern(Formula(C=5)).shares[0] = 0


@pytest.mark.parametrize("formula", [Formula(), Formula(C=2, H=-1)])
def test_only_molecules_have_a_pattern(formula):
    with pytest.raises(InputError):
        isotope_pattern(formula)
