import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pygoslin.parser.Parser import LipidParser

from acyl import Formula, InputError
from acyl.lipids.classes import built_in_classes
from acyl.lipids.lipid import Level, Lipid
from acyl.lipids.shorthand import read_name, write_chains, write_name

BOOK = built_in_classes()


def read(name):
    return read_name(name, BOOK.classes.values())


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("PS 38:0", "C44H86NO10P"),
        ("PE P-18:0_20:4", "C43H78NO7P"),
        ("PC 15:0_18:1(d7)", "C41H73D7NO8P"),
        ("PC 14:1_17:0[M[2]H5]", "C39H71D5NO8P"),
        ("FA 16:0[M[13]C16]", "[13C]16H32O2"),
        ("ST 27:1;O", "C27H46O"),  # cholesterol
        ("ST 24:1;O5;T", "C26H45NO7S"),  # taurocholic acid
        ("ST 24:1;O5;G", "C26H43NO6"),  # glycocholic acid
        ("FAHFA 16:0/18:0;O", "C34H66O4"),  # PAHSA
        ("CoQ10", "C59H90O4"),
        ("DGTS 32:0", "C42H81NO7"),
        ("NAGly 20:4", "C22H35NO3"),
    ],
)
def test_formulas_of_known_compounds(name, formula):
    assert str(read(name).formula) == formula
    assert write_name(read(name)) == name


def test_every_class_that_goslin_knows_has_its_formula():
    parser, compared = LipidParser(), 0
    for subclass in BOOK.subclasses.values():
        # Goslin counts a FAHFA's ester among the stated oxygens, and LIPID MAPS' own lists do not.
        if subclass.labels or subclass.lipid_class.key == "FAHFA":
            continue
        lipid = Lipid.of_chains(
            subclass.lipid_class, [max(p.shares, key=p.shares.get) for p in subclass.pools]
        )
        try:
            theirs = parser.parse(write_name(lipid.at(Level.SPECIES))).get_sum_formula()
        except Exception:
            continue
        compared += 1
        assert lipid.formula == Formula.parse(theirs), subclass.name
    assert compared > 100


def test_a_lipid_goes_up_the_levels():
    lipid = read("PC 18:1(9Z)/16:0")
    names = [write_name(lipid.at(level)) for level in reversed(Level)]
    assert names == ["PC 18:1(9Z)/16:0", "PC 18:1/16:0", "PC 16:0_18:1", "PC 34:1", "PC"]
    assert [read(name).level for name in names] == list(reversed(Level))


def test_a_plasmalogen_sums_to_the_ether_with_one_more_double_bond():
    lipid = read("PE P-18:0/20:4")
    assert write_name(lipid.at(Level.SPECIES)) == "PE O-38:5"
    assert (write_chains(lipid), lipid.class_name) == ("O-18:1_20:4", "PE O-")


@st.composite
def lipids(draw):
    subclass = draw(st.sampled_from(list(BOOK.subclasses.values())))
    chains = [draw(st.sampled_from(list(pool.shares))) for pool in subclass.pools]
    sn_known = len(chains) > 1 and draw(st.booleans())
    return Lipid.of_chains(subclass.lipid_class, chains, sn_known=sn_known, labels=subclass.core_labels)


@given(lipids(), st.sampled_from([Level.SPECIES, Level.CHAINS, Level.SN]))
def test_what_is_written_reads_back(lipid, level):
    name = write_name(lipid.at(level))
    assert read(name).formula == lipid.formula
    assert read(name).at(Level.SPECIES) == lipid.at(Level.SPECIES)


@given(
    st.sampled_from(["PC ", "Cer ", "ST ", "SE 28:1/", ""]),
    st.text("0123456789:;O-P_/()dnZ,[M]H", max_size=20),
)
def test_junk_gives_an_input_error(prefix, text):
    with contextlib.suppress(InputError):
        assert write_name(read(prefix + text))


@pytest.mark.parametrize(
    "name", ["PC 16:0_18:1_18:2", "PC 4:9", "Cer O-18:1;O2/16:0", "XY 34:1", "PC " + "1" * 400]
)
def test_impossible_names_are_refused(name):
    with pytest.raises(InputError):
        read(name)
