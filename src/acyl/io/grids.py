"""Cut delimited text or a workbook into cells, before anything is known about its header."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from acyl.errors import InputError
from acyl.io.formats import open_bytes
from acyl.io.text import Text, decode

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # xlsx and ods; xls
_SEPARATORS = "\t;,|"  # in a tie the first wins: commas also serve as decimal marks
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\t;, ]*(?=\n)', re.I)
_EXCEL_TEXT_GUARD = re.compile(r'="(.*)"')
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060]")


@dataclass(frozen=True)
class Grid:
    rows: list[tuple[int, list[str]]]  # the number and the trimmed cells of each row that is not empty
    sheet: str = ""
    notes: tuple[str, ...] = ()
    fault: InputError | None = None  # why the rows stop early; it matters only if this grid is the right one


def read_grids(path: Path) -> list[Grid]:
    """The ways to see the file as a table: one for each sheet, or for each separator that it might use."""
    with open_bytes(path) as stream:
        data = stream.read()
    if data.startswith(_WORKBOOK_SIGNATURES):
        return _sheets(data, path)
    text = decode(data, path)
    if declared := _SEPARATOR_LINE.match(text.content):
        return [_split(Text(text.content[declared.end() :], text.notes), declared[1], path)]
    separators = [mark for mark in _SEPARATORS if mark == "\t" or mark in text.content]
    return [_split(text, separator, path) for separator in separators]


def _split(text: Text, separator: str, path: Path) -> Grid:
    # Spaces after a closing quote are harmless, but the strict reader would stop at them.
    mark = re.escape(separator)
    content = re.sub(rf'(?<=[^"{mark}\n])" +(?={mark}|$)', '"', text.content, flags=re.M)
    reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True, strict=True)
    rows = []
    number = 1
    try:
        for cells in reader:
            if any(trimmed := [_trim(cell) for cell in cells]):
                rows.append((number, trimmed))
            number = reader.line_num + 1
    except csv.Error:
        fault = InputError("a quotation mark is not closed where its cell ends", path, f"row {number}")
        return Grid(rows or [(number, ["?"])], notes=text.notes, fault=fault)
    return Grid(rows, notes=text.notes)


def _sheets(data: bytes, path: Path) -> list[Grid]:
    import fastexcel

    grids = []
    try:
        workbook = fastexcel.read_excel(data)
        for name in workbook.sheet_names:
            sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            cells = ([_trim(cell or "") for cell in row] for row in sheet.to_polars().iter_rows())
            rows = [(number, row) for number, row in enumerate(cells, 1) if any(row)]
            notes = (
                (f"Of the workbook's sheets, '{name}' was read.",) if len(workbook.sheet_names) > 1 else ()
            )
            if sheet.visible == "visible":
                grids.append(Grid(rows, name, notes))
    except fastexcel.FastExcelError as error:
        cause = (
            "this is not a workbook that can be read: it is damaged, locked by a password or another format"
        )
        raise InputError(cause, path) from error
    return grids


def _trim(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).replace("\N{NO-BREAK SPACE}", " ")
    cell = cell.strip()
    guarded = _EXCEL_TEXT_GUARD.fullmatch(cell)
    return guarded[1] if guarded else cell
