"""Identify lipids in spectra that come without chromatographic peaks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acyl.arrays import Records
from acyl.identify.calls import Call, make_call, read_choices, set_q_values
from acyl.identify.confidence import decoy_score, weigh
from acyl.identify.fragment_spectra import as_low_resolution, fragment_spectra
from acyl.identify.learning import Lesson, SearchOptions, evenly_spread, learn, starting_model
from acyl.identify.library import LibraryMatch, ReferenceSpectra, match_library
from acyl.identify.records import QUERY
from acyl.identify.search import Found, search
from acyl.identify.space import SearchSpace
from acyl.signal.scans import Scans

_ROUNDED_SLACK = 0.004  # Da, for a precursor given to two decimals


class SpectrumCall(NamedTuple):
    spectrum: int
    call: Call
    library_match: LibraryMatch | None


@dataclass(frozen=True)
class SpectraResult:
    scans: Scans  # the spectra as searched
    queries: Records  # one for each
    lesson: Lesson
    found: Found
    calls: list[SpectrumCall]  # all of them, passing or not; by spectrum, the best first
    notes: tuple[str, ...]


def identify_bare_spectra(
    space: SearchSpace,
    scans: Scans,
    options: SearchOptions,
    fdr: float,
    low_resolution: bool = False,
    library: ReferenceSpectra | None = None,
) -> SpectraResult:
    surveys = scans.low_resolution[scans.level == 1]
    spectra = fragment_spectra(scans)
    spectra = as_low_resolution(spectra) if low_resolution else spectra
    nominal_precursors = bool(low_resolution or (surveys if len(surveys) else spectra.low_resolution).all())
    queries = _queries(spectra, nominal_precursors)
    sample = evenly_spread(np.arange(len(spectra)))
    lesson = learn(
        space, spectra, queries[sample], starting_model(space, options, nominal_precursors), options
    )
    notes: tuple[str, ...] = ()
    if not nominal_precursors and options == SearchOptions(mobile_phase=options.mobile_phase):
        spectra, queries, lesson, notes = _try_low_resolution(space, spectra, queries, lesson, options)
    found = search(space, spectra, queries, lesson.model)
    matches: dict[int, LibraryMatch] = {}
    if library is not None:
        found, matches = match_library(space, spectra, queries, lesson.model, found, library)
    return SpectraResult(spectra, queries, lesson, found, _calls(space, found, matches, fdr), notes)


def _queries(spectra: Scans, nominal: bool) -> Records:
    queries = np.zeros(len(spectra), QUERY)
    queries["spectrum"], queries["mz"], queries["purity"] = np.arange(len(spectra)), spectra.precursor_mz, 1
    queries["charge"] = spectra.precursor_charge
    for decimals, slack in ((2, _ROUNDED_SLACK), (1, 10 * _ROUNDED_SLACK)):
        rounded = np.abs(spectra.precursor_mz - spectra.precursor_mz.round(decimals)) < 1e-7
        # One in a hundred four-decimal values ends in 00 by chance.
        if not nominal and rounded.sum() > 0.04 * 10 ** (2 - decimals) * len(spectra):
            queries["slack"][rounded] = slack
    return queries


def _try_low_resolution(
    space: SearchSpace, spectra: Scans, queries: Records, lesson: Lesson, options: SearchOptions
) -> tuple[Scans, Records, Lesson, tuple[str, ...]]:
    """If accurate masses fit next to nothing and nominal ones fit much, the spectra are of low resolution."""
    sample = evenly_spread(np.arange(len(spectra)))
    if len(lesson.confident_queries) > 0.1 * len(sample) or queries["slack"].all():
        return spectra, queries, lesson, ()
    nominal, nominal_queries = as_low_resolution(spectra), _queries(spectra, True)
    other = learn(space, nominal, nominal_queries[sample], starting_model(space, options, True), options)
    if len(other.confident_queries) < max(5, 0.3 * len(sample), 4 * len(lesson.confident_queries)):
        return spectra, queries, lesson, ()
    note = (
        "The masses fit lipids only to a few tenths of a Da, so the spectra were searched as low resolution."
    )
    return nominal, nominal_queries, other, (note,)


class _Hit(NamedTuple):
    number: int
    score: float
    candidate: int
    ion: int
    matched: int


def _calls(
    space: SearchSpace, found: Found, matches: dict[int, LibraryMatch], fdr: float
) -> list[SpectrumCall]:
    hits = found.hits
    columns = (
        hits["score"],
        hits["candidate"],
        space.arrays.candidates["ion"][hits["candidate"]],
        hits["matched"],
    )
    records = map(_Hit, range(len(hits)), *(column.tolist() for column in columns))
    targets: dict[tuple[int, int], list[_Hit]] = {}
    decoys: dict[tuple[int, int], float] = {}
    for hit, (spectrum, round_, is_decoy) in zip(
        records, hits[["query", "round", "decoy"]].tolist(), strict=True
    ):
        if is_decoy:
            decoys[spectrum, round_] = hit.score
        else:
            targets.setdefault((spectrum, round_), []).append(hit)
    calls = []
    for (spectrum, round_), listed in targets.items():
        second = None if round_ else targets.get((spectrum, 1))
        if second and second[0].score > 0:  # both are there, so they are no rivals
            listed = listed[:1] + [hit for hit in listed[1:] if hit.ion != second[0].ion]
        choices = read_choices(space, found.combinations_of(listed[0].number))
        call = make_call(
            space, [hit.candidate for hit in listed], weigh([hit.score for hit in listed]), choices
        )
        call.flags += ["co_isolated"] * round_ + ["precursor_only"] * (listed[0].matched == 0)
        calls.append(SpectrumCall(spectrum, call, None if round_ else matches.get(spectrum)))
    decoy_scores = [
        decoy_score(score, [hit.score for hit in targets.get(key, ())]) for key, score in decoys.items()
    ]
    set_q_values([entry.call for entry in calls], decoy_scores, fdr)
    return calls
