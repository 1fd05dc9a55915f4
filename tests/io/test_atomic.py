from pathlib import Path

import pytest

from acyl.errors import InputError
from acyl.io.atomic import replacing


def test_the_file_changes_only_on_success(save, tmp_path):
    path = save("old", "a.tsv")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_bytes(b"half")
        raise KeyboardInterrupt
    assert path.read_bytes() == b"old"
    with replacing(path) as temporary:
        temporary.write_bytes(b"new")
        assert (temporary.suffix, path.read_bytes()) == (".tsv", b"old")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"new", [path])


def test_a_file_that_excel_holds_open(save, tmp_path, monkeypatch):
    def refuse(self, target):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    path = save("old", "a.xlsx")
    with pytest.raises(InputError, match=r"a\.xlsx: .*Excel"), replacing(path):
        pass
    assert list(tmp_path.iterdir()) == [path]


def test_places_that_cannot_be_written(save, tmp_path):
    with pytest.raises(InputError, match="cannot write in this folder"), replacing(save("") / "a.tsv"):
        pass
    with pytest.raises(InputError, match="is a folder"), replacing(tmp_path):
        pass
