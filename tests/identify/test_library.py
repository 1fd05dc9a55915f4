import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from spectra_by_hand import listed, mgf, spectrum

import acyl
from acyl.identify.library import ReferenceSpectra, cosine
from acyl.io.spectra import read_library
from acyl.signal.scans import Scans

PEAKS = st.dictionaries(st.integers(100, 130), st.floats(1, 100), min_size=1, max_size=12)


@given(PEAKS, PEAKS)
def test_cosine_agrees_with_dense_vectors(a, b):
    dense = [np.sqrt([peaks.get(mz, 0) for mz in range(100, 131)]) for peaks in (a, b)]
    (mz, intensity), (other_mz, other_intensity) = (
        np.array(sorted(p.items()), float).T.copy() for p in (a, b)
    )
    similarity, paired = cosine(mz, intensity, other_mz + 0.01, other_intensity, np.full(len(a), 0.02))
    assert similarity == pytest.approx(
        dense[0] @ dense[1] / np.linalg.norm(dense[0]) / np.linalg.norm(dense[1])
    )
    assert paired == len(a.keys() & b.keys())


@pytest.mark.parametrize(
    ("entry", "names"),
    [("FA 20:5", ["FA 20:5"]), ("Eicosapentaenoic acid", ["FA 20:5"]), ("FA", []), ("Abietic acid", [])],
)
def test_a_library_names_what_the_rules_miss(entry, names):
    hydrocarbons_only = spectrum(303.2319, {81.0699: 95, 91.0542: 100, 93.0699: 90, 105.0699: 45})
    assert listed(hydrocarbons_only) == []
    library = ReferenceSpectra(Scans.collect([hydrocarbons_only]), [entry])
    assert [row["name"] for row in listed(hydrocarbons_only, library=library)] == names


def test_exported_spectra_match_themselves(tmp_path):
    pc = spectrum(-804.5775, {168.0431: 4, 255.2330: 40, 281.2486: 100, 744.5549: 70})
    unknown = spectrum(-301.0354, {151.0037: 100, 178.9986: 50})
    (tmp_path / "in.mgf").write_text(mgf(pc, unknown), encoding="utf-8")
    acyl.identify_spectra(tmp_path / "in.mgf", export_library=tmp_path / "mine.msp")
    library = read_library(tmp_path / "mine.msp")
    assert (library.names, library.adducts, library.formulas) == (
        ("PC 16:0_18:1",),
        ("[M+HCOO]-",),
        ("C42H82NO8P",),
    )
    assert library.scans.precursor_mz[0] == pytest.approx(804.5760, abs=1e-4)
    table = acyl.identify_spectra(tmp_path / "in.mgf", library=tmp_path / "mine.msp")
    assert table.select("library_match", "library_similarity").rows() == [("PC 16:0_18:1", 1.0)]
