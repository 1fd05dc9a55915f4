"""From one polarity's aligned ions and their spectra to the list of lipids."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from acyl.chem import Adduct
from acyl.identify.calls import Call, pool_choices, set_q_values
from acyl.identify.library import LibraryMatch
from acyl.identify.retention import RetentionModel, fit_retention
from acyl.identify.study.context import StudyContext
from acyl.identify.study.folding import Fold, fold_ions
from acyl.identify.study.sightings import Sighting
from acyl.identify.study.unfragmented import name_unfragmented
from acyl.identify.study.verdicts import Hypothesis, Verdict, form_verdicts, judge

_TRAINING_ODDS = 2.0  # log odds from which a lipid helps to fit retention


class Fate(StrEnum):
    NOT_FRAGMENTED = "not fragmented"
    NO_RULE_FITS = "no rule fits"
    FOLDED = "folded"
    ORPHAN = "in-source fragment"
    RETENTION_OUTLIER = "retention outlier"
    ABOVE_FDR = "above the false discovery rate"
    NAMED_BY_MSMS = "named by MS/MS"
    NAMED_BY_MS1 = "named by mass and retention"


@dataclass
class StudyLipid:
    call: Call
    group: int  # the ion that is quantified
    evidence_group: int  # the ion that was identified
    hypothesis: Hypothesis
    other_ions: list[tuple[int, str]] = field(default_factory=list)
    library_match: LibraryMatch | None = None
    area_share: float = 1.0  # where two lipids are under one peak; by run where a run has its own spectrum
    run_area_shares: dict[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Identified:
    lipids: list[StudyLipid]
    retention: RetentionModel
    fates: list[Fate]  # per group
    folds: dict[int, Fold]
    verdicts: dict[int, Verdict]  # the first lipid of each group that has a candidate


def identify_study(context: StudyContext, sightings: dict[int, list[Sighting]], fdr: float) -> Identified:
    verdicts = form_verdicts(context, sightings)
    firsts = {verdict.group: verdict for verdict in verdicts if not verdict.is_second}
    judge(context, verdicts, None)
    folds = fold_ions(context, _likely(firsts))
    for _ in range(2):
        retention = _fit(context, firsts, folds)
        judge(context, verdicts, retention)
    folds = fold_ions(context, _likely(firsts))

    standing = [
        v for v in verdicts if v.group not in folds and (not v.is_second or firsts[v.group].is_likely)
    ]
    called = [v for v in standing if v.call and v.best and not v.best.is_rejected]
    for verdict in called:
        _join_other_ions(context, verdict, firsts, folds)
    set_q_values([v.call for v in called if v.call], [v.decoy for v in standing if v.decoy is not None], fdr)
    passing = [v for v in called if v.call and v.call.q_value <= fdr]
    lipids = {(v.group, v.is_second): _study_lipid(v) for v in passing}
    for verdict in (v for v in passing if v.is_second):
        _split_area(lipids, verdict, firsts[verdict.group])

    fates = [Fate.NOT_FRAGMENTED] * len(context.groups.records)
    for group in sightings:
        fates[group] = _fate(firsts.get(group))
    folds = {group: fold for group, fold in folds.items() if (fold.parent, False) in lipids}
    listed = list(lipids.values())
    _choose_main_ions(context, listed, folds)
    by_mass, more_folds = _name_by_mass(context, listed, sightings, firsts, folds, retention, fdr)
    listed, folds = listed + by_mass, folds | more_folds
    for group in folds:
        fates[group] = Fate.FOLDED
    members: dict[int, list[tuple[int, str]]] = {}
    for group, fold in sorted(folds.items()):
        members.setdefault(fold.parent, []).append((group, fold.label))
    for lipid in listed:
        fates[lipid.group] = Fate.NAMED_BY_MSMS if lipid.call.has_fragments else Fate.NAMED_BY_MS1
        lipid.other_ions = members.pop(lipid.group, [])
    return Identified(listed, retention, fates, folds, firsts)


def _likely(verdicts: dict[int, Verdict]) -> dict[int, Call]:
    return {group: verdict.call for group, verdict in verdicts.items() if verdict.call and verdict.is_likely}


def _fit(context: StudyContext, verdicts: dict[int, Verdict], folds: dict[int, Fold]) -> RetentionModel:
    records = context.groups.records
    sure = {
        group: call
        for group, call in _likely(verdicts).items()
        if call.odds.score > _TRAINING_ODDS and group not in folds
    }
    span = float(np.ptp(np.quantile(records["rt"], [0.02, 0.98]))) if len(records) else 0.0
    lipids = (
        (call.species, float(records["rt"][group]), float(records["height"][group]))
        for group, call in sure.items()
    )
    return fit_retention(lipids, context.peak_width, span)


def _fate(verdict: Verdict | None) -> Fate:
    if verdict is None or verdict.best is None:
        return Fate.NO_RULE_FITS
    if verdict.best.is_orphan and verdict.best.spectra > 0:
        return Fate.ORPHAN
    return Fate.RETENTION_OUTLIER if verdict.best.is_outlier and verdict.best.spectra > 0 else Fate.ABOVE_FDR


def _join_other_ions(
    context: StudyContext, verdict: Verdict, verdicts: dict[int, Verdict], folds: dict[int, Fold]
) -> None:
    """Let the spectra of a lipid's other adducts add to its chains."""
    call, heights = verdict.call, context.groups.records["height"]
    if call is None or verdict.is_second:
        return
    spectra = [(call.choices, float(heights[verdict.group]))]
    for group in (
        group for group, fold in folds.items() if fold.parent == verdict.group and group in verdicts
    ):
        other = verdicts[group].call
        if other and other.choices and verdicts[group].is_likely and other.species == call.species:
            spectra.append((other.choices, float(heights[group])))
    if len(spectra) > 1:
        call.choices = pool_choices(context.space, spectra)


