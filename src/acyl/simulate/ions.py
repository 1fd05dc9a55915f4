"""The ions that a lipid gives in the source, and their fragments. classes.toml explains the notation."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from acyl.chem import ELECTRON_MASS, Formula
from acyl.simulate.design import MobilePhase
from acyl.simulate.molecule import Chain, Molecule, class_table

_LABEL = re.compile(r"\[(.+)\]([0-9]?)([+-])")
_TERM = re.compile(r"([+-]?)([0-9]?)([A-Za-z][A-Za-z0-9]*)")
_CHAIN_WORD = re.compile(r"FA[1-4]?|PUFA|ALK|LCB")
_ANIONS = {"formate": "HCOO", "acetate": "CH3COO"}
_ETHER_SUFFIXES = {"alkyl": " O-", "alkenyl": " P-"}

Fragments = tuple[tuple[Formula, float], ...]  # singly charged, each with its relative height
_Words = dict[str, Sequence[Formula]]


@dataclass(frozen=True)
class Ion:
    label: str
    formula: Formula
    charge: int
    response: float  # the height of its monoisotopic peak, relative to the compound's signal
    fragments: Fragments
    in_source: bool = False

    @property
    def polarity(self) -> int:
        return 1 if self.charge > 0 else -1

    @property
    def mz(self) -> float:
        return (self.formula.mass - self.charge * ELECTRON_MASS) / abs(self.charge)


@lru_cache(maxsize=2048)
def lipid_ions(molecule: Molecule, mobile_phase: MobilePhase, polarity: int) -> tuple[Ion, ...]:
    table = class_table()
    variant = molecule.head + _ETHER_SUFFIXES.get(molecule.chains[0].linkage, "")
    entries = table[molecule.head]["ions"] | table.get(variant, {}).get("ions", {})
    words = _chain_words(molecule.chains) | {"M": [molecule.formula]}
    ions = []
    for written, entry in entries.items():
        label = written.replace("X", _ANIONS[mobile_phase])
        ((expression, charges, sign),) = _LABEL.findall(label)
        charge = int(sign + (charges or "1"))
        if charge * polarity < 0:
            continue
        formulas = list(_evaluate(expression, words))
        for formula in dict.fromkeys(formulas):
            acids = list(words["FA"])
            if expression.endswith("-FA"):  # the chain that was lost gives no fragments
                del acids[formulas.index(formula)]
            fragments = _fragments(entry.get("spectrum", "ion 1"), words | {"ion": [formula], "FA": acids})
            response = entry["response"] * formulas.count(formula)
            ions.append(Ion(label, formula, charge, response, fragments, entry.get("in_source", False)))
    return tuple(ions)


def _chain_words(chains: Sequence[Chain]) -> _Words:
    acyls = {place: chain for place, chain in enumerate(chains, 1) if chain.linkage == "acyl"}
    return {
        "FA": [chain.formula for chain in acyls.values()],
        "PUFA": [chain.formula for chain in acyls.values() if chain.double_bonds >= 4],
        "ALK": [chain.formula for chain in chains if chain.is_ether],
        "LCB": [chain.formula for chain in chains if chain.linkage == "sphingoid"],
        **{f"FA{place}": [chain.formula] for place, chain in acyls.items()},
    }


def _fragments(spectrum: str, words: _Words) -> Fragments:
    (precursor,) = words["ion"]
    heights: dict[Formula, float] = defaultdict(float)
    for expression, height in map(str.split, spectrum.split(",")):
        for formula in _evaluate(expression, words):
            # Very short chains cannot give the usual hydrocarbon fragments.
            if formula.is_molecule and all(count <= precursor.count(atom) for atom, count in formula.items()):
                heights[formula] += float(height)
    return tuple(heights.items())


def _evaluate(expression: str, words: _Words) -> Iterator[Formula]:
    """A formula for each chain that fits the expression."""
    constant, variables = _parse_expression(expression)
    totals = [constant]
    for times, word in variables:
        totals = [total + formula * times for total in totals for formula in words.get(word, ())]
    return iter(totals)


@cache
def _parse_expression(expression: str) -> tuple[Formula, tuple[tuple[int, str], ...]]:
    constant, variables = Formula(), []
    for sign, count, word in _TERM.findall(expression):
        times = int(sign + (count or "1"))
        if word in ("M", "ion") or _CHAIN_WORD.fullmatch(word):
            variables.append((times, word))
        else:
            constant += Formula.parse(word) * times
    return constant, tuple(variables)
