"""Read the part of a name that comes before its chains."""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from acyl.lipids.chain import Link
from acyl.lipids.classes import ClassBook
from acyl.lipids.dialects.chains import Site
from acyl.lipids.dialects.glycans import glycan_class
from acyl.lipids.dialects.sterols import ester_class
from acyl.lipids.dialects.vocabulary import by_word, vocabulary, word_key
from acyl.lipids.lipid import LipidClass

USUAL_BASE = "18:1;O2"
_ETHER_AFFIX = re.compile(r"([OP])-(.+)|([ep])(L?P[A-Z])|(.+?)[ _-]([OPop])-?|(.+)([OP])-|(.+)(O)")
_CERAMIDE_CODE = re.compile(r"(.*Cer)[ _(-]?(N|A|B|H|O|EO|EB)(DS|S|P|H)\)?")
_CODED_BASES = {"S": USUAL_BASE, "DS": "18:0;O2", "P": "18:0;O3", "H": "18:1;O3"}
_REDUNDANT = re.compile(r"^ganglioside |-NANA$|\(1\)$|\(OH\)$(?<=P[A-Z]\(OH\))", re.IGNORECASE)


@dataclass(frozen=True)
class Head:
    lipid_class: LipidClass
    isomer: str = ""
    ether: str = ""  # "O-", "P-" or "dO-", where the head says so
    base: str = USUAL_BASE  # what a name means that leaves its base out
    n_acyl: str = ""  # a ceramide's code: N plain, A, B, H or O hydroxy, EO or EB esterified
    oxidised: bool = False

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        kind = self.lipid_class
        return tuple(Site(link, link is Link.BASE and bool(kind.core)) for link in kind.links)

    @cached_property
    def backbone(self) -> Site | None:
        return next((site for site in self.sites if site.link.is_backbone), None)

    @cached_property
    def is_plain(self) -> bool:
        """Whether the chains say all there is to say."""
        return not (self.ether or self.n_acyl or self.oxidised or self.lipid_class.key == "FAHFA")


@lru_cache(maxsize=4)
def heads_of(book: ClassBook) -> "Heads":
    return Heads(book)


class Heads:
    def __init__(self, book: ClassBook) -> None:
        words = vocabulary("heads")
        self._book = book
        self._lyso: dict[str, str] = words["lyso"]
        self._aliases = by_word(words["aliases"])
        self._bases = by_word(words["bases"])
        self._ethers = by_word(words["ethers"])
        self._known = {word_key(kind.name): Head(kind) for kind in reversed(book.classes.values())}
        self._known |= {word_key(key): Head(kind) for key, kind in book.classes.items()}
        for key, isomers in words["isomers"].items():
            for isomer in isomers if key in book.classes else ():
                self._known.setdefault(word_key(isomer), Head(book.classes[key], isomer))

    def find(self, text: str) -> Head | None:
        text = _REDUNDANT.sub("", text.strip().replace("[", "(").replace("]", ")"))
        # PI-P is a plasmalogen and PIP is not, so ethers are tried while the hyphens are still there.
        return self._ether(text) or self._listed(text) or self._composed(text)

    def lyso(self, head: Head) -> Head | None:
        kind = self._book.classes.get(self._lyso.get(head.lipid_class.key, ""))
        return replace(head, lipid_class=kind, isomer="") if kind else None

    def _listed(self, text: str) -> Head | None:
        key = word_key(text)
        if key in self._known or key not in self._aliases:
            return self._known.get(key)
        meant = self._aliases[key]
        head = self._known.get(word_key(meant)) or self._composed(meant)
        if head is None and meant.startswith(("SE ", "ASG ")):
            name, sterol = meant.split()
            head = Head(ester_class(name, sterol, self._book))
        return head and replace(head, base=self._bases.get(key, USUAL_BASE))

    def _ether(self, text: str) -> Head | None:
        if not (parts := _ETHER_AFFIX.fullmatch(text)) or (parts[8] and self._listed(text)):
            return None
        letter, rest = sorted(filter(None, parts.groups()), key=len)
        head = self._listed(rest) or self._composed(rest)
        if head is None or head.lipid_class.category not in ("GL", "GP"):
            return None
        return replace(head, ether="P-" if letter in "Pp" else "O-")

    def _composed(self, text: str) -> Head | None:
        key = word_key(text)
        if key.startswith("lyso") and (head := self._listed(key[4:])):
            return self.lyso(head)
        if key.startswith("ox") and (head := self._listed(key[2:]) or self._composed(key[2:])):
            return replace(head, oxidised=True)
        for word, ether in self._ethers.items():
            if key.startswith(word) and (head := self.find(key.removeprefix(word))):
                return replace(head, ether=ether)
        if (code := _CERAMIDE_CODE.fullmatch(text)) and (head := self._listed(code[1])):
            return replace(head, n_acyl=code[2], base=_CODED_BASES[code[3]])
        if kind := glycan_class(text):
            return Head(self._book.classes.get(kind.key, kind), "" if text == kind.key else text)
        return None
