"""The families of species that a search by mass covers: a class with so many ethers, oxygens and labels."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from acyl.arrays import Bools, Floats, Ints
from acyl.chem import Formula
from acyl.definitions import Section, packaged_texts
from acyl.errors import InputError
from acyl.identify.rules import RuleBook
from acyl.identify.species_weights import SUMS, species_priors
from acyl.lipids.chain import NO_LABELS, Link
from acyl.lipids.classes import Subclass
from acyl.lipids.lipid import Composition, Lipid, LipidClass
from acyl.lipids.shorthand import write_name

MODIFICATIONS = {
    "OH": (1, 0),
    "CHO": (1, 1),
    "COOH": (2, 1),
}  # oxygens added, and the C=O among the double bonds
_MOST_CARBONS, _MOST_BONDS = (0, 60, 76, 98, 110), (0, 12, 14, 20, 26)  # by the number of chains
_LYSO_CARBONS = 36
_SAME_MASSES = {
    "glccer": "HexCer",
    "galcer": "HexCer",
    "laccer": "Hex2Cer",
    "tag": "TG",
    "dag": "DG",
    "mag": "MG",
}
_SAME_MASSES |= {"cholesterol": "ST", "ffa": "FA", "sph": "SPB", "s1p": "SPBP"}
_UNLISTED_SHARE = 1e-5  # of its class, for a species that the chain pools cannot make
_PLACEHOLDER = Composition(987, 654)


@dataclass(frozen=True, eq=False)
class Family:
    lipid_class: LipidClass
    ethers: int = 0
    oxygens: int = 0
    labels: Formula = NO_LABELS
    subclasses: tuple[Subclass, ...] = ()
    commonness: float = 0.001  # for its species that no subclass makes
    least_bonds: int = 0
    bounds: tuple[int, int] | None = None  # most carbons and double bonds, possible or not

    def species(self, carbons: int, bonds: int) -> Lipid:
        return Lipid(self.lipid_class, Composition(carbons, bonds, self.oxygens, self.ethers, self.labels))

    @cached_property
    def empty(self) -> Lipid:
        return self.species(0, 0)

    @property
    def is_closed(self) -> bool:
        """Whether only the species of its pools exist, as for sterols and labelled standards."""
        return Link.STEROL in self.lipid_class.links or any(subclass.labels for subclass in self.subclasses)

    @cached_property
    def carbons(self) -> range:
        links = self.lipid_class.links
        lyso = links == (Link.ACYL,) and self.lipid_class.category in ("GP", "GL")
        least = sum(12 if link is Link.BASE else 2 for link in links) - (len(links) > 1) * 2 * (
            Link.BASE in links
        )
        return range(least - self.ethers, (_LYSO_CARBONS if lyso else _MOST_CARBONS[len(links)]) + 1)

    @property
    def most_bonds(self) -> int:
        return _MOST_BONDS[len(self.lipid_class.links)]

    def is_possible(self, carbons: Ints, bonds: Ints) -> Bools:
        """Within the usual lengths, with double bonds at least three carbons apart."""
        spaced = (3 * bonds < carbons) | (bonds == 0)
        return np.asarray(
            spaced
            & (bonds <= self.most_bonds)
            & (carbons >= self.carbons.start)
            & (carbons < self.carbons.stop)
        )

    def priors(self, carbons: Ints, bonds: Ints) -> Floats:
        """How often each species is met, with all of PC at 1; 0 where a closed family lacks it."""
        possible = self.is_possible(carbons, bonds)
        priors = (
            np.zeros(len(carbons))
            if self.is_closed
            else self.commonness * _UNLISTED_SHARE * np.where(possible, 1, 1e-3)
        )
        packed = np.ravel_multi_index((carbons, bonds, np.full(len(bonds), self.oxygens)), SUMS, mode="clip")
        for subclass in self.subclasses:
            sums, _, shares = species_priors(subclass.pools)
            places = np.searchsorted(sums, packed).clip(max=len(sums) - 1)
            priors += np.where(sums[places] == packed, subclass.commonness * shares[places], 0)
        return priors

    @cached_property
    def name_template(self) -> str:
        """For `str.format`, with carbons and double bonds; far quicker than writing each species."""
        name = write_name(self.species(_PLACEHOLDER.carbons, _PLACEHOLDER.double_bonds))
        return name.replace("{", "{{").replace("}", "}}").replace("987:654", "{}:{}")

    @cached_property
    def formula_parts(self) -> tuple[int, int, str, str]:
        """Its carbons and hydrogens without chain atoms, and the text that follows each."""
        formula = self.empty.formula
        heavy_carbon = Formula({"[13C]": formula.count("[13C]")})
        rest = formula - Formula(C=formula.count("C"), H=formula.count("H")) - heavy_carbon
        return formula.count("C"), formula.count("H"), str(heavy_carbon), str(rest)


@cache
def all_families(book: RuleBook) -> tuple[Family, ...]:
    families: dict[Lipid, Family] = {}

    def add(family: Family) -> None:
        known = families.get(family.empty)
        if known:
            family = replace(
                known,
                subclasses=known.subclasses + family.subclasses,
                commonness=max(known.commonness, family.commonness),
            )
        families[family.empty] = family

    for subclass in book.classes.subclasses.values():
        for oxygens in np.unique(species_priors(subclass.pools)[0] % SUMS[2]).tolist():
            add(
                Family(
                    subclass.lipid_class,
                    subclass.ethers,
                    oxygens,
                    subclass.labels,
                    (subclass,),
                    subclass.commonness,
                )
            )
    for name, text in packaged_texts(__package__).items():
        for entry in Section.parse(text, name).listed("family"):
            for key in entry.texts("classes"):
                for ethers in entry.get("ethers", list, [0]):
                    for oxygens in entry.get("oxygens", list, [0]):
                        add(
                            Family(
                                book.classes.classes[key],
                                ethers,
                                oxygens,
                                commonness=entry.number("commonness"),
                            )
                        )
    return tuple(families.values())


def note_preset(book: RuleBook) -> list[Family]:
    """PS, LPS, LPS O- and LPS O-;O, as far out as the published annotation of PS lipids goes."""
    known = {family.empty: family for family in all_families(book)}
    wanted = [
        Family(book.classes.classes[key], ethers, oxygens)
        for key, ethers, oxygens in (("PS", 0, 0), ("LPS", 0, 0), ("LPS", 1, 0), ("LPS", 1, 1))
    ]
    return [replace(known.get(family.empty, family), bounds=(57, 46)) for family in wanted]


def select_families(book: RuleBook, names: Sequence[str]) -> list[Family]:
    """By class (`PC`, `PC O-`), subclass (`oxPC`) or category (`SP`). A class leaves out its ethers."""
    families = all_families(book)
    if not names:
        return list(families)
    chosen: dict[Family, None] = {}
    for name in names:
        wanted = _plain(_SAME_MASSES.get(_plain(name), name)).replace("p-", "o-")  # a plasmalogen is an ether
        by_class = [
            f
            for f in families
            if wanted in (_plain(f.empty.class_name), _plain(f.lipid_class.key) + "o-" * bool(f.ethers))
        ]
        found = by_class or [
            f
            for f in families
            if wanted in (_plain(f.lipid_class.category), *(_plain(s.name) for s in f.subclasses))
        ]
        unsearched = [kind for kind in book.classes.classes.values() if _plain(kind.key) == wanted]
        found = found or [Family(kind, oxygens=2 * (Link.BASE in kind.links)) for kind in unsearched]
        if not found:
            known = {_plain(f.empty.class_name): f.empty.class_name for f in families}
            nearest = difflib.get_close_matches(wanted, known, n=1, cutoff=0)[0]
            raise InputError(f"there is no class {name!r}; the nearest is {known[nearest]!r}")
        chosen |= dict.fromkeys(found)
    return list(chosen)


def with_modifications(families: Iterable[Family], modifications: Sequence[str]) -> list[Family]:
    """Also each family with one hydroxy, aldehyde or carboxy group more."""
    result = {family.empty: family for family in families}
    plain = [
        f
        for f in result.values()
        if f.lipid_class.links and not f.is_closed and (not f.oxygens or Link.BASE in f.lipid_class.links)
    ]
    for modification in modifications:
        if modification.upper() not in MODIFICATIONS:
            raise InputError(f"a modification is one of {', '.join(MODIFICATIONS)}, not {modification!r}")
        oxygens, carbonyls = MODIFICATIONS[modification.upper()]
        for family in plain:
            modified = replace(family, oxygens=family.oxygens + oxygens, subclasses=(), least_bonds=carbonyls)
            if result.setdefault(modified.empty, modified).least_bonds > carbonyls:
                result[modified.empty] = modified
    return list(result.values())


def with_deuterium(families: Iterable[Family], atoms: int) -> list[Family]:
    """Each unlabelled family with so many deuterium atoms instead."""
    if not 0 < atoms < 100:
        raise InputError("the number of deuterium atoms must be from 1 to 99")
    return [replace(family, labels=Formula(D=atoms)) for family in families if not family.labels]


def plausibility(prior: float) -> str:
    return "common" if prior > 1e-3 else "uncommon" if prior > 2e-5 else "rare"


def _plain(name: str) -> str:
    return re.sub(r"\s", "", name).lower()
