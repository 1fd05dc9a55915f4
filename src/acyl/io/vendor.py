"""Convert vendors' files to mzML with a converter that the user has installed."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from acyl.errors import InputError

_THERMO_PARSERS = ("ThermoRawFileParser", "thermorawfileparser", "ThermoRawFileParser.sh")


@contextmanager
def converted(path: Path) -> Iterator[tuple[Path, str]]:
    """Yield a temporary mzML copy of a vendor's file or folder, and the name of the program that made it."""
    is_thermo = path.suffix.lower() == ".raw" and path.is_file()  # Waters' .raw is a folder
    candidates = (*_THERMO_PARSERS, "msconvert") if is_thermo else ("msconvert",)
    for name in candidates:
        if program := shutil.which(name):
            break
    else:
        raise InputError(_how_to_convert(path, is_thermo), path)
    with tempfile.TemporaryDirectory(prefix="acyl-") as folder:
        _run([program, *_arguments(name, str(path.absolute()), folder)], name, path)
        written = [file for file in Path(folder).iterdir() if file.suffix.lower() == ".mzml"]
        if not written:
            raise InputError(f"{name} wrote no mzML file", path)
        if len(written) > 1:
            cause = (
                f"the file holds {len(written)} samples; convert it with msconvert and give the mzML files"
            )
            raise InputError(cause, path)
        try:
            yield written[0], name
        except InputError as error:
            raise InputError(f"the mzML that {name} wrote is unusable: {error.cause}", path) from error


def _arguments(name: str, source: str, folder: str) -> list[str]:
    if name == "msconvert":
        return [source, "--mzML", "--zlib", "--filter", "peakPicking vendor msLevel=1-", "-o", folder]
    return [f"-i={source}", f"-o={folder}", "-f=2"]  # indexed mzML; it centroids by default


def _run(command: list[str], name: str, path: Path) -> None:
    try:
        result = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise InputError(f"{name} could not be started ({error.strerror})", path) from None
    if result.returncode:
        said = " ".join((result.stderr.strip() or result.stdout).strip().splitlines()[-3:])
        raise InputError(f"{name} could not convert it: {said or f'exit status {result.returncode}'}", path)


def _how_to_convert(path: Path, is_thermo: bool) -> str:
    commands = f'msconvert "{path}" --mzML --zlib --filter "peakPicking vendor msLevel=1-"'
    if is_thermo:
        commands += f'  or  ThermoRawFileParser -i="{path}" -f=2'
    return f"this vendor format needs a converter, and none is on PATH. Convert it to mzML with: {commands}"
