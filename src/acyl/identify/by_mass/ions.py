"""What a mass is searched as: an adduct, or the neutral molecule."""

import re
import warnings
from typing import NamedTuple

from acyl.chem import Adduct
from acyl.chem.adduct import TERM
from acyl.errors import InputError, InputNote

_CHARGES = {
    **dict.fromkeys(("H", "D", "Li", "Na", "K", "Ag", "NH4", "CH3"), 1),
    **dict.fromkeys(("HCOO", "HCO2", "CH3COO", "OAc", "F", "Cl", "Br", "I", "NO3", "HCO3", "OH"), -1),
    **dict.fromkeys(("H2O", "NH3", "CO2", "FA", "HCOOH", "Hac", "HAc", "CH3COOH", "ACN", "CH3OH"), 0),
}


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
    parts = re.fullmatch(r"\[?(\d?M[^\]]*?)(?:[+-]\d?e)?(?:\](\d?)([+-])?|([+-]))?", name[:80])
    if parts is None:
        return Ion.of(Adduct.parse(text))
    body, sign = parts[1], parts[3] or parts[4]
    if "H20" in body:
        raise InputError(f"the adduct {text!r} has H20, with a zero; water is H2O")
    if sign != "+":  # as an anion, +FA is the usual short form for formate, and +Ac for acetate
        body = re.sub(r"\+H?[Aa]c$", "+CH3COO", re.sub(r"\+FA$", "+HCOO", body))
    balance = _charge_of_terms(body)
    if not sign:
        if not balance:
            raise InputError(f"give the charge of the adduct {text!r}, as in [{body}]+ or [{body}]-")
        return Ion.of(Adduct.parse(_with_charge(body, balance)))
    adduct = Adduct.parse(f"[{body}]{parts[2] or ''}{sign}")
    if balance and balance != adduct.charge:
        note = f"{adduct} was taken as written, but its terms add up to {_with_charge(body, balance)}."
        warnings.warn(note, InputNote, stacklevel=2)
    return Ion.of(adduct)


def _charge_of_terms(body: str) -> int | None:
    terms = TERM.findall(body)
    if any(group not in _CHARGES for _, _, group in terms):
        return None
    return sum(int(sign + (times or "1")) * _CHARGES[group] for sign, times, group in terms)


def _with_charge(body: str, charge: int) -> str:
    return f"[{body}]{abs(charge) if abs(charge) > 1 else ''}{'+' if charge > 0 else '-'}"
