from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acyl.chem import Adduct, Formula
from acyl.errors import InputError

PROTON = 1.00727647


@pytest.mark.parametrize(
    ("text", "mz"),
    [
        ("[M+H]+", 1000 + PROTON),
        ("[M-H]-", 1000 - PROTON),
        ("[M]+", 999.999451),
        ("[M+NH4]+", 1018.033826),
        ("[M+Na]+", 1022.989221),
        ("[M+K]+", 1038.963158),
        ("[M+Li]+", 1007.015455),
        ("[M+Cl]-", 1034.969401),
        ("[M+HCOO]-", 1044.998203),
        ("[M+CH3COO]-", 1059.013853),
        ("[M-CH3]-", 984.977073),
        ("[M+H-2H2O]+", 964.986147),
        ("[M-2H]2-", 500 - PROTON),
        ("[M+3H]3+", 1000 / 3 + PROTON),
        ("[M+H+Na]2+", 511.998249),
        ("[2M+Na]+", 2022.989221),
    ],
)
def test_mz_of_a_molecule_of_1000_da(text, mz):
    assert Adduct.parse(text).mz(1000) == pytest.approx(mz, abs=2e-6)


def test_the_electron_is_counted():
    assert Adduct.parse("[M-H]-").mz(Formula.parse("C44H86NO10P").mass) == pytest.approx(818.59166, abs=5e-6)


@pytest.mark.parametrize(
    ("text", "usual"),
    [
        ("[M+FA-H]-", "[M+HCOO]-"),
        ("[M+CHO2]-", "[M+HCOO]-"),
        ("[M+OAc]-", "[M+CH3COO]-"),
        ("[M+Hac-H]-", "[M+CH3COO]-"),
        ("[M-H2O+H]+", "[M+H-H2O]+"),
        ("[M + H4N]+", "[M+NH4]+"),
        ("[M\N{MINUS SIGN}H]\N{EN DASH}", "[M-H]-"),
    ],
)
def test_spellings_of_one_ion_are_equal(text, usual):
    assert {Adduct.parse(text)} == {Adduct.parse(usual)}
    assert str(Adduct.parse(text)) == usual


def test_ion_formula_of_a_dimer():
    assert Adduct.parse("[2M-2H+Na]-").ion_formula(Formula.parse("C16H32O2")) == Formula.parse("C32H62NaO4")


@pytest.mark.parametrize("text", ["", "M+H", "[M+H]", "[M+H]0+", "[0M+H]+", "[M+Xx]+", "[M+]+", "[M+H]+-"])
def test_unreadable_adducts_are_refused(text):
    with pytest.raises(InputError):
        Adduct.parse(text)


terms = st.tuples(
    st.sampled_from("+-"), st.sampled_from(["", "2"]), st.sampled_from(["H", "Na", "H2O", "FA"])
)


@given(st.integers(1, 3), st.lists(terms, max_size=3), st.integers(1, 9), st.sampled_from("+-"))
def test_round_trips(molecules, changes, charges, sign):
    adduct = Adduct.parse(f"[{molecules}M{''.join(map(''.join, changes))}]{charges}{sign}")
    assert (adduct.molecules, adduct.charge) == (molecules, int(f"{sign}{charges}"))
    assert adduct.polarity == int(f"{sign}1")
    assert Adduct.parse(str(adduct)) == adduct
    assert adduct.neutral_mass(adduct.mz(759.5778)) == pytest.approx(759.5778, abs=1e-9)


@given(st.text() | st.text("M+-2019HNaFAx[] ").map("[M{}]+".format))
def test_junk_raises_only_input_error(text):
    with suppress(InputError):
        assert Adduct.parse(text).charge != 0
