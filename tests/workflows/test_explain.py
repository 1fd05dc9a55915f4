import pytest
from spectra_by_hand import mgf, spectrum

import acyl


@pytest.fixture
def spectra(tmp_path):
    pe = spectrum(746.5694, {265.2526: 2, 605.5503: 100}, name="first")
    (tmp_path / "a.mgf").write_text(mgf(pe), encoding="utf-8")
    return tmp_path / "a.mgf"


def test_a_call_shows_its_fragments(spectra):
    explanation = acyl.explain(spectra, spectrum="first")
    assert explanation.called
    assert "phosphoethanolamine loss" in explanation.text
    assert "605.5503" in explanation.text


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("PC 33:1", "needs phosphocholine (m/z 184.0733)"),
        ("PC 34:1", "No spectrum has a precursor within"),
        ("PC 90:30", "was not searched for"),
    ],
)
def test_a_miss_says_at_which_step(spectra, name, reason):
    explanation = acyl.explain(spectra, name)
    assert not explanation.called
    assert reason in explanation.text


def test_an_unknown_spectrum_is_refused_with_the_nearest(spectra):
    with pytest.raises(acyl.InputError, match="nearest is 'first'"):
        acyl.explain(spectra, spectrum="frist")


def test_every_row_of_a_study_can_be_explained(plasma):
    results = plasma[1]
    for row_id, name in results.lipids.select("id", "name").gather_every(12).rows():
        assert acyl.explain(results.folder, row_id).text.startswith(f"{row_id}: {name} ")


def test_a_miss_in_a_study_says_why(plasma):
    assert "no peak within" in acyl.explain(plasma[1].folder, "GM3 34:1;O2").text
    assert "no rule for the polarity" in acyl.explain(plasma[1].folder, "FAHFA 34:0;O").text
