"""The part of a run's survey signal that is kept for integration and for viewing."""

from dataclasses import dataclass

import numpy as np

from acyl.arrays import Floats, Floats32, Ints
from acyl.signal.calibration import Calibration
from acyl.signal.features import Detection
from acyl.signal.scans import Scans


@dataclass(frozen=True)
class Points:
    """Recalibrated centroids that belong to a trace; lone noise spikes are gone. Laid out as in `Scans`."""

    rt: Floats
    offsets: Ints
    mz: Floats32
    intensity: Floats32
    own_intensity: Floats32  # less the isotopes of lighter ions


def keep_traced_points(surveys: Scans, detection: Detection, calibration: Calibration) -> Points:
    traced = np.zeros(len(surveys.mz), bool)
    traced[detection.traces.points] = True
    kept = np.flatnonzero(traced)
    offsets = np.searchsorted(kept, surveys.offsets)
    mz = calibration.correct(surveys.mz[kept], np.repeat(surveys.rt, np.diff(offsets)))
    columns = (mz, surveys.intensity[kept], detection.own_intensity[kept])
    mz32, intensity, own = (column.astype(np.float32) for column in columns)
    return Points(surveys.rt, offsets, mz32, intensity, own)
