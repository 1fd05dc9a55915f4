import json
import os
import sys
from pathlib import Path

import pytest

from acyl.errors import InputError
from acyl.io.runs import read_run

MOCK = """
import json, pathlib, sys
arguments = sys.argv[1:]
pathlib.Path(__file__).with_name("arguments.json").write_text(json.dumps(arguments))
folder = pathlib.Path(arguments[-1] if "-o" in arguments else arguments[1][3:])
"""


@pytest.fixture
def install(save, tmp_path, monkeypatch):
    """Put a mock converter, and nothing else, on PATH."""
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))

    def install(name, action):
        script = save(f"#!{sys.executable}{MOCK}{action}", f"bin/{name}")
        script.chmod(0o755)
        if os.name == "nt":
            script.rename(script.with_name("mock.py"))
            save(f'@"{sys.executable}" "%~dp0mock.py" %*', f"bin/{name}.bat")

    return install


@pytest.mark.parametrize(("program", "name"), [("ThermoRawFileParser", "a b;é.RAW"), ("msconvert", "a.wiff")])
def test_conversion(xml, save, install, tmp_path, program, name):
    install(program, f"(folder / 'a.mzML').write_text({xml.mzml(xml.spectrum())!r})")
    path = save(b"\x01\xa1", name)
    run = read_run(path)
    assert list(run.scans.mz) == [184.0733, 760.5851]
    assert program in run.notes[0]
    arguments = json.loads((tmp_path / "bin/arguments.json").read_bytes())
    assert arguments[0].removeprefix("-i=") == str(path)
    assert not Path(arguments[-1] if program == "msconvert" else arguments[1][3:]).exists()


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ("sys.exit('Corrupt RAW file')", "Corrupt RAW file"),
        ("", "wrote no mzML"),
        ("(folder / 'a.mzML').write_text('<mzML>')", "cut short"),
        ("(folder / 'a.mzML').touch(); (folder / 'b.mzML').touch()", "2 samples"),
    ],
)
def test_a_failure_names_the_original_file(save, install, action, cause):
    install("msconvert", action)
    with pytest.raises(InputError, match=rf"S1\.raw: .*{cause}"):
        read_run(save(b"\x01\xa1", "S1.raw"))


def test_without_a_suitable_converter_the_error_gives_the_command(save, install):
    with pytest.raises(InputError, match=r"msconvert .*ThermoRawFileParser -i="):
        read_run(save(b"\x01\xa1", "thermo.raw"))
    install("ThermoRawFileParser", "")
    with pytest.raises(InputError, match=r'msconvert ".*waters\.raw" --mzML'):
        read_run(save("", "waters.raw/_FUNC001.DAT").parent)
