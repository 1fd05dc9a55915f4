import csv
import math
from dataclasses import replace

import numpy as np
import pyopenms
import pytest

from acyl.errors import InputError
from acyl.simulate import Design, Lipid, simulate_study
from acyl.workflows.simulate import write_simulated_study

POPC = Lipid("PC 16:0/18:1", rt_min=0.5)
POPC_MZ = 760.58508
QUIET = Design(
    samples=1,
    minutes=1,
    lipids=[POPC],
    unknowns=0,
    background=False,
    noise_peaks=0,
    variation=0,
    drift_seconds=0,
    ms1_bias_ppm=0,
    ms2_bias_ppm=0,
)


def run(**changes):
    return simulate_study(replace(QUIET, **changes)).scans("control_1")


def near(scans, mz, level=1, within=0.02):
    """The time, m/z and intensity of the points near an m/z."""
    scans = scans.select(scans.level == level)
    close = np.abs(scans.mz - mz) < within
    return np.repeat(scans.rt, np.diff(scans.offsets))[close], scans.mz[close], scans.intensity[close]


def test_the_true_area_and_apex_are_those_of_the_signal():
    study = simulate_study(replace(QUIET, samples=2, variation=0.5, drift_seconds=4))
    for sample in ("control_1", "case_1"):
        rt, _, intensity = near(study.scans(sample), POPC_MZ)
        assert np.trapezoid(intensity, rt * 60) == pytest.approx(study.truth[0].areas[sample], rel=0.03)
        assert rt[intensity.argmax()] == pytest.approx(study.truth[0].apexes[sample], abs=1 / 60)
        assert np.ptp(rt[intensity > intensity.max() / 2]) * 60 == pytest.approx(4, abs=1.5)


def test_ms1_and_ms2_have_their_own_bias():
    scans = run(ms1_bias_ppm=6, ms2_bias_ppm=-8)
    assert np.median(near(scans, POPC_MZ)[1] / POPC_MZ - 1) * 1e6 == pytest.approx(6, abs=0.5)
    assert np.median(near(scans, 184.07332, 2)[1] / 184.07332 - 1) * 1e6 == pytest.approx(-8, abs=1)


def test_weak_peaks_scatter_more():
    _, mz, intensity = near(run(cycle_seconds=0.1), POPC_MZ)
    assert mz[intensity < 4e4].std() > 2 * mz[intensity > 1e6].std()


@pytest.mark.parametrize(("resolving_power", "resolved"), [(70_000, False), (500_000, True)])
def test_the_second_isotope_of_the_next_unsaturated_species_overlaps(resolving_power, resolved):
    scans = run(lipids=[POPC, Lipid("PC 16:0/18:2", 100, rt_min=0.5)], resolving_power=resolving_power)
    alone = near(run(), POPC_MZ)[2].sum()
    # 13C2 lies 9 mDa below H2. M+2 of C42H81NO8P is 12.5 % of M, and there is ten times as much of it.
    together = near(scans, POPC_MZ, within=0.002 if resolved else 0.02)[2].sum()
    assert together / alone == pytest.approx(1 if resolved else 2.25, rel=0.15)


def test_an_isotopologue_in_the_window_is_fragmented_too():
    # M+1 of this sphingomyelin is at 760.641, and part of its phosphocholine carries the heavy atom.
    scans = run(lipids=[POPC, Lipid("SM 18:1;O2/20:0", 20, rt_min=0.5)])
    assert len(near(scans.select(np.abs(scans.precursor_mz - POPC_MZ) < 0.01), 185.076, 2)[0]) > 0
    alone = run()
    assert len(near(alone.select(np.abs(alone.precursor_mz - POPC_MZ) < 0.01), 185.076, 2)[0]) == 0


def test_top_n_and_dynamic_exclusion():
    scans = run(lipids=None, top_n=3, background=True)
    assert (np.diff(scans.rt) > 0).all()
    assert np.diff(np.flatnonzero(scans.level == 1)).max() == 1 + 3
    phthalate = scans.rt[np.abs(scans.precursor_mz - 391.2843) < 0.003]
    assert len(phthalate) > 1
    assert np.diff(phthalate).min() * 60 > 4


def test_only_selected_lipids_count_as_fragmented():
    design = replace(QUIET, lipids=[POPC, Lipid("PC 18:0/20:4", 0.01), Lipid("FA 16:0")])
    assert [lipid.fragmented for lipid in simulate_study(design).truth] == [True, False]
    assert not simulate_study(replace(design, top_n=0)).truth[0].fragmented


