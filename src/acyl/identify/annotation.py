"""Lay a candidate's expected fragments beside a spectrum, and say what is missing."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from acyl.arrays import Floats
from acyl.identify.mass_errors import MassErrors
from acyl.identify.rules import ANY_CHAIN, ANY_FRAGMENT, Strength
from acyl.identify.space import ExpectedIon, SearchSpace
from acyl.lipids.chain import Link
from acyl.lipids.lipid import Lipid

_NEED_WORDS = {ANY_CHAIN: "a fragment of a chain", ANY_FRAGMENT: "any of its fragments"} | {
    link.value: f"a fragment of the {link} chain" for link in Link
}


class Annotation(NamedTuple):
    ion: ExpectedIon
    observed_mz: float | None
    relative_intensity: float | None  # of the base peak


def annotate(
    space: SearchSpace,
    candidate: int,
    chains: tuple[int, ...],
    mz: Floats,
    intensity: Floats,
    errors: MassErrors,
) -> list[Annotation]:
    """Each specific fragment with the strongest peak within tolerance of it, if there is one."""
    annotations = []
    for ion in space.expected(candidate, chains):
        if ion.fragment.strength is not Strength.UNSPECIFIC:
            unit = float(errors.unit(np.array(ion.mz)))
            near = np.flatnonzero(np.abs(mz - ion.mz - errors.bias * unit) <= errors.window * unit)
            peak = near[intensity[near].argmax()] if len(near) else None
            found = (
                (None, None) if peak is None else (float(mz[peak]), float(intensity[peak] / intensity.max()))
            )
            annotations.append(Annotation(ion, *found))
    return annotations


def unmet_needs(
    space: SearchSpace, candidate: int, annotations: Sequence[Annotation], chains_known: bool
) -> list[str]:
    """In words. Without chains, a need that some chain might meet is passed over."""
    rule, unmet = space.rule(candidate), []
    for need in rule.needs:
        relevant = [a for a in annotations if a.ion.fragment.meets(need)]
        undecided = not chains_known and any(f.ion.link and f.meets(need) for f in rule.fragments)
        if relevant and not undecided and all(a.observed_mz is None for a in relevant):
            named = [
                f"{a.ion.fragment.name} (m/z {a.ion.mz:.4f})" for a in relevant if a.ion.fragment.name in need
            ]
            unmet.append(
                " or ".join([*named, *(_NEED_WORDS[word] for word in sorted(need) if word in _NEED_WORDS)])
            )
    return unmet


def chains_in_slots(space: SearchSpace, candidate: int, lipid: Lipid) -> tuple[int, ...] | None:
    """A lipid's chains as the candidate's rule numbers them; None if its pools lack one."""
    rule = space.rule(candidate)
    if not lipid.chains:
        single = space.single_chain(candidate)
        return () if single is None else (single,)
    starts = space.arrays.pool_starts[space.arrays.rules["pool"][space.arrays.candidates["rule"][candidate]]]
    for order in permutations(lipid.chains) if len(lipid.chains) == len(rule.pools) else ():
        if all(chain in pool.shares for chain, pool in zip(order, rule.pools, strict=True)):
            return tuple(
                int(start) + list(pool.shares).index(chain)
                for chain, pool, start in zip(order, rule.pools, starts, strict=False)
            )
    return None
