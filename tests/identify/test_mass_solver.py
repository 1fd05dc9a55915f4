"""The solver against the stored list that it does without."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acyl.chem import Adduct
from acyl.errors import InputError, InputNote
from acyl.identify.by_mass.families import all_families, select_families, with_deuterium
from acyl.identify.by_mass.ions import NEUTRAL, read_ion
from acyl.identify.by_mass.solver import Limits, plan_search
from acyl.identify.rules import load_rule_book
from acyl.lipids.shorthand import read_name, write_name

BOOK = load_rule_book({})
ADDUCTS = ["[M+H]+", "[M-2H]2-", "[2M+Na]+"]
FAMILIES = [family for family in select_families(BOOK, ["PE", "LPC O-", "SM"]) if not family.is_closed]
SEARCH = plan_search(BOOK, FAMILIES, [read_ion(name) for name in ADDUCTS], Limits())
LISTED = [
    (write_name(lipid), name, Adduct.parse(name).mz(lipid.formula.mass))
    for family in FAMILIES
    for carbons in family.carbons
    for bonds in range(family.most_bonds + 1)
    if bonds == 0 or 3 * bonds < carbons
    for lipid in [family.species(carbons, bonds)]
    for name in ADDUCTS
]
LISTED_MZ = np.array([mz for _, _, mz in LISTED])


@given(
    st.integers(0, len(LISTED) - 1), st.floats(-0.0301, 0.0303), st.sampled_from([0.00213, 0.0517, 1.0331])
)
def test_solving_finds_what_a_list_would(place, error, reach):
    mz = LISTED_MZ[place] + error
    matches = SEARCH.solve(np.array([mz]), np.array([reach]))
    solved = zip(SEARCH.names(matches), [SEARCH.ions[ion].name for ion in matches["ion"]], strict=True)
    assert sorted(solved) == sorted(
        LISTED[row][:2] for row in np.flatnonzero(np.abs(LISTED_MZ - mz) <= reach)
    )


def test_every_name_reads_back_to_the_formula_and_mass_given():
    families = [*all_families(BOOK), *with_deuterium(FAMILIES, 7)]
    search = plan_search(BOOK, families, [NEUTRAL], Limits())
    mz = np.arange(100.0, 2500.0, 2.0)
    matches = search.solve(mz, np.ones(len(mz)))
    matches = matches[np.argsort(-matches["prior"], kind="stable")]
    matches = matches[np.unique(matches["family"], return_index=True)[1]]
    assert len(matches) > 0.95 * len(families)
    for name, formula, mass in zip(
        search.names(matches), search.formulas(matches), matches["mz"], strict=True
    ):
        read = read_name(name, BOOK.classes.classes.values()).formula
        assert (str(read), read.mass) == (formula, pytest.approx(mass, abs=1e-6)), name


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("M+NH4", "[M+NH4]+"),
        ("[M-H+e]", "[M-H]-"),
        (" [M + H]+ ", "[M+H]+"),
        ("M-2H", "[M-2H]2-"),
        ("M+H-H2O", "[M+H-H2O]+"),
        ("M+HCOO", "[M+HCOO]-"),
        ("Neutral", "M"),
        ("M+2Na-H", "[M+2Na-H]+"),
        ("[M+FA]-", "[M+HCOO]-"),
        ("M+FA-H", "[M+HCOO]-"),
        ("[M+Ac]-", "[M+CH3COO]-"),
    ],
)
def test_adducts_as_people_type_them(text, name):
    assert read_ion(text).name == name


def test_an_adduct_whose_charge_does_not_show_is_refused():
    with pytest.raises(InputError, match="give the charge"):
        read_ion("M-H2O")


def test_slips_in_an_adduct_are_pointed_out():
    with pytest.raises(InputError, match="with a zero"):
        read_ion("[M+H-H20]+")
    with pytest.warns(InputNote, match=r"add up to \[M-2H\]2-"):
        read_ion("[M-2H]-")