def test_switching_alternates_and_shows_both_ions():
    scans = run(polarity="switching", mobile_phase="acetate")
    assert scans.polarity[scans.level == 1][:4].tolist() == [1, -1, 1, -1]
    assert len(near(scans.select(scans.polarity > 0), POPC_MZ)[0]) > 10
    assert len(near(scans.select(scans.polarity < 0), 818.5917)[0]) > 10


def test_a_doubly_charged_precursor_is_recognised():
    scans = run(polarity="negative", lipids=[Lipid("CL 18:2/18:2/18:2/18:2")])
    assert 2 in scans.precursor_charge[np.abs(scans.precursor_mz - 723.479) < 0.01]


def test_profile_peaks_are_as_wide_as_the_resolving_power_says():
    scans = run(profile=True)
    assert (scans.was_profile == (scans.level == 1)).all()
    apex = np.abs(scans.rt - 0.5 + (scans.level != 1)).argmin()
    _, mz, intensity = near(scans.select(np.array([apex])), POPC_MZ, within=0.1)
    sigma = math.sqrt(np.average((mz - POPC_MZ) ** 2, weights=intensity))
    assert POPC_MZ / (2.355 * sigma) == pytest.approx(70_000 * math.sqrt(200 / POPC_MZ), rel=0.03)


def test_an_ion_trap_loses_the_low_fragments_and_the_accuracy():
    scans = run(ion_trap=True)
    assert (scans.low_resolution == (scans.level == 2)).all()
    assert len(near(scans, 184.07, 2, within=0.5)[0]) == 0
    assert 0.005 < np.abs(near(scans, 577.519, 2, within=0.5)[1] - 577.519).max() < 0.3


def test_groups_and_blanks():
    lipids = [Lipid("FA 18:1", log2_effect=1), Lipid("FA 16:0", 30, contamination=10)]
    study = simulate_study(replace(QUIET, samples=2, polarity="negative", lipids=lipids))
    oleic, palmitic = (lipid.areas for lipid in study.truth)
    assert oleic["case_1"] / oleic["control_1"] == pytest.approx(2)
    assert palmitic["blank_1"] / palmitic["control_1"] == pytest.approx(0.25)
    blank = study.scans("blank_1")
    assert len(near(blank, 255.233)[0]) > 10
    assert len(near(blank, 281.249)[0]) == 0


@pytest.mark.parametrize("changes", [{}, {"profile": True, "ion_trap": True}])
def test_an_empty_sample_gives_empty_spectra(changes):
    scans = run(lipids=[], **changes)
    assert (len(scans), len(scans.mz)) == (85, 0)


def test_a_run_depends_on_the_seed_and_not_on_earlier_runs():
    design = Design(minutes=1, lipids=[POPC])
    study = simulate_study(design)
    study.scans("case_2")
    assert np.array_equal(study.scans("case_1").mz, simulate_study(design).scans("case_1").mz)
    assert not np.array_equal(
        study.scans("case_1").mz, simulate_study(replace(design, seed=1)).scans("case_1").mz
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"samples": 0},
        {"minutes": math.nan},
        {"minutes": 0.2},  # shorter than the lipid's time
        {"polarity": "both"},
        {"seed": -1},
        {"cycle_seconds": 100},
    ],
)
def test_impossible_designs_are_refused(changes):
    with pytest.raises(InputError):
        run(**changes)


def test_the_written_study(tmp_path):
    folder = write_simulated_study(tmp_path / "new" / "study", replace(QUIET, samples=2))
    sheet = (folder / "samples.csv").read_text(encoding="utf-8")
    assert sheet == "sample,group\ncontrol_1,control\ncase_1,case\nblank_1,blank\n"
    assert {path.stem for path in folder.glob("*.mzML")} == {"control_1", "case_1", "blank_1"}
    header, row = csv.reader((folder / "truth.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
    assert header[:5] == ["species", "chains", "lipid_class", "formula", "adduct"]
    assert row[:5] == ["PC 34:1", "16:0_18:1", "PC", "C42H82NO8P", "[M+H]+"]
    assert header[5:] == ["mz", "rt_min", "fragmented", "log2_effect", "control_1", "case_1"]
    assert row[5:9] == ["760.58508", "0.5000", "1", "0"]

    experiment = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(folder / "case_1.mzML"), experiment)
    surveys = [(s.getRT(), *s.get_peaks()) for s in experiment if s.getMSLevel() == 1]
    trace = [intensity[np.abs(mz - POPC_MZ) < 0.01].sum() for _, mz, intensity in surveys]
    assert np.trapezoid(trace, [rt for rt, _, _ in surveys]) == pytest.approx(float(row[-1]), rel=0.03)


def test_a_file_in_the_way_is_named(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="taken"):
        write_simulated_study(tmp_path / "taken", QUIET)
