"""The Metabolomics Workbench's mwTab: labelled lines, then tables between START and END lines."""

import re
from pathlib import Path

from acyl.errors import InputError
from acyl.io.features import titles
from acyl.io.features.columns import read_block
from acyl.io.features.draft import Draft, Sample, listed
from acyl.io.grids import Grid, NumberedRow

_LABEL = re.compile(
    r"#METABOLOMICS WORKBENCH|SUBJECT_SAMPLE_FACTORS|MS_METABOLITE_DATA|(PR|ST|MS):[A-Z_]+$", re.I
)


def is_mwtab_line(cells: list[str]) -> bool:
    return bool(_LABEL.match(cells[0]))


def draft_mwtab(path: Path, grid: Grid) -> Draft:
    rows = _section(path, grid, "MS_METABOLITE_DATA")
    if not rows:
        cause = "this mwTab file has no MS_METABOLITE_DATA; read the study's separate results file instead"
        raise InputError(cause, path)
    factors = {
        cells[2]: cells[3]
        for _, cells in grid.rows
        if cells[0].upper() == "SUBJECT_SAMPLE_FACTORS" and cells[3:]
    }
    if rows[1:] and titles.key(rows[1][1][0]) == "factors":
        factors |= {name: text for name, text in zip(rows[0][1], rows.pop(1)[1], strict=False) if text}
    block = read_block(path, grid, rows)
    names, *columns = block.columns
    draft = Draft(
        "mwTab",
        block.height,
        names=names.cells,
        samples=[
            Sample(column.title, column, _group(factors.get(column.title, "")))
            for column in columns
            if column.title or any(column.cells)
        ],
        modes=[cells[1] for _, cells in grid.rows if cells[0].upper() == "MS:ION_MODE" and cells[1:]],
        point_by_format=True,
        notes=block.notes,
    )
    _add_mz_and_time(path, grid, draft)
    return draft


def _section(path: Path, grid: Grid, name: str) -> list[NumberedRow]:
    labels = [cells[0].upper() for _, cells in grid.rows]
    if f"{name}_START" not in labels:
        return []
    start = labels.index(f"{name}_START")
    if f"{name}_END" not in labels[start:]:
        cause = f"there is no {name}_END; the file seems to be cut short"
        raise InputError(cause, path, grid.place(grid.rows[-1][0]))
    return grid.rows[start + 1 : labels.index(f"{name}_END", start)]


def _add_mz_and_time(path: Path, grid: Grid, draft: Draft) -> None:
    rows = _section(path, grid, "METABOLITES")
    if not rows[1:] or not any(titles.key(title) in (*titles.MZ, *titles.TIMES) for title in rows[0][1]):
        return
    width = len(rows[0][1])
    block = read_block(path, grid, [(number, cells + [""] * (width - len(cells))) for number, cells in rows])
    described = list(block.columns[0].cells)
    # A name that is there twice can be paired only by its position.
    unique = {name: index if described.count(name) == 1 else None for index, name in enumerate(described)}
    indices = range(draft.height) if described == list(draft.names) else [unique.get(n) for n in draft.names]
    draft.mz = [column.pick(indices) for column in listed(block.find(titles.MZ))]
    draft.rt = [column.pick(indices) for column in listed(block.find(titles.TIMES))]


def _group(factors: str) -> str:
    """The level of a lone factor, or the factors as they are stated."""
    levels = [factor.partition(":")[2].strip() or factor for factor in factors.split("|")]
    if {level.casefold() for level in levels} in ({"blank"}, {"qc"}):
        return levels[0].casefold()
    return levels[0] if len(levels) == 1 else factors
