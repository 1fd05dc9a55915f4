"""Settle which columns are samples, by a sample sheet if there is one."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from acyl.errors import InputError
from acyl.io.features import titles
from acyl.io.features.draft import Draft, Sample


def count_listed(cells: Sequence[str], wanted: Sequence[str]) -> int:
    return len({_loosely(cell) for cell in cells[:10_000]} & {_loosely(name) for name in wanted})


def select_samples(path: Path, draft: Draft, wanted: Sequence[str] | None, notes: list[str]) -> list[Sample]:
    """The samples in the table's order, under the table's names."""
    samples = draft.samples if wanted is None else _listed_samples(path, draft, wanted, notes)
    seen: set[str] = set()
    for sample in samples:
        if not sample.name:
            raise InputError("these values have no sample's name; add it", path, sample.column.title_place)
        if sample.name in seen:
            cause = f"two samples are named '{sample.name}'; rename or remove one"
            raise InputError(cause, path, sample.column.title_place)
        seen.add(sample.name)
    used = {sample.column for sample in (*samples, *draft.samples)}
    if left_out := [column.title for column in draft.left_out if column.title and column not in used]:
        notes.append(f"Left out as not samples: {titles.quoted(left_out)}.")
    return samples


def _listed_samples(path: Path, draft: Draft, wanted: Sequence[str], notes: list[str]) -> list[Sample]:
    missing = {_loosely(name): name for name in wanted}
    keys = set(missing)
    chosen, unlisted = [], []
    for sample in draft.samples:
        spellings = (sample.name, sample.alias, sample.column.title)
        if name := next((name for name in spellings if name and _loosely(name) in keys), None):
            chosen.append(replace(sample, name=name))
            missing.pop(_loosely(name), None)
        else:
            unlisted.append(sample.name)
    known = {sample.column for sample in draft.samples}
    for column in draft.left_out:
        if column not in known and _loosely(column.title) in missing:
            del missing[_loosely(column.title)]
            chosen.append(Sample.titled(column))
    if wanted and not chosen:
        cause = f"none of the sheet's samples ({titles.quoted(wanted, 3)}) is in the table"
        raise InputError(cause + (f", which has {titles.quoted(unlisted, 5)}" if unlisted else ""), path)
    if unlisted:
        notes.append(f"Left out because the sample sheet does not list them: {titles.quoted(unlisted)}.")
    if missing:
        notes.append(f"In the sample sheet but not in the table: {titles.quoted(list(missing.values()))}.")
    order = {column: position for position, column in enumerate(draft.left_out)}
    return sorted(chosen, key=lambda sample: order.get(sample.column, -1))


def _loosely(name: str) -> str:
    """Without the file's ending, letter case, and the zeros that Excel drops from 001."""
    return re.sub(r"^0+(?=\d+$)", "", titles.without_ending(name).casefold())
