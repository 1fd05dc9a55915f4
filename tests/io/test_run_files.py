import pytest

from acyl.errors import InputError
from acyl.io.runs import find_runs, sample_name


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("study/S1.mzML.gz", "S1"),
        ("QC 1.5.MZXML", "QC 1.5"),
        ("a.raw.mzML", "a"),
        ("plasma.d", "plasma"),
        ("dose 2.5", "dose 2.5"),
        ("e\u0301.mgf", "é"),
    ],
)
def test_sample_name(file, name):
    assert sample_name(file) == name


def test_a_folder_gives_each_sample_once_in_natural_order(tmp_path, save):
    for name in [
        "S10.mzML",
        "S2.MZML.gz",
        "S2.raw",
        "s1.mzXML",
        "._S3.mzML",
        "S4.d/x",
        "S5.wiff",
        "S5.wiff.scan",
        "a.csv",
        "old/S6.mzML",
    ]:
        save("", name)
    found = find_runs([tmp_path, tmp_path / "old/../S10.mzML"])
    assert [path.name for path in found] == ["s1.mzXML", "S2.MZML.gz", "S4.d", "S5.wiff", "S10.mzML"]
    assert find_runs([tmp_path / "S4.d"]) == [tmp_path / "S4.d"]


def test_nothing_found(tmp_path, save):
    save("", "pos/S1.mzML")
    with pytest.raises(InputError, match=r"holds no mzML.*'pos'"):
        find_runs([tmp_path])
    with pytest.raises(InputError, match="no such file or folder"):
        find_runs([tmp_path / "typo"])
    with pytest.raises(InputError, match="no files"):
        find_runs([])
