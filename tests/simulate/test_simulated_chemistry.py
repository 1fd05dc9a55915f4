"""The simulator is the oracle of other tests, so its chemistry is checked against textbook values."""

import numpy as np
import pytest
from pygoslin.parser.Parser import LipidParser
from scipy.stats import exponnorm

from acyl.chem import Formula, isotope_pattern
from acyl.errors import InputError
from acyl.simulate import plasma_lipids
from acyl.simulate.chromatography import peak_shape, retention_fraction
from acyl.simulate.ions import lipid_ions
from acyl.simulate.isotopologues import fine_structure, fragment_lines
from acyl.simulate.molecule import parse_molecule


def find_ion(name, label):
    phase = "acetate" if "CH3COO" in label else "formate"
    ions = lipid_ions(parse_molecule(name), phase, 1 if label.endswith("+") else -1)
    return next(ion for ion in ions if ion.label == label)


def test_formulas_agree_with_goslin():
    parser = LipidParser()
    molecules = [parse_molecule(lipid.name) for lipid in plasma_lipids()]
    for molecule in {molecule.lipid_class: molecule for molecule in molecules}.values():
        assert str(molecule.formula) == parser.parse(molecule.species).get_sum_formula(), molecule.species


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("PC 18:1/16:0", ("PC", "PC 34:1", "16:0_18:1")),
        ("PE P-18:0/16:0", ("PE O-", "PE O-34:1", "O-18:1_16:0")),
        ("SM 18:1;O2/16:0", ("SM", "SM 34:1;O2", "18:1;O2_16:0")),
        ("CE 18:2", ("CE", "CE 18:2", "18:2")),
    ],
)
def test_shorthand(name, spellings):
    molecule = parse_molecule(name)
    assert (molecule.lipid_class, molecule.species, molecule.chain_names) == spellings


@pytest.mark.parametrize(
    ("name", "label", "precursor", "fragments"),
    [
        ("PC 16:0/18:1", "[M+H]+", 760.585, [184.073, 496.340, 478.329, 577.519]),
        ("PC 16:0/18:1", "[M+Na]+", 782.567, [723.494, 599.501, 146.982]),
        ("PC 16:0/18:1", "[M+HCOO]-", 804.576, [744.555, 255.233, 281.249, 480.310, 168.043, 224.069]),
        ("PC 16:0/18:1", "[M+CH3COO]-", 818.592, [744.555]),
        ("PE 18:0/20:4", "[M-H]-", 766.539, [283.264, 303.233, 259.243, 480.310, 140.012, 196.038]),
        ("PE P-16:0/20:4", "[M+H]+", 724.528, [361.274, 364.261, 266.284]),
        ("PE P-18:0/20:4", "[M-H]-", 750.544, [303.233, 464.315, 267.269]),
        ("PS 18:0/18:1", "[M-H]-", 788.545, [701.513, 419.257, 152.996]),
        ("PS 18:0/18:1", "[M-H-C3H5NO2]-", 701.513, [419.257]),
        ("PI 18:0/20:4", "[M-H]-", 885.550, [241.012, 223.001, 581.310, 419.257]),
        ("PG 16:0/18:1", "[M+NH4]+", 766.559, [577.519]),
        ("PA 16:0/18:1", "[M-H]-", 673.481, [391.226, 409.236, 152.996]),
        ("LPC 16:0", "[M+H]+", 496.340, [184.073, 104.107, 478.329]),
        ("LPE 18:0", "[M+H]+", 482.324, [341.305]),
        ("SM 18:1;O2/16:0", "[M+HCOO]-", 747.566, [687.545, 449.315, 168.043]),
        ("Cer 18:1;O2/16:0", "[M+H-H2O]+", 520.509, [264.269, 282.279, 252.269]),
        ("Cer 18:1;O2/16:0", "[M-H]-", 536.505, [506.494, 280.265, 296.260, 254.249, 237.222, 263.238]),
        ("HexCer 18:1;O2/16:0", "[M+H]+", 700.572, [520.509, 264.269]),
        ("TG 16:0/18:1/18:2", "[M+NH4]+", 874.786, [575.503, 577.519, 601.519, 239.237]),
        ("DG 16:0/18:1", "[M+NH4]+", 612.556, [577.519, 313.274, 339.289]),
        ("MG 18:1", "[M+NH4]+", 374.326, [339.289, 265.253]),
        ("CE 18:2", "[M+NH4]+", 666.618, [369.352]),
        ("CE 18:2", "[C27H45]+", 369.352, [147.117, 161.132]),
        ("CL 18:2/18:2/18:2/18:2", "[M-H]-", 1447.965, [695.466, 751.492, 831.458, 415.226, 279.233]),
        ("CL 18:2/18:2/18:2/18:2", "[M-2H]2-", 723.479, [279.233, 1167.725]),
        ("FA 20:4", "[M-H]-", 303.233, [259.243]),
        ("CAR 16:0", "[M+H]+", 400.342, [85.028, 341.269]),
    ],
)
def test_textbook_ions(name, label, precursor, fragments):
    ion = find_ion(name, label)
    assert ion.mz == pytest.approx(precursor, abs=0.001)
    mz, _ = fragment_lines(ion, 0)
    assert [one for one in fragments if np.abs(mz - one).min() > 0.001] == []


