"""The settings of a simulated study."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from acyl.errors import InputError
from acyl.simulate.lipidome import Lipid

Polarity = Literal["positive", "negative", "switching"]
MobilePhase = Literal["formate", "acetate"]

_POSITIVE = ("samples", "minutes", "resolving_power", "peak_seconds", "cycle_seconds", "isolation_width")
_NOT_NEGATIVE = ("blanks", "top_n", "drift_seconds", "variation", "unknowns", "noise_peaks", "seed")


@dataclass(frozen=True, kw_only=True)
class Design:
    """A data-dependent LC-MS/MS study on a reversed phase."""

    samples: int = 6  # the first half are controls, the rest cases
    blanks: int = 1
    lipids: Sequence[Lipid] | None = None  # if None, `plasma_lipids()`
    variation: float = 0.15  # between samples of a group, as the standard deviation of ln(amount)
    unknowns: int = 60  # compounds per polarity that are not lipids
    background: bool = True  # ions that are there all the time

    minutes: float = 8.0
    mobile_phase: MobilePhase = "formate"
    peak_seconds: float = 4.0  # full width at half height
    drift_seconds: float = 2.0  # the typical shift of a run

    polarity: Polarity = "positive"
    resolving_power: float = 70_000  # at m/z 200; it falls with the square root of m/z, as in an Orbitrap
    ms1_bias_ppm: float = 2.0
    ms2_bias_ppm: float = -3.0
    noise_peaks: int = 50  # per MS1 spectrum; MS/MS spectra get a fifth as many
    cycle_seconds: float = 0.7  # between MS1 spectra of one polarity
    top_n: int = 6
    isolation_width: float = 1.2  # full width, in m/z
    profile: bool = False  # of MS1; MS/MS is always centroided
    ion_trap: bool = False  # MS/MS at unit resolution, without the lowest part of the m/z range

    seed: int = 0

    def __post_init__(self) -> None:
        if self.lipids is not None:
            object.__setattr__(self, "lipids", tuple(self.lipids))
        for name, choices in (("polarity", get_args(Polarity)), ("mobile_phase", get_args(MobilePhase))):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}")
        for name in _POSITIVE:
            if not 0 < getattr(self, name) < math.inf:
                raise InputError(f"{name} must be above zero, not {getattr(self, name)}")
        for name in _NOT_NEGATIVE:
            if not 0 <= getattr(self, name) < math.inf:
                raise InputError(f"{name} must be zero or more, not {getattr(self, name)}")
        if not math.isfinite(self.ms1_bias_ppm + self.ms2_bias_ppm):
            raise InputError("an m/z bias must be a finite number")
        if self.cycle_seconds > self.minutes * 60:
            raise InputError("the run is shorter than one cycle")

    @property
    def polarities(self) -> tuple[int, ...]:
        return {"positive": (1,), "negative": (-1,), "switching": (1, -1)}[self.polarity]
