"""What a mass analyser makes of exact lines: it merges close ones, errs, adds noise and misses the weak."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acyl.arrays import Bools, Floats, Ints

_WIDTH_IN_SIGMAS = 2.3548
_TRAP_WIDTH = 0.5  # m/z at half height
_TRAP_SCATTER = 0.04  # m/z
_POINTS_PER_WIDTH = 3.5


@dataclass(frozen=True)
class Peaks:
    """The peaks of many spectra."""

    spectrum: Ints
    mz: Floats
    intensity: Floats

    @staticmethod
    def join(parts: Sequence[Peaks]) -> Peaks:
        """All of them, ordered by spectrum and m/z."""
        joined = Peaks(
            np.concatenate([np.empty(0, np.int64), *(part.spectrum for part in parts)]),
            np.concatenate([np.empty(0), *(part.mz for part in parts)]),
            np.concatenate([np.empty(0), *(part.intensity for part in parts)]),
        )
        return joined.select(np.argsort(joined.sort_key, kind="stable"))

    @property
    def sort_key(self) -> Floats:
        return self.spectrum * 1e4 + self.mz

    def select(self, which: Bools | Ints) -> Peaks:
        return Peaks(self.spectrum[which], self.mz[which], self.intensity[which])

    def spans(self, spectra: int) -> list[slice]:
        edges = np.searchsorted(self.spectrum, np.arange(spectra + 1)).tolist()
        return list(map(slice, edges[:-1], edges[1:]))


@dataclass(frozen=True)
class Analyser:
    resolving_power: float | None  # at m/z 200; None for an ion trap
    bias_ppm: float
    floor: float  # weaker peaks are not recorded

    def peak_width(self, mz: Floats) -> Floats:
        """The full width at half height."""
        if self.resolving_power is None:
            return np.full(len(mz), _TRAP_WIDTH)
        return np.asarray(mz * np.sqrt(mz / 200) / self.resolving_power)

    def merge(self, lines: Peaks) -> Peaks:
        """Replace neighbours that have no valley between them by their sum, at their centre of mass."""
        peaks = Peaks.join([lines.select(lines.intensity > 0)])
        while len(peaks.mz) > 1:
            # Two equal Gaussians part at 2 sigma, and unequal ones later; this approximates that limit.
            sigmas = 2 + 0.8 * np.abs(np.diff(np.log(peaks.intensity))) ** (2 / 3)
            gap = np.diff(peaks.mz) * _WIDTH_IN_SIGMAS / (sigmas * self.peak_width(peaks.mz[1:]))
            gap[np.diff(peaks.spectrum) > 0] = np.inf
            # The closest pairs go first, so that a weak line cannot bridge two resolved peaks.
            joined = (gap < 1) & (gap <= np.r_[np.inf, gap[:-1]]) & (gap <= np.r_[gap[1:], np.inf])
            if not joined.any():
                break
            starts = np.flatnonzero(np.r_[True, ~joined])
            intensity = np.add.reduceat(peaks.intensity, starts)
            mz = np.add.reduceat(peaks.intensity * peaks.mz, starts) / intensity
            peaks = Peaks(peaks.spectrum[starts], mz, intensity)
        return peaks

    def measure(self, lines: Peaks, rng: np.random.Generator) -> Peaks:
        """Centroids. Scatter in m/z and in intensity grows as a peak nears the floor."""
        peaks = self.merge(lines)
        peaks = peaks.select(peaks.intensity > self.floor / 2)
        weakness = self.floor / peaks.intensity
        mz_error, intensity_error = rng.standard_normal((2, len(weakness)))
        if self.resolving_power is None:
            scatter = _TRAP_SCATTER * np.sqrt(1 + 3 * weakness)
        else:
            scatter = peaks.mz * 1e-6 * np.sqrt(0.4**2 + 3.0**2 * weakness)
        mz = peaks.mz * (1 + self.bias_ppm * 1e-6) + scatter * mz_error
        intensity = peaks.intensity * (1 + np.sqrt(0.03**2 + 0.2**2 * weakness) * intensity_error)
        measured = Peaks(peaks.spectrum, _single_precision(mz), _single_precision(intensity))
        return Peaks.join([measured.select(intensity >= self.floor)])

    def noise(self, low: Floats, high: Floats, per_spectrum: float, rng: np.random.Generator) -> Peaks:
        """Spikes just above the floor, in spectra with these m/z ranges."""
        spectrum = np.repeat(np.arange(len(low)), rng.poisson(per_spectrum, len(low)))
        intensity = self.floor * (1 + rng.exponential(0.35, len(spectrum)))
        return Peaks(spectrum, rng.uniform(low[spectrum], high[spectrum]), intensity)

    def profile(self, mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
        """One spectrum's centroids as Gaussians of the same height, on a fixed grid, with no zeros."""
        # The width grows as m/z to the power 1.5, so the grid is even in 1 / sqrt(m/z).
        scale = 2 * _POINTS_PER_WIDTH / self.peak_width(np.ones(1))[0]
        centres = scale / np.sqrt(mz)
        steps = np.rint(centres)[:, None] + np.arange(-5, 6)
        sigmas = (steps - centres[:, None]) * _WIDTH_IN_SIGMAS / _POINTS_PER_WIDTH
        grid, point = np.unique(-steps.ravel(), return_inverse=True)
        heights = np.bincount(point, (intensity[:, None] * np.exp(-(sigmas**2) / 2)).ravel())
        return _single_precision((scale / grid) ** 2), _single_precision(heights.astype(np.float64))


def _single_precision(values: Floats) -> Floats:
    """Instruments store no more digits than this, and the files compress better."""
    return values.astype(np.float32).astype(np.float64)
