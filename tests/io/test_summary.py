import csv

import pytest

from acyl.io.summary import file_info


def test_counts_are_those_stored(xml, save):
    profile = xml.spectrum(1, [500, 500.002, 500.004, 500.006, 500.008], [0, 5, 10, 5, 0], time=1)
    ms2 = xml.spectrum(2, time=2, polarity=-1, precursors=xml.precursor(760.5))
    summary = file_info(save(xml.mzml(profile, ms2)))
    assert (summary.spectra, summary.ms1, summary.ms2, summary.peaks, summary.tic) == (2, 1, 1, 7, 140)
    assert (summary.rt_min, summary.rt_max, summary.profile_spectra, summary.centroid_spectra) == (1, 2, 1, 1)
    assert (summary.kind, summary.format, summary.polarities) == ("DDA", "mzML", ("positive", "negative"))


def test_a_peak_list_without_times(save):
    summary = file_info(save("BEGIN IONS\n184.07 10\n185.07 0\nEND IONS\n"))
    assert (summary.peaks, summary.tic, summary.rt_min, summary.kind) == (2, 10, None, "MS/MS only")


def test_agrees_with_independent_readers_on_real_files(shared):
    folder = shared / "data/raw/formats"
    for row in csv.DictReader((folder / "expected.tsv").read_text("utf-8").splitlines(), delimiter="\t"):
        name = row.pop("file")
        summary = file_info(folder / name)
        for column, text in row.items():
            tolerance = {"tic": {"rel": 1e-7}}.get(column, {"abs": 1e-4})
            expected = pytest.approx(float(text), **tolerance) if text else None
            assert getattr(summary, column) == expected, (name, column)
        assert summary.has_mobility == (name == "bruker_mobility.mzML")
        assert (summary.kind == "DIA") == (name in ("bruker_mobility.mzML", "leco_param_groups.mzML"))
