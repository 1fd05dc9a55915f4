"""One model of a lipid for every level of detail, from its class to its double-bond positions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from operator import attrgetter

from acyl.chem import Formula
from acyl.errors import InputError
from acyl.lipids.chain import NO_ATOMS, NO_LABELS, Chain, Link, heteroatom_change, label_change, residue

_ALKENYL, _ALKYL = Link.ALKENYL, Link.ALKYL  # looking up an enum's member is slow
_ORDER = attrgetter("order")


class Level(IntEnum):
    CLASS = 0
    SPECIES = 1
    CHAINS = 2
    SN = 3
    DOUBLE_BOND = 4  # and functional groups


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

    @cached_property
    def one_carbon_form(self) -> Formula:
        """The formula of the species 1:0;O. It has C, H and O, so others follow by changing their counts."""
        return self.core + residue(self.links, 1, 0, 1)

    @cached_property
    def alkyl_sites(self) -> int:
        return self.links.count(Link.ALKYL)


@dataclass(frozen=True)
class Composition:
    """The sum over all chains. Here a vinyl ether counts as an ether and a double bond."""

    carbons: int = 0
    double_bonds: int = 0
    oxygens: int = 0
    ethers: int = 0
    labels: Formula = NO_LABELS
    heteroatoms: Formula = NO_ATOMS

    @staticmethod
    def of_chains(
        lipid_class: LipidClass, chains: Iterable[Chain], labels: Formula = NO_LABELS
    ) -> Composition:
        carbons = double_bonds = oxygens = ethers = 0
        heteroatoms = NO_ATOMS
        for chain in chains:
            carbons += chain.carbons
            double_bonds += chain.double_bonds
            oxygens += chain.oxygens
            if chain.link is _ALKYL:
                ethers += 1
            elif chain.link is _ALKENYL:
                ethers += 1
                double_bonds += 1
            if chain.labels is not NO_LABELS and chain.labels:
                labels += chain.labels
            if chain.heteroatoms is not NO_ATOMS:
                heteroatoms += chain.heteroatoms
        return Composition(
            carbons, double_bonds, oxygens, ethers - lipid_class.alkyl_sites, labels, heteroatoms
        )


@dataclass(frozen=True)
class Lipid:
    lipid_class: LipidClass
    total: Composition | None = None
    chains: tuple[Chain, ...] = ()
    sn_known: bool = False
    free_sites: tuple[int, ...] = ()  # where a name has 0:0 among its chains, from 0
    partial_sums: tuple[Chain, ...] = ()  # in place of chains: `TG 16:0_36:3`, or the one of `PE P-38:4`
    isomer: str = ""  # of the head group, where more is known than the class: GlcCer, GD1a

    @staticmethod
    def of_chains(
        lipid_class: LipidClass,
        chains: Iterable[Chain],
        *,
        sn_known: bool = False,
        labels: Formula = NO_LABELS,
        free_sites: tuple[int, ...] = (),
        isomer: str = "",
    ) -> Lipid:
        """`labels` are those on the core; a chain carries its own."""
        listed = list(chains)
        if len(listed) != len(lipid_class.links):
            raise InputError(f"{lipid_class.name} has {len(lipid_class.links)} chain(s), not {len(listed)}")
        if not (sn_known or lipid_class.ordered):
            listed.sort(key=_ORDER)
        total = Composition.of_chains(lipid_class, listed, labels)
        sn_known = sn_known and not lipid_class.ordered
        return Lipid(lipid_class, total, tuple(listed), sn_known, free_sites if sn_known else (), (), isomer)

    @property
    def level(self) -> Level:
        if self.total is None:
            return Level.CLASS
        if not self.chains:
            return Level.SPECIES
        if any(chain.bond_positions or chain.groups for chain in self.chains):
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
        for chain in self.chains or self.partial_sums:
            labels = labels - chain.labels if chain.labels else labels
        return labels

    @property
    def formula(self) -> Formula:
        if self.total is None:
            raise InputError(f"the class {self.lipid_class.name} has no single formula")
        total = self.total
        carbons = total.carbons - 1
        atoms = self.lipid_class.one_carbon_form.plus_cho(
            carbons, 2 * (carbons - total.double_bonds + total.ethers), total.oxygens - total.ethers - 1
        )
        if total.heteroatoms is not NO_ATOMS:
            atoms += heteroatom_change(total.heteroatoms)
        return atoms if total.labels is NO_LABELS else atoms + label_change(total.labels)

    def at(self, level: Level) -> Lipid:
        """The same lipid with no more detail than `level`."""
        if level is Level.CLASS:
            return Lipid(self.lipid_class)
        if level is Level.SPECIES:
            return Lipid(self.lipid_class, self.total)
        if level >= self.level:
            return self
        return Lipid.of_chains(
            self.lipid_class,
            (chain.without_positions() for chain in self.chains),
            sn_known=self.sn_known and level is Level.SN,
            labels=self.core_labels,
            free_sites=self.free_sites,
            isomer=self.isomer,
        )
