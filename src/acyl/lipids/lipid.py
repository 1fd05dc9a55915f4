"""One model of a lipid for every level of detail, from its class to its double-bond positions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum

from acyl.chem import Formula
from acyl.errors import InputError
from acyl.lipids.chain import NO_LABELS, Chain, Link, label_change, residue


class Level(IntEnum):
    CLASS = 0
    SPECIES = 1
    CHAINS = 2
    SN = 3
    DOUBLE_BOND = 4


@dataclass(frozen=True)
class LipidClass:
    """A core with sites for chains. Its formula is `core` plus each chain's residue."""

    key: str
    name: str  # as in the `lipid_class` column; several keys may share one, as bile acid conjugates do
    title: str
    category: str
    core: Formula
    links: tuple[Link, ...]  # an ether chain may stand in for an acyl one
    prefix: str  # what a name has before its chains
    suffix: str = ""
    ordered: bool = False  # a chain's site follows from what it is, as base and N-acyl in a ceramide


@dataclass(frozen=True)
class Composition:
    """The sum over all chains. Here a vinyl ether counts as an ether and a double bond."""

    carbons: int = 0
    double_bonds: int = 0
    oxygens: int = 0
    ethers: int = 0
    labels: Formula = NO_LABELS


@dataclass(frozen=True)
class Lipid:
    lipid_class: LipidClass
    total: Composition | None = None
    chains: tuple[Chain, ...] = ()
    sn_known: bool = False

    @staticmethod
    def of_chains(
        lipid_class: LipidClass,
        chains: Iterable[Chain],
        *,
        sn_known: bool = False,
        labels: Formula = NO_LABELS,
    ) -> Lipid:
        """`labels` are those on the core; a chain carries its own."""
        listed = list(chains)
        if len(listed) != len(lipid_class.links):
            raise InputError(f"{lipid_class.name} has {len(lipid_class.links)} chain(s), not {len(listed)}")
        if not (sn_known or lipid_class.ordered):
            listed.sort(key=lambda chain: chain.order)
        for chain in listed:
            labels = labels + chain.labels if chain.labels else labels
        total = Composition(
            sum(chain.carbons for chain in listed),
            sum(chain.double_bonds + (chain.link is Link.ALKENYL) for chain in listed),
            sum(chain.oxygens for chain in listed),
            sum(chain.link.is_ether for chain in listed) - lipid_class.links.count(Link.ALKYL),
            labels,
        )
        return Lipid(lipid_class, total, tuple(listed), sn_known and not lipid_class.ordered)

    @property
    def level(self) -> Level:
        if self.total is None:
            return Level.CLASS
        if not self.chains:
            return Level.SPECIES
        if any(chain.bond_positions for chain in self.chains):
            return Level.DOUBLE_BOND
        return Level.SN if self.sn_known else Level.CHAINS

    @property
    def class_name(self) -> str:
        """`PC`, or `PC O-` for an ether."""
        return self.lipid_class.name + (" O-" if self.total and self.total.ethers else "")

    @property
    def core_labels(self) -> Formula:
        """The labels that are not known to be on a chain."""
        labels = self.total.labels if self.total else NO_LABELS
        for chain in self.chains:
            labels = labels - chain.labels if chain.labels else labels
        return labels

    @property
    def formula(self) -> Formula:
        if self.total is None:
            raise InputError(f"the class {self.lipid_class.name} has no single formula")
        total = self.total
        atoms = self.lipid_class.core + residue(
            self.lipid_class.links, total.carbons, total.double_bonds, total.oxygens
        )
        if total.ethers:
            atoms += Formula(H=2 * total.ethers, O=-total.ethers)
        return atoms + label_change(total.labels) if total.labels else atoms

    def at(self, level: Level) -> Lipid:
        """The same lipid with no more detail than `level`."""
        if level >= self.level:
            return self
        if level is Level.CLASS:
            return Lipid(self.lipid_class)
        if level is Level.SPECIES:
            return Lipid(self.lipid_class, self.total)
        return Lipid.of_chains(
            self.lipid_class,
            (replace(chain, bond_positions=()) for chain in self.chains),
            sn_known=self.sn_known and level is Level.SN,
            labels=self.core_labels,
        )
