"""Lists of masses or names, as people paste them."""

import re
from pathlib import Path

from acyl.errors import InputError
from acyl.io.text import read_text

_HEADERS = {"mz", "m/z", "mass", "masses", "name", "names", "lipid", "lipids", "query"}
_NUMBERS = re.compile(r"[0-9][0-9.,;\s]*")


def read_queries(path: Path) -> list[str]:
    queries = split_queries(read_text(path).content)
    if not queries:
        raise InputError("the file holds no m/z or name", path)
    return queries


def split_queries(text: str) -> list[str]:
    """One a line, or several masses on a line. Of a table or a peak list, the first column counts."""
    lines = [
        line.strip()
        for line in text.splitlines()
        if line.strip(" \t,;") and not line.lstrip().startswith("#")
    ]
    has_header = len(lines) > 1 and re.split(r"[\t,;]", lines[0])[0].strip('" ').lower() in _HEADERS
    lines = lines[has_header:]
    is_table = has_header or (len(lines) > 1 and all(len(re.split(r"[,;\s]+", line)) == 2 for line in lines))
    queries = []
    for line in lines:
        first = (
            line.split("\t")[0].strip().rstrip(",;").strip('"')
            if len(lines) > 1 or has_header or not _NUMBERS.fullmatch(line)
            else line
        )
        if not _NUMBERS.fullmatch(first):
            queries.append(first)
            continue
        # Beside a decimal point a comma separates; without one it is the decimal mark.
        numbers = re.split(r"[,;\s]+" if "." in first else r",?[;\s]+", first.rstrip(",; "))
        queries += numbers[:1] if is_table else numbers
    return queries
