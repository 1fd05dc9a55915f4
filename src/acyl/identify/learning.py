"""Learn the instrument's mass errors and the sample's usual ions from a first, wide search."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from acyl.arrays import Floats, Ints, Records
from acyl.chem import Adduct, Tolerance
from acyl.identify import mass_errors
from acyl.identify.mass_errors import MassErrors
from acyl.identify.rules import Strength
from acyl.identify.search import Found, SearchModel, search
from acyl.identify.space import SearchSpace
from acyl.signal.scans import Scans

MobilePhase = Literal["formate", "acetate"]
MOBILE_PHASE_ADDUCTS: dict[MobilePhase, Adduct] = {
    "formate": Adduct.parse("[M+HCOO]-"),
    "acetate": Adduct.parse("[M+CH3COO]-"),
}
EXCLUDED = -1000.0  # a bonus that takes a rule out of the search
SAMPLE_SIZE = 400
_CONFIDENT = 2.5  # log odds
_OTHER_MOBILE_PHASE = -5.0


@dataclass(frozen=True)
class SearchOptions:
    """What the user has fixed. None is learned from the data."""

    precursor_tolerance: Tolerance | None = None
    fragment_tolerance: Tolerance | None = None
    mobile_phase: MobilePhase | None = None


@dataclass(frozen=True)
class Lesson:
    model: SearchModel
    mobile_phase: MobilePhase | None  # as the spectra show it
    polarity: int  # the same; 0 if they do not
    warnings: tuple[str, ...]
    confident_queries: Ints  # the ions that it was learned from, and their true m/z
    confident_mz: Floats


def starting_model(space: SearchSpace, options: SearchOptions, nominal_precursors: bool) -> SearchModel:
    model = SearchModel(
        mass_errors.NOMINAL_PRECURSORS if nominal_precursors else mass_errors.ACCURATE_PRECURSORS,
        mass_errors.ACCURATE_FRAGMENTS,
        mass_errors.NOMINAL_FRAGMENTS,
        np.zeros(len(space.book.rules)),
    )
    if options.precursor_tolerance:
        model = replace(model, precursors=MassErrors.within(options.precursor_tolerance))
    if options.fragment_tolerance:
        errors = MassErrors.within(options.fragment_tolerance)
        model = replace(model, accurate_fragments=errors, nominal_fragments=errors)
    return model


def evenly_spread(indices: Ints) -> Ints:
    """At most `SAMPLE_SIZE` of them."""
    return indices[np.linspace(0, len(indices) - 1, min(len(indices), SAMPLE_SIZE)).astype(np.int64)]


def confident_hits(found: Found) -> Ints:
    """First-round hits that are well ahead of the null hypothesis, of their rivals and of their decoy."""
    hits = found.hits
    first_round = np.flatnonzero(hits["round"] == 0)
    _, starts, groups = np.unique(hits["query"][first_round], return_index=True, return_inverse=True)
    others = hits["score"][first_round].copy()
    others[starts] = 0
    best_other = np.zeros(len(starts))
    np.maximum.at(best_other, groups, others)
    best = first_round[starts]
    return np.asarray(
        best[
            ~hits["decoy"][best]
            & (hits["matched"][best] > 0)
            & (hits["score"][best] - best_other > _CONFIDENT)
        ]
    )


def learn(
    space: SearchSpace, scans: Scans, queries: Records, start: SearchModel, options: SearchOptions
) -> Lesson:
    """`queries` should be a sample of ions that dominate their spectra."""
    found = search(space, scans, queries, start)
    confident = confident_hits(found)
    candidates = space.arrays.candidates[found.hits["candidate"][confident]]
    asked = found.hits["query"][confident]
    exact = queries["slack"][asked] == 0
    model = start
    if options.precursor_tolerance is None:
        model = replace(
            model, precursors=start.precursors.fitted(candidates["mz"][exact], queries["mz"][asked][exact])
        )
    if options.fragment_tolerance is None:
        model = replace(
            model,
            accurate_fragments=_fit_fragments(space, scans, queries, found, confident, start, False),
            nominal_fragments=_fit_fragments(space, scans, queries, found, confident, start, True),
        )
    counts = np.bincount(candidates["rule"], minlength=len(space.book.rules))
    phase, phase_bonuses, warnings = _mobile_phase(space, counts, options.mobile_phase)
    model = replace(model, bonuses=_rule_bonuses(space, found) + phase_bonuses)
    signs = np.sign(space.arrays.rules["charge"][candidates["rule"]])
    polarity = int(np.sign(signs.sum())) if abs(signs.sum()) >= max(3, 0.8 * len(signs)) else 0
    return Lesson(model, phase, polarity, warnings, asked[exact], candidates["mz"][exact])


def _fit_fragments(
    space: SearchSpace,
    scans: Scans,
    queries: Records,
    found: Found,
    confident: Ints,
    start: SearchModel,
    low_resolution: bool,
) -> MassErrors:
    errors = start.fragments(low_resolution)
    pairs = [np.empty((2, 0))]
    for hit in confident.tolist():
        spectrum = int(queries["spectrum"][found.hits["query"][hit]])
        if scans.low_resolution[spectrum] != low_resolution:
            continue
        candidate, chains = int(found.hits["candidate"][hit]), ()
        if len(combinations := found.combinations_of(hit)) and combinations["error"][0] < 0.1:
            candidate, chains = (
                int(combinations["candidate"][0]),
                tuple(c for c in combinations["chains"][0].tolist() if c >= 0),
            )
        expected = np.array(
            [ion.mz for ion in space.expected(candidate, chains) if ion.fragment.strength <= Strength.MINOR]
        )
        mz, intensity = scans.peaks(spectrum)
        near = (np.abs(mz - expected[:, None]) < (errors.window * errors.unit(expected))[:, None]) * intensity
        seen = near.any(axis=1)
        pairs.append(np.array([expected[seen], near[seen] @ mz / near[seen].sum(axis=1)]))
    return errors.fitted(*np.concatenate(pairs, axis=1))


def _rule_bonuses(space: SearchSpace, found: Found) -> Floats:
    """log((seen + 1) / (expected + 1)) per rule: the ions that this sample has become more likely.

    Every hit counts by its probability: sure ones alone would punish classes that are hard to be sure of.
    """
    hits = found.hits[(found.hits["round"] == 0) & ~found.hits["decoy"]]
    weights = np.exp(hits["score"].clip(max=50))
    probabilities = weights / (1 + np.bincount(hits["query"], weights)[hits["query"]])
    counts = np.bincount(
        space.arrays.candidates["rule"][hits["candidate"]], probabilities, len(space.book.rules)
    )
    rules = space.arrays.rules
    expected = np.exp(rules["log_prior"])
    for same in (rules["charge"] > 0, rules["charge"] < 0):
        expected[same] *= counts[same].sum() / expected[same].sum()
    return np.asarray(np.log((counts + 1) / (expected + 1)))


def _mobile_phase(
    space: SearchSpace, counts: Ints, chosen: MobilePhase | None
) -> tuple[MobilePhase | None, Floats, tuple[str, ...]]:
    uses = {
        phase: np.array([rule.adduct == adduct for rule in space.book.rules])
        for phase, adduct in MOBILE_PHASE_ADDUCTS.items()
    }
    seen = {phase: int(counts[rules].sum()) for phase, rules in uses.items()}
    shown = next((phase for phase in seen if seen[phase] >= max(3, 0.9 * sum(seen.values()))), None)
    bonuses = np.zeros(len(counts))
    for phase, rules in uses.items():
        if phase != (chosen or shown or phase):
            bonuses[rules] = EXCLUDED if chosen else _OTHER_MOBILE_PHASE
    if chosen is None or shown in (None, chosen):
        return shown, bonuses, ()
    assert shown is not None
    warning = (
        f"The mobile phase was set to {chosen}, but the spectra show {shown} "
        f"adducts, {MOBILE_PHASE_ADDUCTS[shown]}. "
        "Choline lipids and ceramides are missing or misnamed: run again with "
        f"--mobile-phase {shown}, or without the option."
    )
    return shown, bonuses, (warning,)
