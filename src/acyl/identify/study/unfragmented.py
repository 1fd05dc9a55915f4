"""Name peaks that have no usable MS/MS, by exact mass, isotopes and their place in a retention series."""

import math
from collections.abc import Sequence

import numpy as np

from acyl.arrays import Bools, Ints
from acyl.identify.calls import Call, make_call
from acyl.identify.confidence import decoy_score, weigh
from acyl.identify.retention import RetentionModel, Series
from acyl.identify.search_kernel import DECOY_SHIFT
from acyl.identify.study.context import ISOTOPE_MISMATCH, StudyContext
from acyl.identify.study.verdicts import Hypothesis
from acyl.signal.alignment import pairs_within

_MOST_SIGMAS = 3.0
_MOST_DOUBT = 1.5  # carbons: beyond this the series does not place a lipid well enough to name it
_FURTHER_PEAK = 0.1  # the odds of another peak of a species that has one already, against the first
_NEIGHBOURHOOD = 50.0  # m/z on each side, in which the density of unnamed ions is counted


def name_unfragmented(
    context: StudyContext, free: Bools, named: Sequence[Call], retention: RetentionModel
) -> tuple[dict[int, tuple[Call, Hypothesis]], list[float]]:
    """Calls by group, and the scores of decoys. Only series that MS/MS has established are searched."""
    candidates, priors = _open_candidates(context, named, retention)
    groups = np.flatnonzero(free)
    records = context.groups.records[groups]
    errors, exact = context.precursors, context.space.arrays.candidates["mz"][candidates]
    near = np.searchsorted(records["mz"], records["mz"] + _NEIGHBOURHOOD) - np.searchsorted(records["mz"], records["mz"] - _NEIGHBOURHOOD)
    # Ions fill about a quarter of each unit of m/z.
    density = (near + 10) / (2 * _NEIGHBOURHOOD * 0.25)
    hypotheses: dict[int, list[Hypothesis]] = {}
    for shift in (0.0, DECOY_SHIFT) if errors.in_ppm else ():
        which, where = pairs_within(records["mz"], exact + shift, errors.window)
        odds = priors[which] * errors.density(exact[which] + shift, records["mz"][where]) / density[where]
        for candidate, group, rt, mass_odds in zip(candidates[which].tolist(), groups[where].tolist(), records["rt"][where].tolist(), odds.tolist(), strict=True):
            prediction = retention.predict(context.space.species(candidate))
            if not prediction or prediction.carbons_of_doubt > _MOST_DOUBT or abs(rt - prediction.rt) > _MOST_SIGMAS * prediction.sigma:
                continue
            if (isotopes := context.isotope_log_odds(group, candidate)) >= ISOTOPE_MISMATCH:
                hypothesis = Hypothesis(candidate, -1, shift > 0, 0.0, math.log(mass_odds + 1e-300), isotopes, 0.0, retention.log_odds(prediction, rt), prediction)
                hypotheses.setdefault(group, []).append(hypothesis)
    calls, decoys = {}, []
    for group, listed in sorted(hypotheses.items()):
        targets = sorted((h for h in listed if not h.is_decoy), key=lambda h: -h.score)
        scores = [h.score for h in targets]
        if len(targets) < len(listed):
            decoys.append(decoy_score(max(h.score for h in listed if h.is_decoy), scores))
        if targets:
            call = make_call(context.space, [h.candidate for h in targets], weigh(scores), [])
            call.has_fragments = False
            calls[group] = call, targets[0]
    return calls, decoys


def _open_candidates(context: StudyContext, named: Sequence[Call], retention: RetentionModel) -> tuple[Ints, np.ndarray]:
    """The species of each series as its usual ion, and the odds that each has a peak still to be named."""
    space, candidates = context.space, context.space.arrays.candidates
    by_series: dict[Series, list[Call]] = {}
    for call in named:
        if Series.of(call.species) in retention.series and not space.rule(call.candidate).subclass.labels:
            by_series.setdefault(Series.of(call.species), []).append(call)
    chosen, priors = [np.zeros(0, np.int64)], [np.zeros(0)]
    for series, calls in by_series.items():
        found = candidates[[call.candidate for call in calls]]
        members = np.flatnonzero((candidates["rule"] == np.bincount(found["rule"]).argmax()) & (candidates["oxygens"] == series.oxygens))
        shares = np.exp(candidates["log_prior"][members])
        odds = np.minimum(len(calls) * shares / shares.sum(), 1.0)
        chosen.append(members)
        priors.append(np.where(np.isin(candidates["species"][members], found["species"]), _FURTHER_PEAK, 1.0) * odds)
    return np.concatenate(chosen), np.concatenate(priors)
