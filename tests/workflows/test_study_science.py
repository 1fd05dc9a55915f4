"""The whole job against the simulator's truth."""

import csv
import math

import numpy as np
import polars as pl
import pytest

import acyl
from acyl.io.spectra import read_library
from acyl.simulate import Lipid

CLEAN = {"minutes": 3, "unknowns": 0, "blanks": 0, "samples": 3}


def matches(row, lipid):
    return row["species"] == lipid["species"] and abs(row["rt_min"] - float(lipid["rt_min"])) < 0.12


def assert_accurate(results, truth):
    rows = results.lipids.filter(pl.col("evidence") != "ms1").to_dicts()
    fragmented = [lipid for lipid in truth if lipid["fragmented"] == "1"]
    assert np.mean([any(matches(row, lipid) for row in rows) for lipid in fragmented]) > 0.93
    assert np.mean([any(matches(row, lipid) for lipid in truth) for row in rows]) > 0.96
    alone = [t for t in truth if sum(other["species"] == t["species"] for other in truth) == 1]
    pairs = [(row, t) for t in alone for row in rows if matches(row, t) and row["adduct"] == t["adduct"]]
    samples = [name for name, group in results.samples.items() if group != "blank"]
    errors = [abs(math.log((row[name] or 1) / float(t[name]))) for row, t in pairs for name in samples]
    assert np.mean(np.array(errors) < math.log(1.2)) > 0.95


def test_a_plasma_study_is_named_and_quantified(plasma):
    study, results = plasma
    with (study / "truth.tsv").open(encoding="utf-8") as stream:
        assert_accurate(results, list(csv.DictReader(stream, delimiter="\t")))


@pytest.mark.parametrize(
    "design",
    [
        {"polarity": "negative", "mobile_phase": "acetate", "drift_seconds": 4},
        {"polarity": "switching"},
        {"profile": True, "ms1_bias_ppm": -18, "ms2_bias_ppm": 15},
        {"ms1_bias_ppm": 60},
        {"polarity": "negative", "ion_trap": True},
    ],
    ids=str,
)
def test_other_instruments_and_methods(analyse, design):
    results, truth = analyse(samples=2, blanks=0, **design)
    assert_accurate(results, truth)
    assert (
        results.lipids.select(pl.struct("species", pl.col("rt_min").round(1)).is_duplicated().mean()).item()
        < 0.06
    )


def test_adducts_and_in_source_fragments_share_a_row(plasma):
    lipids = plasma[1].lipids
    ((adduct, others),) = lipids.filter(species="TG 52:2").select("adduct", "other_ions").rows()
    assert adduct == "[M+NH4]+"
    assert "[M+Na]+" in others
    assert "[M+H-H2O]+" in lipids.filter(species="Cer 42:1;O2")["other_ions"][0]
    assert lipids.filter(lipid_class="ST").is_empty()  # only cholesteryl esters give m/z 369 here


def test_contaminants_are_flagged_and_the_blank_is_otherwise_empty(plasma):
    lipids = plasma[1].lipids
    flagged = lipids.filter(pl.col("flags").str.contains("in_blank"))
    assert {"MG 16:0", "MG 18:0"} >= set(flagged["name"]) != set()
    assert lipids.filter(species="PC 34:1")["blank_1"].to_list() == [None]


def test_runs_that_drift_by_many_peak_widths_still_share_their_rows(analyse):
    results, truth = analyse(samples=3, blanks=0, drift_seconds=20)
    assert len(results.lipids) < 1.05 * len(truth)
    assert results.lipids.select(*results.samples).null_count().sum_horizontal().item() < 0.01 * 3 * len(
        truth
    )


def test_an_m2_alone_is_no_lipid(analyse):
    results, _ = analyse(**CLEAN, lipids=[Lipid("PC 16:0/18:2", amount=200)])
    assert results.lipids["species"].to_list() == ["PC 34:2"]


def test_an_m2_leaves_the_area_of_a_lipid_under_it(analyse):
    lipids = [Lipid("PC 16:0/18:2", amount=100, rt_min=1.5), Lipid("PC 16:0/18:1", amount=20, rt_min=1.52)]
    results, truth = analyse(**CLEAN, lipids=lipids)
    (row,) = results.lipids.filter(species="PC 34:1").to_dicts()
    (true,) = (lipid for lipid in truth if lipid["species"] == "PC 34:1")
    assert [row[name] for name in results.samples] == pytest.approx(
        [float(true[name]) for name in results.samples], rel=0.1
    )
    assert "isotope_overlap" in row["flags"]


def test_co_eluting_isobars_split_their_peak(analyse):
    lipids = [Lipid("PC 15:0/18:1", amount=10, rt_min=1.5), Lipid("PE 18:0/18:1", amount=30, rt_min=1.5)]
    results, truth = analyse(**CLEAN, lipids=lipids, drift_seconds=0)
    assert sorted(results.lipids["species"]) == ["PC 33:1", "PE 36:1"]
    assert results.lipids["flags"].str.contains("split_area").all()
    for name in results.samples:
        true = {lipid["species"]: float(lipid[name]) for lipid in truth}
        assert results.lipids[name].sum() == pytest.approx(sum(true.values()), rel=0.05)
        assert dict(results.lipids.select("species", name).rows()) == pytest.approx(true, rel=0.4)


SERIES = [
    f"PC {first}/{second}"
    for first in ("14:0", "16:0", "18:0")
    for second in ("16:0", "18:1", "18:2", "20:4")
]


def test_a_lipid_far_from_its_series_is_rejected_and_explained(analyse):
    lipids = [*map(Lipid, SERIES), Lipid("PC 18:0/20:3", rt_min=0.5)]
    results, _ = analyse(**CLEAN | {"minutes": 8}, lipids=lipids)
    assert "PC 38:3" not in results.lipids["species"]
    explanation = acyl.explain(results.folder, "PC 38:3")
    assert not explanation.called
    assert "rejected for its time" in explanation.text


def test_unfragmented_peaks_are_named_by_their_series(analyse):
    results, truth = analyse(samples=1, blanks=0, top_n=1)
    by_mass = results.lipids.filter(evidence="ms1").to_dicts()
    assert len(by_mass) > 15
    assert np.mean([any(matches(row, lipid) for lipid in truth) for row in by_mass]) > 0.85
    assert not any("_" in row["name"] for row in by_mass)


def test_acetate_processed_as_formate_is_pointed_out(analyse):
    results, _ = analyse(
        acyl.Settings(mobile_phase="formate"),
        samples=1,
        blanks=0,
        polarity="negative",
        mobile_phase="acetate",
    )
    assert "spectra show acetate adducts, [M+CH3COO]-" in results.report.read_text(encoding="utf-8")


def test_a_studys_own_library_matches_it(analyse, tmp_path):
    analyse(**CLEAN, lipids=[Lipid("TG 16:0/18:1/18:2")])
    acyl.run_study(tmp_path / "study", tmp_path / "results", export_library=tmp_path / "mine.mgf")
    assert read_library(tmp_path / "mine.mgf").names == ("TG 16:0_18:1_18:2",)
    again = acyl.run_study(tmp_path / "study", tmp_path / "results", library=tmp_path / "mine.mgf")
    assert again.lipids["library_match"].to_list() == ["TG 16:0_18:1_18:2"]
