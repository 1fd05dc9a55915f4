"""Run pyOpenMS's streaming parsers quietly and on one thread."""

import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_STDERR = 2
_stderr_lock = threading.Lock()


@cache
def load_pyopenms() -> Any:
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # files are read in parallel, a process each
    import pyopenms

    # OpenMS repeats at exit what it has logged, so muting it during the read is not enough.
    pyopenms.LogConfigHandler.getInstance().setLogLevel("NONE")
    return pyopenms


def stream_spectra(path: Path, is_mzml: bool, consumer: object) -> None:
    """Hand each spectrum and chromatogram to `consumer`. A parser's failure is a `RuntimeError`."""
    pyopenms = load_pyopenms()
    parser = pyopenms.MzMLFile() if is_mzml else pyopenms.MzXMLFile()
    options = parser.getOptions()
    options.setMaxDataPoolSize(16)  # spectra decoded at a time
    parser.setOptions(options)
    skip_first_pass = (True, True) if is_mzml else (True,)
    with _ascii_path(path) as name, _muted_stderr():
        parser.transform(name, consumer, *skip_first_pass)


@contextmanager
def _ascii_path(path: Path) -> Iterator[str]:
    """OpenMS's XML library reads file names in the system's code page, which may not be UTF-8."""
    if str(path.absolute()).isascii():
        yield str(path.absolute())
        return
    with tempfile.TemporaryDirectory(prefix="acyl-") as folder:
        alias = Path(folder) / "run"
        try:
            alias.symlink_to(path.absolute())
        except OSError:  # Windows reserves links for administrators
            shutil.copyfile(path, alias)
        yield str(alias)


@contextmanager
def _muted_stderr() -> Iterator[None]:
    """Some of OpenMS's messages bypass its log and go straight to the file descriptor."""
    with _stderr_lock, Path(os.devnull).open("wb") as nowhere:
        try:
            saved = os.dup(_STDERR)
        except OSError:  # a program without a console
            saved = os.dup(nowhere.fileno())
        os.dup2(nowhere.fileno(), _STDERR)
        try:
            yield
        finally:
            os.dup2(saved, _STDERR)
            os.close(saved)
