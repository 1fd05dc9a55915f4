"""How far measured m/z values lie from true ones, as learned from confident identifications."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from acyl.arrays import Floats
from acyl.chem import Da, Ppm, Tolerance

KNEE_MZ = 250.0  # below this, errors stop shrinking with m/z
_LEAST_ERRORS = 12
_WINDOW_SIGMAS = 3.5


@dataclass(frozen=True)
class MassErrors:
    """Two normal components about a bias: most ions are measured well, and weak ones less so."""

    bias: float
    narrow: float
    wide: float
    wide_share: float
    in_ppm: bool
    window: float
    measured: int = 0  # how many errors this was fitted to

    @property
    def tolerance(self) -> Tolerance:
        rounded = float(f"{self.window:.2g}")
        return Ppm(rounded) if self.in_ppm else Da(rounded)

    @property
    def sigma(self) -> float:
        return float(np.sqrt((1 - self.wide_share) * self.narrow**2 + self.wide_share * self.wide**2))

    @staticmethod
    def within(tolerance: Tolerance) -> MassErrors:
        return MassErrors(
            0, tolerance.value / 5, tolerance.value / 2.5, 0.5, isinstance(tolerance, Ppm), tolerance.value
        )

    def unit(self, mz: Floats) -> Floats:
        """The Da in one unit of this model."""
        return np.maximum(mz, KNEE_MZ) * 1e-6 if self.in_ppm else np.ones_like(mz)

    def density(self, mz: Floats, observed: Floats) -> Floats:
        """The probability per Da of measuring `observed` for ions at `mz`."""
        unit = self.unit(mz)
        narrow, wide = self._components((observed - mz) / unit)
        return np.asarray((narrow + wide) / unit)

    def fitted(self, mz: Floats, observed: Floats) -> MassErrors:
        """This model refitted to measured ions; with few of them it stays close to what it was."""
        errors = (observed - mz) / self.unit(mz)
        if len(errors) < _LEAST_ERRORS:
            return self
        floor = 0.7 if self.in_ppm else 0.03
        bias = float(np.median(errors))
        spread = max(float(np.quantile(np.abs(errors - bias), 0.8)), floor)
        widest = 2 * spread + self.wide / np.sqrt(len(errors))
        model = replace(self, bias=bias, narrow=spread / 2, wide=spread * 1.5, wide_share=0.4)
        for _ in range(15):
            narrow, wide = model._components(errors)
            stray = 0.05 / (2 * self.window)  # wrong matches and merged peaks lie anywhere in the window
            narrow, wide = narrow / (narrow + wide + stray), wide / (narrow + wide + stray)
            squares = (errors - bias) ** 2
            narrow_sigma = max(np.sqrt(narrow @ squares / (narrow.sum() + 1e-9)), floor)
            # One made-up error of the starting width keeps a small sample from claiming too much.
            wide_sigma = min(np.sqrt((wide @ squares + self.wide**2) / (wide.sum() + 1)), widest)
            share = float(np.clip(wide.sum() / (wide.sum() + narrow.sum()), 0.15, 0.85))
            model = replace(
                model,
                narrow=float(narrow_sigma),
                wide=float(max(wide_sigma, 2 * narrow_sigma)),
                wide_share=share,
            )
        return replace(
            model, window=min(_WINDOW_SIGMAS * model.wide, 1.3 * self.window), measured=len(errors)
        )

    def record(self) -> tuple[float, ...]:
        return (
            self.bias,
            self.narrow,
            self.wide,
            self.wide_share,
            self.window,
            KNEE_MZ if self.in_ppm else 0.0,
        )

    def _components(self, errors: Floats) -> tuple[Floats, Floats]:
        def normal(sigma: float, share: float) -> Floats:
            return np.asarray(
                share * np.exp(-0.5 * ((errors - self.bias) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))
            )

        return normal(self.narrow, 1 - self.wide_share), normal(self.wide, self.wide_share)


# Where the search starts, before anything is known about the instrument.
ACCURATE_PRECURSORS = MassErrors(0, 4, 12, 0.5, True, 35)
ACCURATE_FRAGMENTS = MassErrors(0, 7, 18, 0.5, True, 50)
NOMINAL_PRECURSORS = MassErrors(0, 0.18, 0.4, 0.3, False, 0.9)
NOMINAL_FRAGMENTS = MassErrors(0, 0.12, 0.25, 0.3, False, 0.55)
