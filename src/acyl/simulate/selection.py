"""Data-dependent selection: the instrument's choice of precursors, from what it measured."""

from dataclasses import dataclass

import numpy as np

from acyl.arrays import Floats
from acyl.chem import C13_SHIFT
from acyl.simulate.analyser import Peaks

_THRESHOLD = 5e4
_EXCLUSION_PPM = 12
_ISOTOPE_TOLERANCE = 0.012  # m/z
_ISOTOPES_MISTAKEN = 0.01  # the chance, per spectrum, that an isotope peak is taken for a compound


@dataclass(frozen=True)
class Selection:
    survey: int  # the index of the MS1 spectrum
    rank: int  # within its cycle, from 0
    mz: float
    charge: int  # without sign; 0 if no isotope peak showed it


def select_precursors(
    surveys: Peaks, count: int, top_n: int, excluded_cycles: int, rng: np.random.Generator
) -> list[Selection]:
    """In each of `count` MS1 spectra, the strongest peaks that are neither isotopes nor lately selected."""
    strong = surveys.select(surveys.intensity >= _THRESHOLD)
    below = np.maximum(*(_intensity_beside(strong, surveys, -C13_SHIFT / charge) for charge in (1, 2)))
    strong = strong.select((below < strong.intensity) | (rng.random(len(below)) < _ISOTOPES_MISTAKEN))
    singly, doubly = (
        _intensity_beside(strong, surveys, C13_SHIFT / z) > strong.intensity / 20 for z in (1, 2)
    )
    charges = np.where(doubly, 2, singly)

    selections: list[Selection] = []
    oldest = 0
    for survey, span in enumerate(strong.spans(count)):
        while oldest < len(selections) and selections[oldest].survey < survey - excluded_cycles:
            oldest += 1
        excluded = np.array([selection.mz for selection in selections[oldest:]])
        mz = strong.mz[span]
        free = np.flatnonzero((np.abs(mz[:, None] / excluded - 1) > _EXCLUSION_PPM * 1e-6).all(axis=1))
        picked = free[np.argsort(-strong.intensity[span][free], kind="stable")[:top_n]]
        selections += [
            Selection(survey, rank, float(mz[peak]), int(charges[span][peak]))
            for rank, peak in enumerate(picked)
        ]
    return selections


def _intensity_beside(peaks: Peaks, surveys: Peaks, shift: float) -> Floats:
    """The intensity `shift` away from each peak, in its own spectrum."""
    running = np.r_[0, np.cumsum(surveys.intensity)]
    low, high = np.searchsorted(
        surveys.sort_key, peaks.sort_key + shift + np.array([[-_ISOTOPE_TOLERANCE], [_ISOTOPE_TOLERANCE]])
    )
    return np.asarray(running[high] - running[low])
