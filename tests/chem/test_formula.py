import pickle
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyteomics.mass import nist_mass

from acyl.chem import C13_SHIFT, ELECTRON_MASS, Formula
from acyl.chem.elements import ISOTOPES, LABELS, MASSES
from acyl.errors import InputError

molecules = st.dictionaries(st.sampled_from(sorted(MASSES)), st.integers(1, 999), min_size=1).map(Formula)


@pytest.mark.parametrize("element", ISOTOPES)
def test_isotopes_agree_with_pyteomics(element):
    assert MASSES[element] == pytest.approx(nist_mass[element][0][0], abs=1e-5)
    for mass, abundance in ISOTOPES[element]:
        expected_mass, expected_abundance = nist_mass[element][round(mass)]
        assert mass == pytest.approx(expected_mass, abs=1e-5)
        if element != "Li":  # taken as pure 7Li
            assert abundance == pytest.approx(expected_abundance, abs=1e-5)
    assert sum(abundance for _, abundance in ISOTOPES[element]) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("label", "nucleons"), [("D", 2), ("[13C]", 13), ("[15N]", 15), ("[18O]", 18), ("[34S]", 34)]
)
def test_a_label_weighs_what_its_isotope_does(label, nucleons):
    assert MASSES[label] == pytest.approx(nist_mass[LABELS[label][0]][nucleons][0], abs=2e-6)


def test_constants():
    assert pytest.approx(1 / 1822.888486, rel=1e-8) == ELECTRON_MASS
    assert pytest.approx(1.003355, abs=1e-6) == C13_SHIFT


@pytest.mark.parametrize(
    ("text", "mass"),
    [
        ("C44H86NO10P", 819.59893),  # PS 38:0
        ("C27H46O", 386.35487),  # cholesterol
        ("C27H39D7O", 393.39880),
        ("C27H39[2H]7O", 393.39880),
        ("[13C]16H32O2", 272.29391),
        ("CH3 COOH", 60.02113),
    ],
)
def test_monoisotopic_mass(text, mass):
    assert Formula.parse(text).mass == pytest.approx(mass, abs=1e-5)


def test_hill_order_keeps_a_label_beside_its_element():
    assert str(Formula.parse("PO8ND7H73[13C]2C39")) == "C39[13C]2H73D7NO8P"


def test_two_letter_elements_are_not_split():
    assert dict(Formula.parse("NaClSi2S")) == {"Na": 1, "Cl": 1, "Si": 2, "S": 1}


def test_condensing_glycerol_with_oleic_acid_gives_triolein():
    glycerol, oleic_acid, water = map(Formula.parse, ["C3H8O3", "C18H34O2", "H2O"])
    assert glycerol + (oleic_acid - water) * 3 == Formula(C=57, H=104, O=6)


def test_differences_and_nothing_are_not_molecules():
    assert not (Formula(Na=1) - Formula(H=1)).is_molecule
    assert not Formula(C=0).is_molecule
    assert Formula(H=2).is_molecule


@pytest.mark.parametrize(
    "text", ["c2h6", "C2Xx", "2H2O", "C-1", "C1.5", "[14C]", "[13C", "C1234567", "C\u0663", "CH" * 101]
)
def test_unreadable_formulas_are_refused(text):
    with pytest.raises(InputError):
        Formula.parse(text)


def test_an_unknown_element_is_named():
    with pytest.raises(InputError, match="Xx"):
        Formula(Xx=1)


@given(molecules)
def test_round_trips(formula):
    assert Formula.parse(str(formula)) == formula
    assert hash(Formula(dict(reversed(list(formula.items()))))) == hash(formula)
    assert pickle.loads(pickle.dumps(formula)) == formula


@given(molecules, molecules)
def test_masses_add(a, b):
    assert (a + b).mass == pytest.approx(a.mass + b.mass, abs=1e-8)
    assert a + b - b == a


@given(st.text() | st.text("CHNOPDal[]0123 -+("))
def test_junk_raises_only_input_error(text):
    with suppress(InputError):
        assert Formula.parse(text).mass >= 0
