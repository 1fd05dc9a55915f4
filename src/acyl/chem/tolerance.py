"""Mass tolerances that carry their unit."""

import math
import re
from dataclasses import dataclass

from acyl.errors import InputError


@dataclass(frozen=True)
class _Amount:
    value: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.value) and self.value > 0):
            raise InputError(f"a tolerance must be a positive number, not {self.value}")


class Ppm(_Amount):
    def width(self, mz: float) -> float:
        """The largest deviation, in Da, at this m/z."""
        return mz * self.value * 1e-6

    def __str__(self) -> str:
        return f"{self.value:g} ppm"


class Da(_Amount):
    def width(self, mz: float) -> float:
        """The largest deviation, in Da, at any m/z."""
        return self.value

    def __str__(self) -> str:
        return f"{self.value:g} Da"


Tolerance = Ppm | Da


def parse_tolerance(text: str) -> Tolerance:
    """Read `5 ppm`, `0.01 Da` or `10mDa`. A bare number is refused: its unit would be a guess."""
    parts = re.fullmatch(
        r"([0-9]{0,9}[.,]?[0-9]{1,12}(?:e[+-]?[0-9]{1,2})?)\s*(ppm|da|mda)", text.strip().lower()
    )
    if parts is None:
        raise InputError(f"cannot read the tolerance {text[:40]!r}; write it like '5 ppm' or '0.01 Da'")
    value = float(parts[1].replace(",", "."))
    return Ppm(value) if parts[2] == "ppm" else Da(value / 1000 if parts[2] == "mda" else value)
