"""From a lipid's name to its chains, its formula and its shorthand."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from acyl.chem import Formula
from acyl.errors import InputError

Linkage = Literal["acyl", "alkyl", "alkenyl", "sphingoid"]

_CHAIN = re.compile(r"(O-|P-)?([1-9][0-9]?):([0-9])(;O2)?")
_LINKAGES: dict[tuple[str | None, str | None], Linkage] = {
    (None, None): "acyl",
    ("O-", None): "alkyl",
    ("P-", None): "alkenyl",
    (None, ";O2"): "sphingoid",
}
_WATER = Formula(H=2, O=1)


@cache
def class_table() -> dict[str, Any]:
    return tomllib.loads((files("acyl.simulate") / "data" / "classes.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Chain:
    linkage: Linkage
    carbons: int
    double_bonds: int  # with the vinyl ether bond of a plasmalogen

    @property
    def is_ether(self) -> bool:
        return self.linkage in ("alkyl", "alkenyl")

    @property
    def formula(self) -> Formula:
        """The free fatty acid, fatty alcohol or sphingoid base."""
        hydrogens = 2 * (self.carbons - self.double_bonds)
        if self.linkage == "sphingoid":
            return Formula(C=self.carbons, H=hydrogens + 3, N=1, O=2)
        if self.is_ether:
            return Formula(C=self.carbons, H=hydrogens + 2, O=1)
        return Formula(C=self.carbons, H=hydrogens, O=2)

    def __str__(self) -> str:
        prefix, suffix = "O-" if self.is_ether else "", ";O2" if self.linkage == "sphingoid" else ""
        return f"{prefix}{self.carbons}:{self.double_bonds}{suffix}"


@dataclass(frozen=True)
class Molecule:
    """Its shorthand counts a plasmalogen as the ether with one more double bond."""

    head: str
    chains: tuple[Chain, ...]

    @property
    def formula(self) -> Formula:
        core = Formula.parse(class_table()[self.head]["core"])
        return sum((chain.formula - _WATER for chain in self.chains), core)

    @property
    def lipid_class(self) -> str:
        return f"{self.head} O-" if self.chains[0].is_ether else self.head

    @property
    def species(self) -> str:
        carbons = sum(chain.carbons for chain in self.chains)
        double_bonds = sum(chain.double_bonds for chain in self.chains)
        return f"{self.head} {Chain(self.chains[0].linkage, carbons, double_bonds)}"

    @property
    def chain_names(self) -> str:
        ordered = sorted(self.chains, key=lambda c: (c.linkage == "acyl", c.carbons, c.double_bonds))
        return "_".join(map(str, ordered))


def parse_molecule(name: str) -> Molecule:
    head, _, written = name.partition(" ")
    entry = class_table().get(head)
    if entry is None:
        known = ", ".join(key for key in class_table() if " " not in key)
        raise InputError(f"cannot simulate {name!r}: the classes are {known}")
    chains = tuple(_parse_chain(text, name) for text in re.split("[_/]", written))
    if len(chains) != entry["chains"]:
        raise InputError(f"cannot simulate {name!r}: {head} has {entry['chains']} chain(s); write each")
    if entry.get("sphingoid"):
        first = {"sphingoid"}
    else:
        first = {"acyl"} if head in ("FA", "CE", "CAR") else {"acyl", "alkyl", "alkenyl"}
    if chains[0].linkage not in first or any(chain.linkage != "acyl" for chain in chains[1:]):
        raise InputError(f"cannot simulate {name!r}: these kinds of chain do not fit {head} in this order")
    return Molecule(head, chains)


def _parse_chain(text: str, name: str) -> Chain:
    parts = _CHAIN.fullmatch(text)
    linkage = _LINKAGES.get((parts[1], parts[4])) if parts else None
    if parts is None or linkage is None or 2 * int(parts[3]) >= int(parts[2]):
        raise InputError(f"cannot simulate {name!r}: write chains like 18:1, O-16:0, P-18:0 or 18:1;O2")
    return Chain(linkage, int(parts[2]), int(parts[3]) + (linkage == "alkenyl"))
