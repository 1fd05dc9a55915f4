from pathlib import Path

import pytest

from acyl.errors import InputError
from acyl.io.text import decode

PATH = Path("a.txt")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman", "cp850"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(encoding, newline):
    text = decode(f"Müller{newline}sérum".encode(encoding), PATH)
    assert text.content == "Müller\nsérum"
    assert bool(text.notes) == (not encoding.startswith("utf"))


def test_a_stray_byte_does_not_spoil_the_utf8_around_it():
    assert decode("sérum 5 ".encode() + b"\xb5l", PATH).content == "sérum 5 \N{MICRO SIGN}l"


@pytest.mark.parametrize("data", ["a\nbc".encode("utf-16")[:-1], b"sample\nab\0cdef"])
def test_damaged_text_is_refused(data):
    with pytest.raises(InputError, match="line 2"):
        decode(data, PATH)
