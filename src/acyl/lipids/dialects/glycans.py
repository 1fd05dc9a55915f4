"""Glycosphingolipid classes, made from the sugars in their names."""

import re
from collections import Counter
from functools import cache

from acyl.chem import Formula
from acyl.lipids.chain import Link
from acyl.lipids.dialects.vocabulary import vocabulary
from acyl.lipids.lipid import LipidClass

_LINKAGES = re.compile(r"(?:alpha|beta|[\u03b1\u03b2])(?:\d-\d)?|[ab]\d-\d|[()-]")


def glycan_class(head: str) -> LipidClass | None:
    """`Fuc-GM1` is of the class `Hex3HexNAcdHexNeuAcCer`."""
    parts = _head_pattern().fullmatch(head)
    if parts is None:
        return None
    glycans = vocabulary("glycans")
    sugars = _LINKAGES.sub("", parts[1]) + glycans["cores"][parts[2]]
    if not sugars or _sugar_pattern().sub("", sugars):
        return None
    counts = Counter[str]()
    for sugar, count in _sugar_pattern().findall(sugars):
        counts[_residues()[sugar]] += int(count or 1)
    present = [name for name in glycans["residues"] if counts[name]]
    key = "".join(f"{name}{counts[name] if counts[name] > 1 else ''}" for name in present) + "Cer"
    core = sum((Formula.parse(glycans["residues"][n]["formula"]) * counts[n] for n in present), Formula())
    return LipidClass(key, key, "Glycosphingolipid", "SP", core, (Link.BASE, Link.ACYL), f"{key} ", "", True)


@cache
def _residues() -> dict[str, str]:
    listed = vocabulary("glycans")["residues"]
    return {member: name for name, entry in listed.items() for member in (name, *entry["members"])}


@cache
def _sugar_pattern() -> re.Pattern[str]:
    return re.compile(f"({'|'.join(sorted(_residues(), key=len, reverse=True))})([1-9]\\d?)?")


@cache
def _head_pattern() -> re.Pattern[str]:
    cores = "|".join(map(re.escape, vocabulary("glycans")["cores"]))
    return re.compile(rf"(.*?)({cores})(?:(?<=1)(?:[abc]|alpha|[abc]alpha))?(?:-?Cer)?")
