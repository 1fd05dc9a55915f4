"""What a mass is searched as: an adduct, or the neutral molecule."""

import re
from typing import NamedTuple

from acyl.chem import Adduct
from acyl.errors import InputError

_ANIONS = re.compile(r"-\d?H(?![A-Za-z0-9])|\+(HCOO|CH3COO|OAc|Cl|Br|NO3)|-CH3")


class Ion(NamedTuple):
    """m/z = per_mass * mass + offset"""

    name: str
    charge: int
    per_mass: float
    offset: float

    @staticmethod
    def of(adduct: Adduct) -> "Ion":
        return Ion(adduct.name, adduct.charge, adduct.molecules / abs(adduct.charge), adduct.mz(0))


NEUTRAL = Ion("M", 0, 1.0, 0.0)


def read_ion(text: str) -> Ion:
    """Also `M`, `neutral`, `[M-H+e]`, and an adduct without its brackets or charge, as in `M+NH4`."""
    name = "".join(text.split()).replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    if name.lower() in ("m", "[m]", "neutral"):
        return NEUTRAL
    parts = (
        re.fullmatch(r"\[?(\d?M[^\]]*?)(?:[+-]\d?e)?(?:\](\d?)([+-])?|([+-]))?", name)
        if len(name) < 80
        else None
    )
    if parts is None:
        return Ion.of(Adduct.parse(text))
    if sign := parts[3] or parts[4]:
        return Ion.of(Adduct.parse(f"[{parts[1]}]{parts[2] or ''}{sign}"))
    lone = re.fullmatch(r"\d?M[+-](\d?)[A-Za-z][A-Za-z0-9]*(?:-\d?H2O)?", parts[1])
    if lone is None:  # in M+2Na-H and M+FA-H, the terms do not show the charge at a glance
        raise InputError(f"give the charge of the adduct {text!r}, as in [{parts[1]}]+ or [{parts[1]}]-")
    return Ion.of(Adduct.parse(f"[{parts[1]}]{lone[1]}{'-' if _ANIONS.search(parts[1]) else '+'}"))
