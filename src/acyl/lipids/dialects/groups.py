"""Read the functional groups, rings and branches of the 2020 shorthand."""

import re
from functools import cache

from acyl.chem import Formula
from acyl.errors import InputError
from acyl.lipids.chain import NO_ATOMS, Group
from acyl.lipids.dialects.vocabulary import vocabulary

_SIMPLE = re.compile(r"(\d{0,2})([A-Za-z]+2?)(?:\[[RS]\])?|\(([A-Za-z]+2?)\)([1-9]\d?)")
_COUNTED = re.compile(r"(Me|OH|oxo)([2-9])")  # RefMet leaves out the brackets of (Me)2
_COUNTS = r"(\d{1,2}):(\d{1,2})(?:\([\dEZ,]+\))?(?:;(.+))?"
_RING = re.compile(rf"\[(?:(\d{{1,2}})-(\d{{1,2}}))?([ONSC]{{0,3}})cy{_COUNTS}\]")
_BRANCH = re.compile(rf"\d{{0,2}}([ON]?)\((FA ?)?{_COUNTS}\)(?:\[[RS]\])?")
_OXYGENS = re.compile(r"O(\d?)")
_MARKS = re.compile(r"[][();,]")


def split_outside_brackets(text: str) -> list[str]:
    """Split at the commas and semicolons that no bracket encloses."""
    pieces, depth, start = [], 0, 0
    for mark in _MARKS.finditer(text):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if depth == 0 and mark[0] in ";,":
            pieces.append(text[start : mark.start()])
            start = mark.end()
    return [*pieces, text[start:]]


def read_group(text: str) -> Group:
    """`12OH[S]`, `(Me)3`, `[8-12cy5:0;9oxo]`, `2(20:0)` or `9O(FA 16:0)`."""
    if (simple := _SIMPLE.fullmatch(text)) and (one := named_groups().get(simple[2] or simple[3])):
        n = int(simple[4] or 1)
        atoms = one.heteroatoms * n if one.heteroatoms else NO_ATOMS
        return Group(one.name, text, one.carbons * n, one.double_bonds * n, one.oxygens * n, atoms)
    if counted := _COUNTED.fullmatch(text):
        return read_group(f"({counted[1]}){counted[2]}")
    if ring := _RING.fullmatch(text):
        first, last, bridge, size, bonds, inner = ring.groups()
        # The ring's atoms that are neither the chain's nor a named bridge are carbons of its own.
        own = int(size) - (int(last) - int(first) + 1) - len(bridge) if first else 0
        if own >= 0:
            atoms = Formula(N=bridge.count("N"), S=bridge.count("S"))
            return _with_inner(
                Group("cy", text, own + bridge.count("C"), int(bonds) + 1, bridge.count("O"), atoms), inner
            )
    if branch := _BRANCH.fullmatch(text):
        bridge, acyl, carbons, bonds, inner = branch.groups()
        carbonyls = 1 if acyl else 0
        oxygens, atoms = carbonyls + (bridge == "O"), Formula(N=int(bridge == "N"))
        name = f"{bridge}({acyl or ''})"
        return _with_inner(Group(name, text, int(carbons), int(bonds) + carbonyls, oxygens, atoms), inner)
    raise InputError(f"cannot read {text[:40]!r} as a functional group")


@cache
def named_groups() -> dict[str, Group]:
    return {
        name: Group(name, name, **entry | {"heteroatoms": Formula.parse(entry.get("heteroatoms", ""))})
        for name, entry in vocabulary("groups").items()
    }


def _with_inner(outer: Group, inner: str | None) -> Group:
    parts = [outer]
    for text in split_outside_brackets(inner) if inner else ():
        plain = _OXYGENS.fullmatch(text)
        parts.append(Group("O", text, oxygens=int(plain[1] or 1)) if plain else read_group(text))
    return Group(
        outer.name,
        outer.text,
        sum(part.carbons for part in parts),
        sum(part.double_bonds for part in parts),
        sum(part.oxygens for part in parts),
        sum((part.heteroatoms for part in parts if part.heteroatoms), NO_ATOMS),
    )
