"""Read a feature table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from acyl.arrays import Floats
from acyl.io.features.table import FeatureTable, TimeUnit
from acyl.io.tables import read_table


def read_features(
    path: Path | str, *, time_unit: TimeUnit | None = None, samples: Sequence[str] | None = None
) -> FeatureTable:
    table = read_table(path, ("id_number", "mz", "rtime"))

    def numbers(column: str) -> Floats:
        return np.array([float(row.cells.get(column) or "nan") for row in table.rows])

    if samples is None:
        last = table.find_column("detection_counts")
        samples = table.columns[table.columns.index(last) + 1 :] if last else ()
    count, per_minute = len(table.rows), 1 if time_unit == "minutes" else 60
    rt, start, end = (numbers(name) / per_minute for name in ("rtime", "rtime_left_base", "rtime_right_base"))
    values = np.array([numbers(name) for name in samples]).reshape(len(samples), count).T
    ids, blank = [row["id_number"] for row in table.rows], [""] * count
    return FeatureTable(
        "asari", ids, blank, blank, numbers("mz"), rt, start, end, 0, tuple(samples), values, {}, table.notes
    )