def test_an_in_source_ion_does_not_show_the_chain_that_it_lost():
    ion = find_ion("TG 16:0/18:1/18:1", "[M+H-FA]+")
    assert ion.mz == pytest.approx(603.535, abs=0.001)
    formulas = {str(formula) for formula, _ in ion.fragments}
    assert "C18H33O" in formulas
    assert "C16H31O" not in formulas


def test_every_ion_has_fragments_with_an_even_number_of_electrons():
    for lipid in plasma_lipids():
        for polarity in (1, -1):
            for ion in lipid_ions(parse_molecule(lipid.name), "formate", polarity):
                assert ion.fragments, (lipid.name, ion.label)
                for formula, _ in ion.fragments:
                    odd_valences = sum(formula.count(atom) for atom in ("H", "N", "P", "Na", "K", "Cl"))
                    assert odd_valences % 2 == 1, (lipid.name, ion.label, formula)


def test_a_heavy_atom_goes_with_a_fragment_in_proportion_to_its_carbons():
    mz, shares = fragment_lines(find_ion("PC 16:0/18:1", "[M+H]+"), 1)
    light, heavy = (shares[np.abs(mz - target) < 0.005].sum() for target in (184.073, 185.076))
    # The head group holds 5 of the 42 carbons; its nitrogen, hydrogens and oxygens add a little.
    assert 5 / 42 < heavy / (light + heavy) < 5 / 42 + 0.02


@pytest.mark.parametrize("text", ["C42H83NO8P", "C57H104KO6", "C12H37O6Si6"])
def test_fine_structure_adds_up_to_the_nominal_pattern(text):
    shifts, heights = fine_structure(Formula.parse(text))
    pooled = np.bincount(np.rint(shifts).astype(int), heights)[:3]
    assert pooled == pytest.approx(isotope_pattern(Formula.parse(text), 3).relative, rel=0.005)


@pytest.mark.parametrize(
    "names",
    [
        ["LPC 16:0", "PC 14:0/16:0", "PC 16:0/16:0", "PC 16:0/18:0", "DG 18:0/18:0", "TG 16:0/16:0/16:0"],
        ["PC 18:2/18:2", "PC 16:0/20:4", "PC 18:0/18:2", "PC 18:0/18:1"],
        ["PC O-18:1/20:4", "PC P-18:0/20:4"],
        ["PC 18:0/20:4", "PC P-18:0/20:4", "PC O-18:0/20:4"],
    ],
)
def test_order_of_elution(names):
    assert (np.diff([retention_fraction(parse_molecule(name)) for name in names]) > 0).all()


def test_peaks_are_exponentially_modified_gaussians():
    time = np.linspace(-6, 15, 21001)
    density = exponnorm.pdf(time, 1)
    width = np.ptp(time[density >= density.max() / 2])
    shape = peak_shape((time - time[density.argmax()]) / width)
    assert shape == pytest.approx(density / density.max(), abs=0.005)


@pytest.mark.parametrize(
    "name", ["", "PC", "XY 16:0", "PC 34:1", "Cer 18:1/16:0", "PC 16:0/O-16:0", "FA O-16:0", "FA 4:6"]
)
def test_names_that_cannot_be_simulated_are_refused(name):
    with pytest.raises(InputError, match="cannot simulate"):
        parse_molecule(name)
