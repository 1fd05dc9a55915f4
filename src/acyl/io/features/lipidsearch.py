"""LipidSearch 4 and 5, which name a column by its measure and its sample: `Area[s1-2]`."""

import re
from collections.abc import Sequence

from acyl.io.features import titles
from acyl.io.features.columns import Block, Column
from acyl.io.features.draft import Draft, Sample, listed, texts
from acyl.io.features.plain import likely_samples
from acyl.io.grids import NumberedRow

_MEASURES = (
    "area",
    "mainarea",
    "originalarea",
    "meanarea",
    "orgmeanarea",
    "height",
    "mainheight",
    "meanheight",
)
_BRACKETED = re.compile(r"(.+?) ?\[(.+)\]")
_FILE_LINE = re.compile(r"#\s*\[(.+?)\]\s*:\s*(.+)")
_REPLICATE = re.compile(r"(.+)-\d+")
_ION = re.compile(r"(.*\)|\w+?)([+-][A-Z\d][\w+-]*)")


def draft_lipidsearch(block: Block, preamble: Sequence[NumberedRow]) -> Draft:
    measures: dict[str, dict[str, Column]] = {}
    for column in block.columns:
        if found := _BRACKETED.fullmatch(column.title):
            measures.setdefault(titles.key(found[1]), {})[found[2]] = column
    ions = [_ION.fullmatch(ion) or (ion, ion, "") for ion in texts(block.find(["lipidion", "lipidid"]))]
    draft = Draft(
        "LipidSearch",
        block.height,
        ids=block.find(["id"]),
        names=texts(block.find(["lipidmolec"])) or [ion[1] for ion in ions],
        adducts=texts(block.find(["adduction", "adduct", "mainion"])) or [ion[2] for ion in ions],
        mz=listed(block.find(["obsmz"])) or list(measures.get("obsmz", {}).values()),
        rt=listed(block.find(["basert", "rt", "toprt"]))
        or list((measures.get("rt") or measures.get("toprt", {})).values()),
        time_unit="minutes",
        zero_is_missing=bool(block.find(["lipidion"])),
    )
    if not draft.mz and (calculated := block.find(["calcmz"])):
        draft.mz = [calculated]
        draft.notes.append(f"The m/z are those of '{calculated.title}': calculated, not measured.")
    if measure := next((measures[name] for name in _MEASURES if name in measures), None):
        draft.samples = _samples(measure, preamble)
        draft.notes.append(f"The values are those of columns such as '{draft.samples[0].column.title}'.")
    elif not measures:
        own = ("rej", "basert", "toprt", "totalsmpidrate")
        draft.samples = likely_samples(
            [column for column in block.columns if titles.key(column.title) not in own]
        )
    marks = texts(block.find(["rej"]))
    if rejected := sum(mark.casefold() in ("1", "true") for mark in marks):
        draft.notes.append(f"Rows that are marked as rejected were read like the others: {rejected}.")
    return draft


def _samples(columns: dict[str, Column], preamble: Sequence[NumberedRow]) -> list[Sample]:
    """Where there is an `s1-1`, `s1` is its group."""
    lines = (_FILE_LINE.fullmatch(cells[0]) for _, cells in preamble)
    files = {line[1]: titles.without_ending(line[2]) for line in lines if line}
    groups = {label: found[1] for label in columns if (found := _REPLICATE.fullmatch(label))}
    return [
        Sample(files.get(label, label), column, groups.get(label, ""), alias=label)
        for label, column in columns.items()
        if label not in groups.values()
    ]
