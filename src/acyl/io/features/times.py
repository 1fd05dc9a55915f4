"""Settle the unit of a table's times."""

from pathlib import Path

import numpy as np

from acyl.arrays import Floats
from acyl.errors import InputError
from acyl.io.features import titles
from acyl.io.features.columns import Column
from acyl.io.features.draft import Draft
from acyl.io.features.table import TimeUnit

# Few runs end within 60 seconds, or last over 180 minutes. Few peaks are 3 minutes wide, or under 1 second.
_SHORTEST_RUN, _LONGEST_RUN = 60, 180
_NARROWEST_PEAK, _WIDEST_PEAK = 1, 3


def in_minutes(
    path: Path, draft: Draft, times: list[Floats], given: TimeUnit | None, notes: list[str]
) -> list[Floats]:
    """The apexes, starts and ends. A bound without a unit of its own has the apex's."""
    roles = (draft.rt, draft.rt_start, draft.rt_end)
    known = [index for index, values in enumerate(times) if not np.isnan(values).all()]
    if not known:
        return times
    stated = [_stated_unit(columns[0]) if columns else None for columns in roles]
    if stated[1] != stated[2]:
        stated[1] = stated[2]  # in rt_min beside rt_max, min is no unit
    column, in_title = roles[known[0]][0], stated[known[0]] or stated[2]
    if given:
        unit = given
        if in_title not in (None, given):
            notes.append(f"Times were read as {given}, as asked, although '{column.title}' says {in_title}.")
    elif in_title:
        unit = in_title
    else:
        unit, reason = _infer_unit(path, draft, column, times[known[0]], times[2] - times[1])
        notes.append(f"Times were read as {unit}, {reason}.")
    units = [unit if given else own or unit for own in stated]
    return [values / 60 if own == "seconds" else values for values, own in zip(times, units, strict=True)]


def _stated_unit(column: Column) -> TimeUnit | None:
    return titles.stated_unit(column.title.removesuffix("_start").removesuffix("_end"))


def _infer_unit(path: Path, draft: Draft, column: Column, rt: Floats, widths: Floats) -> tuple[TimeUnit, str]:
    last = int(np.nanargmax(rt))
    latest = rt[last]
    width = np.median(widths[widths > 0]) if (widths > 0).any() else np.nan
    doubt = ""
    if draft.source == "XCMS" and latest <= _SHORTEST_RUN:
        doubt = ": XCMS writes seconds, but XCMS Online and some scripts write minutes"
    elif draft.time_unit == "minutes" and latest > 2 * _LONGEST_RUN:
        doubt = f": {draft.source} writes minutes, but that would be a very long run"
    elif draft.time_unit:
        return draft.time_unit, f"as {draft.source} writes them"
    elif latest > _LONGEST_RUN:
        return "seconds", f"since they reach {latest:g}"
    elif width >= _WIDEST_PEAK:
        return "seconds", f"since the median peak is {width:.3g} wide"
    elif latest <= _SHORTEST_RUN:
        return "minutes", f"since they end at {latest:g}"
    elif width < _NARROWEST_PEAK:
        return "minutes", f"since the median peak is {width:.3g} wide"
    cause = (
        f"the latest time, {latest:g}, may be in minutes or in seconds{doubt}. "
        f"Title the column '{column.title} (min)' or '{column.title} (s)', or give --time-unit"
    )
    raise InputError(cause, path, column.place(last))
