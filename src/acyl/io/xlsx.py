"""Write a table as an Excel workbook in which text stays text."""

import io
import math
from datetime import datetime
from pathlib import Path

import polars as pl

from acyl.errors import InputError

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_575, 16_384, 32_767


def xlsx_bytes(frame: pl.DataFrame, path: Path) -> bytes:
    """The workbook that is to be saved as `path`."""
    import xlsxwriter

    too_large = InputError("the table is larger than Excel allows; write .tsv or .csv instead", path)
    if frame.height > _MOST_ROWS or frame.width > _MOST_COLUMNS:
        raise too_large
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": datetime(2000, 1, 1)})  # the same table gives the same bytes
        sheet = workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        bold = workbook.add_format({"bold": True})
        for position, column in enumerate(frame.iter_columns()):
            sheet.write_string(0, position, column.name, bold)
            width = max(len(column.name), 10)
            for row, value in enumerate(column.to_list(), 1):
                if isinstance(value, bool):
                    sheet.write_boolean(row, position, value)
                elif isinstance(value, int | float) and math.isfinite(value):
                    sheet.write_number(row, position, value)
                elif value is not None:
                    sheet.write_string(row, position, str(value))  # `write` would make formulas and links
                    width = max(width, len(str(value)))
            if width > _LONGEST_TEXT:
                raise too_large
            sheet.set_column(position, position, min(width + 2, 40))
    return content.getvalue()
