"""Which lipids a simulated sample holds, and how much of each."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from acyl.errors import InputError


@dataclass(frozen=True)
class Lipid:
    """A molecular species such as `PC 16:0/18:1`, `PE P-18:0/20:4` or `Cer 18:1;O2/24:0`.

    Chains take their positions in the order written, whether joined by `/` or `_`.
    """

    name: str
    amount: float = 10.0  # micromolar, in the control group
    log2_effect: float = 0.0  # case against control
    contamination: float = 0.0  # micromolar added to every run, blanks too
    rt_min: float | None = None  # the apex; if None, it follows from the structure

    def __post_init__(self) -> None:
        sizes = (self.amount, self.contamination, self.rt_min or 0.0)
        if not all(0 <= size < math.inf for size in sizes) or not math.isfinite(self.log2_effect):
            raise InputError(f"{self.name}: numbers must be finite, and amounts and times not negative")


@cache
def plasma_lipids() -> tuple[Lipid, ...]:
    """A made-up lipidome that resembles human plasma."""
    lines = (files("acyl.simulate") / "data" / "plasma.tsv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t")
    return tuple(
        Lipid(row["name"], float(row["amount"]), float(row["log2_effect"]), float(row["contamination"]))
        for row in rows
    )
