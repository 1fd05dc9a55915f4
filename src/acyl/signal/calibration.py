"""Correct m/z values by the errors of ions whose true m/z is known."""

from dataclasses import dataclass

import numpy as np

from acyl.arrays import Floats

LEAST_IONS = 5
_IONS_FOR_TRENDS = 30


@dataclass(frozen=True)
class Calibration:
    """An error in ppm that is linear in m/z and in time, and held level beyond the ions it was fitted to."""

    ppm: float = 0.0  # in the middle of both ranges
    per_mz: float = 0.0
    per_minute: float = 0.0
    mz_range: tuple[float, float] = (0.0, 0.0)
    rt_range: tuple[float, float] = (0.0, 0.0)
    ions: int = 0

    def correct(self, mz: Floats, rt: Floats) -> Floats:
        along_mz = np.clip(mz, *self.mz_range) - sum(self.mz_range) / 2
        along_rt = np.clip(rt, *self.rt_range) - sum(self.rt_range) / 2
        return np.asarray(mz / (1 + (self.ppm + self.per_mz * along_mz + self.per_minute * along_rt) * 1e-6))


def fit_calibration(measured: Floats, rt: Floats, exact: Floats) -> Calibration:
    if len(measured) < LEAST_IONS:
        return Calibration()
    errors = (measured / exact - 1) * 1e6
    if len(measured) < _IONS_FOR_TRENDS:
        return Calibration(float(np.median(errors)), ions=len(errors))
    mz_range, rt_range = (
        (float(low), float(high)) for low, high in np.quantile([measured, rt], [0.02, 0.98], axis=1).T
    )
    design = np.column_stack(
        [
            np.ones(len(rt)),
            measured.clip(*mz_range) - sum(mz_range) / 2,
            rt.clip(*rt_range) - sum(rt_range) / 2,
        ]
    )
    ppm, per_mz, per_minute = _robust_fit(design, errors).tolist()
    return Calibration(ppm, per_mz, per_minute, mz_range, rt_range, len(errors))


def _robust_fit(design: Floats, values: Floats) -> Floats:
    """Linear coefficients, by least squares with Cauchy weights. The first column must be the constant."""
    residuals = values - np.median(values)
    coefficients = np.zeros(design.shape[1])
    for _ in range(12):
        weights = 1 / np.hypot(1, residuals / (2.5 * np.median(np.abs(residuals)) + 1e-9))
        coefficients = np.linalg.lstsq(design * weights[:, None], values * weights, rcond=None)[0].astype(
            np.float64
        )
        residuals = values - design @ coefficients
    return coefficients
