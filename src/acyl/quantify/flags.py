"""Warnings about a lipid's areas."""

import numpy as np

from acyl.arrays import Bools, Floats, Records

BLANK_RATIO = 3.0
_OVERLAP = 0.3


def in_blank(areas: Floats, is_blank: Bools) -> Bools:
    """Per row: whether the samples' mean area is under three times the blanks'. No signal counts as none."""
    if is_blank.all() or not is_blank.any():
        return np.full(len(areas), is_blank.any())
    known = np.nan_to_num(areas)
    return np.asarray(known[:, ~is_blank].mean(axis=1) < BLANK_RATIO * known[:, is_blank].mean(axis=1))


def overlapped(integrals: Records) -> Bools:
    """Per row: whether, in most runs, much of the raw signal was another ion's isotope."""
    return _in_most_runs(integrals["overlap"] > _OVERLAP, integrals)


def unresolved(integrals: Records) -> Bools:
    """Per row: whether, in most runs, a bound cuts the peak above half its height."""
    return _in_most_runs(integrals["edge"] > 0.5, integrals)


def _in_most_runs(raised: Bools, integrals: Records) -> Bools:
    return np.asarray(2 * raised.sum(axis=1) > np.isfinite(integrals["area"]).sum(axis=1))


def cut_off(targets: Records, integrals: Records, first_times: Floats, last_times: Floats) -> Bools:
    """Per row: whether a run starts or ends within the peak."""
    at_edge = (targets["start"] <= first_times + 1e-6) | (targets["end"] >= last_times - 1e-6)
    return np.asarray((at_edge & np.isfinite(integrals["area"])).any(axis=1))
