"""The polarity that a table shows."""

import re
from collections.abc import Sequence

_CHARGE = re.compile(r"\]\d*([+-])|[\w)]([+-])$")
_BARE_IONS = {
    1: re.compile(r"\[?\d?M?(-H2O)?\+\d?(H|NH4|Na|K|Li)(-\d?H2O)?\]?"),
    -1: re.compile(r"\[?\d?M?(-\d?H|-CH3|\+(HCOO|CH3COO|OAc|Cl|FA-H|Hac-H))\]?"),
}


def polarity_of(stated: Sequence[str], adducts: Sequence[str]) -> int:
    """By the words or signs that are stated, or else by the adducts. 0 for both polarities or neither."""
    signs = {_stated_sign(text) for text in set(stated)} - {0}
    signs = signs or {_adduct_sign(adduct) for adduct in set(adducts)} - {0}
    return signs.pop() if len(signs) == 1 else 0


def _stated_sign(text: str) -> int:
    word = text.casefold()
    return ("pos" in word or word in ("+", "1", "+1")) - ("neg" in word or word in ("-", "-1"))


def _adduct_sign(adduct: str) -> int:
    if charge := _CHARGE.search(adduct):
        return 1 if (charge[1] or charge[2]) == "+" else -1
    return next((sign for sign, pattern in _BARE_IONS.items() if pattern.fullmatch(adduct)), 0)
