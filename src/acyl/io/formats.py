"""Open a file, compressed or not, and tell its format from its content."""

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import Literal

from acyl.errors import InputError

Format = Literal["mzML", "mzXML", "MGF", "MSP", "MS2", "vendor"]

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
VENDOR_ENDINGS = (".raw", ".d", ".wiff", ".wiff2")
_THERMO_SIGNATURE = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
_HEAD_BYTES = 1 << 16
_XML_ROOTS: dict[str, Format] = {"mzML": "mzML", "indexedmzML": "mzML", "mzXML": "mzXML", "msRun": "mzXML"}
_TEXT_MARKS: dict[Format, re.Pattern[str]] = {
    "MGF": re.compile(r"^\s*BEGIN\s+IONS\s*$", re.I | re.M),
    "MSP": re.compile(r"^\s*Num[ _]?Peaks\s*:", re.I | re.M),
    "MS2": re.compile(r"^S\s+\d+\s+\d+\s+\d", re.M),
}
_FOREIGN_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or an Excel workbook",
    b"%PDF": "a PDF document",
    b"\x89HDF": "an HDF5 file, such as mzMLb or mz5",
    b"CDF": "a netCDF file",
    b"BZh": "a bzip2 archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"SQLite format": "an SQLite database",
    b"version https://git-lfs": "a Git LFS pointer to data that was not downloaded",
}


@contextmanager
def open_bytes(path: Path) -> Iterator[BufferedIOBase]:
    """The file's bytes, unpacked if it is gzip. A failure to read them becomes an `InputError`."""
    if path.is_dir():
        raise InputError("this is a folder, where a file is needed", path)
    try:
        with path.open("rb") as stream:
            if stream.peek(2)[:2] == b"\x1f\x8b":
                with gzip.GzipFile(fileobj=stream) as unpacked:
                    yield unpacked
            else:
                yield stream
    except FileNotFoundError:
        raise InputError("there is no such file", path) from None
    except EOFError:
        raise InputError("the gzip archive is cut short; copy or download it again", path) from None
    except (gzip.BadGzipFile, zlib.error):
        raise InputError("the gzip archive is damaged; copy or download it again", path) from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})", path) from None


def detect_format(path: Path) -> Format:
    """The format of a file of spectra. Only vendors' formats are told by their ending."""
    has_vendor_ending = path.suffix.lower() in VENDOR_ENDINGS
    if has_vendor_ending and path.is_dir():
        return "vendor"
    with open_bytes(path) as stream:
        head = stream.read(_HEAD_BYTES)
    # Every mark is ASCII, so without the zero bytes UTF-16 reads like any other encoding.
    text = head.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n").strip()
    if not head.strip():
        raise InputError("the file is empty", path)
    if text.startswith("<"):
        return _xml_format(text, path)
    for name, mark in _TEXT_MARKS.items():
        if mark.search(text):
            return name
    if head.startswith(_THERMO_SIGNATURE) and not has_vendor_ending:
        raise InputError("this is a Thermo raw file under another ending; rename it to end in .raw", path)
    if has_vendor_ending:
        return "vendor"
    for signature, kind in _FOREIGN_SIGNATURES.items():
        if head.startswith(signature):
            raise _foreign(kind, path)
    raise InputError("the content is not mzML, mzXML, MGF, MSP or MS2", path)


def _xml_format(text: str, path: Path) -> Format:
    root = re.search(r"<(?:!DOCTYPE\s+)?(?:\w+:)?(\w+)", re.sub(r"<!--.*?-->", "", text, flags=re.S), re.I)
    if root is None:
        raise InputError("the file is cut short before its first XML element", path)
    if root[1] not in _XML_ROOTS:
        raise _foreign("a web page" if root[1].lower() == "html" else f"XML of the kind <{root[1]}>", path)
    return _XML_ROOTS[root[1]]


def _foreign(kind: str, path: Path) -> InputError:
    return InputError(f"this is {kind}, not mzML, mzXML, MGF, MSP or MS2", path)
