import subprocess
import sys

import pytest

from acyl import InputError, InputNote
from acyl.workflows.names import convert_names, names_in_file


def acyl_names(*arguments):
    command = [sys.executable, "-m", "acyl", "names", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def test_a_row_has_the_fixed_columns():
    assert convert_names(["PE(P-18:0/20:4)"]).row(0, named=True) == {
        "input": "PE(P-18:0/20:4)",
        "name": "PE P-18:0/20:4",
        "species": "PE O-38:5",
        "chains": "O-18:1_20:4",
        "lipid_class": "PE O-",
        "formula": "C43H78NO7P",
        "mass": pytest.approx(751.5516, abs=1e-4),
        "problem": None,
    }


def test_every_input_keeps_its_row_and_a_problem_has_no_numbers():
    names = [" glucose", "PC", "", "PC 34:1", "PC 34:1"]
    table = convert_names(names)
    assert table["input"].to_list() == names
    assert table["mass"].is_null().to_list() == [True, True, True, False, False]
    assert table["problem"].is_null().to_list() == [False, False, False, True, True]
    assert convert_names([]).height == 0


@pytest.mark.parametrize(
    ("level", "name"),
    [
        (None, "PC 18:1(9Z)/16:0"),
        ("sn", "PC 18:1/16:0"),
        ("chains", "PC 16:0_18:1"),
        ("Species", "PC 34:1"),
        ("class", "PC"),
    ],
)
def test_names_are_written_at_a_coarser_level(level, name):
    assert convert_names("OPPC", level=level).select("name", "formula").row(0) == (name, "C42H82NO8P")


def test_an_unknown_level_is_refused():
    with pytest.raises(InputError, match="the levels are"):
        convert_names(["PC 34:1"], level="atoms")


def test_a_guess_is_a_warning():
    with pytest.warns(InputNote, match=";O2"):
        assert convert_names(["SM 34:1"])["name"][0] == "SM 34:1;O2"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_list_is_read_as_people_save_it(tmp_path, encoding):
    path = tmp_path / "names.txt"
    path.write_bytes('PC 34:1\r\n\r\n"Cer 18:1;O2/16:0"\r\nFA 18:2(9Z,12Z) \r\n'.encode(encoding))
    assert names_in_file(path) == ["PC 34:1", "Cer 18:1;O2/16:0", "FA 18:2(9Z,12Z)"]


def test_a_table_needs_its_column(tmp_path):
    path = tmp_path / "table.tsv"
    path.write_text("area\tLipid\n1\tPC 34:1\n2\tPOPC\n", encoding="utf-8")
    assert names_in_file(path, "lipid") == ["PC 34:1", "POPC"]
    with pytest.raises(InputError, match="--column"):
        names_in_file(path)


@pytest.mark.parametrize("mark", ",;")
def test_a_table_of_commas_or_semicolons_needs_its_column(tmp_path, mark):
    path = tmp_path / "table.csv"
    path.write_text(f"Lipid{mark}Area\nPC 34:1{mark}1\n", encoding="utf-8")
    with pytest.raises(InputError, match="--column"):
        names_in_file(path)
    path.write_text("9,10-DiHOME\n12,13-DiHOME\n", encoding="utf-8")
    assert len(names_in_file(path)) == 2


def test_an_empty_cell_has_a_problem():
    assert convert_names([None, float("nan"), "POPC"])["formula"].to_list() == [None, None, "C42H82NO8P"]


def test_the_command_keeps_the_file_of_names(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("Lipid,Area\nPOPC,1\n", encoding="utf-8")
    assert acyl_names("--file", path, "--column", "Lipid", "-o", path).returncode == 2
    assert path.read_text(encoding="utf-8") == "Lipid,Area\nPOPC,1\n"
    assert acyl_names(path).returncode == 2


def test_the_command_prints_tsv_into_a_pipe_or_writes_a_file(tmp_path):
    listed, out = tmp_path / "names.txt", tmp_path / "out.csv"
    listed.write_text("SM(24:1)\n", encoding="utf-8")
    printed = acyl_names("cholesterol", "--file", listed, "--dialect", "lipidyzer").stdout
    assert [line.split("\t")[5] for line in printed.splitlines()] == ["formula", "C27H46O", "C47H93N2O6P"]
    assert acyl_names("POPC", "--level", "species", "-o", out).returncode == 0
    assert out.read_text(encoding="utf-8").splitlines()[1].startswith("POPC,PC 34:1,PC 34:1,16:0_18:1,PC,")


def test_the_command_tells_bad_usage_from_bad_input(tmp_path):
    assert acyl_names().returncode == 2
    missing = acyl_names("--file", tmp_path / "absent.txt")
    assert (missing.returncode, "Traceback" in missing.stderr) == (1, False)