def _study_lipid(verdict: Verdict) -> StudyLipid:
    assert verdict.call and verdict.best
    matches = [
        seen.library_match for seen in verdict.sightings if seen.library_match and not verdict.is_second
    ]
    best_match = max(matches, key=lambda match: match.similarity, default=None)
    return StudyLipid(verdict.call, verdict.group, verdict.group, verdict.best, library_match=best_match)


def _split_area(lipids: dict[tuple[int, bool], StudyLipid], second: Verdict, first: Verdict) -> None:
    """Share a peak between two lipids by the intensity of the fragments that each has for itself."""
    own = {(seen.run, seen.spectrum): reading.own_intensity for seen, reading in first.readings()}
    both = [
        (seen.run, own[seen.run, seen.spectrum], r.own_intensity)
        for seen, r in second.readings()
        if (seen.run, seen.spectrum) in own
    ]
    major, minor = lipids.get((first.group, False)), lipids[second.group, True]
    if major is None or not both or major.call.species == minor.call.species:
        del lipids[second.group, True]
        return

    def share(run: int | None) -> float:
        sums = np.sum([pair for owner, *pair in both if run in (None, owner)], axis=0)
        return float(sums[1] / max(sums.sum(), 1e-30))

    minor.area_share, minor.run_area_shares = share(None), {run: share(run) for run, *_ in both}
    major.area_share, major.run_area_shares = 1 - share(None), {run: 1 - share(run) for run, *_ in both}
    major.call.flags.append("split_area")
    minor.call.flags.append("split_area")


def _choose_main_ions(context: StudyContext, lipids: list[StudyLipid], folds: dict[int, Fold]) -> None:
    """Quantify a class by one adduct, the most usual and intense, wherever a lipid has that ion."""
    space, heights = context.space, context.groups.records["height"]
    ions = {lipid.group: {lipid.call.adduct: lipid.group} for lipid in lipids if lipid.area_share == 1}
    for group, fold in folds.items():
        if fold.is_adduct and fold.parent in ions:
            ions[fold.parent].setdefault(Adduct.parse(fold.label), group)
    votes: dict[str, Counter[Adduct]] = {}
    for lipid in (lipid for lipid in lipids if lipid.area_share == 1):
        tally = votes.setdefault(lipid.call.species.lipid_class.key, Counter())
        tallest = max(heights[group] for group in ions[lipid.group].values())
        for adduct, group in ions[lipid.group].items():
            if (candidate := space.as_adduct(lipid.call.candidate, adduct)) is not None:
                tally[adduct] += space.rule(candidate).commonness * heights[group] / tallest
    for lipid in (lipid for lipid in lipids if lipid.area_share == 1):
        call, ranking = (
            lipid.call,
            [adduct for adduct, _ in votes[lipid.call.species.lipid_class.key].most_common()],
        )
        for adduct in (adduct for adduct in ranking if adduct in ions[lipid.group]):
            if adduct == call.adduct:
                break
            if (candidate := space.as_adduct(call.candidate, adduct)) is not None:
                old, lipid.group = lipid.group, ions[lipid.group][adduct]
                del folds[lipid.group]
                folds[old] = Fold(old, call.adduct.name, True)
                folds.update(
                    {
                        group: fold._replace(parent=lipid.group)
                        for group, fold in folds.items()
                        if fold.parent == old
                    }
                )
                call.candidate = candidate
                break
        call.flags += ["other_adduct"] * (call.adduct != ranking[0])


def _name_by_mass(
    context: StudyContext,
    named: list[StudyLipid],
    sightings: dict[int, list[Sighting]],
    verdicts: dict[int, Verdict],
    folds: dict[int, Fold],
    retention: RetentionModel,
    fdr: float,
) -> tuple[list[StudyLipid], dict[int, Fold]]:
    records = context.groups.records
    free = (records["runs"] >= min(2, context.runs)) & (records["charge"] < 2)
    free[[*folds, *(lipid.group for lipid in named), *_likely(verdicts)]] = False
    # A spectrum as strong as those that named lipids would have shown this one: its silence is a no.
    strengths = [sightings[lipid.evidence_group][0].intensity for lipid in named]
    telling = float(np.quantile(strengths, 0.1)) if strengths else 0.0
    free[
        [group for group, seen in sightings.items() if seen[0].intensity >= telling and seen[0].purity > 0.7]
    ] = False
    found, decoys = name_unfragmented(
        context, free, [(lipid.call, lipid.group) for lipid in named], retention
    )
    likely = {group: call for group, (call, _) in found.items() if call.odds.score > 0}
    taken = {*folds, *(lipid.group for lipid in named)}
    more = fold_ions(context, likely, taken)
    found = {group: pair for group, pair in found.items() if group not in more}
    set_q_values([call for call, _ in found.values()], decoys, fdr)
    lipids = [
        StudyLipid(call, group, group, hypothesis)
        for group, (call, hypothesis) in found.items()
        if call.q_value <= fdr
    ]
    passed = {lipid.group for lipid in lipids}
    return lipids, {group: fold for group, fold in more.items() if fold.parent in passed}
