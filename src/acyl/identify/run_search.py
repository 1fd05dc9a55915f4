"""Search one run's MS/MS spectra for the features that they isolated, recalibrating m/z on the way."""

from dataclasses import dataclass, replace

import numpy as np

from acyl.arrays import Ints, Records
from acyl.identify.learning import Lesson, SearchOptions, evenly_spread, learn, starting_model
from acyl.identify.library import LibraryMatch, ReferenceSpectra, match_library
from acyl.identify.mass_errors import MassErrors
from acyl.identify.records import QUERY
from acyl.identify.search import Found, search
from acyl.identify.space import SearchSpace
from acyl.signal.calibration import LEAST_IONS, Calibration, fit_calibration
from acyl.signal.scans import Scans

_SPECTRA_PER_FEATURE = 3
_MOST_SLACK_PPM = 3.0
_SCATTERED_PPM = 5.0
_BYSTANDER_PURITY = 0.15
_POORLY_CALIBRATED = MassErrors(0, 25, 50, 0.5, True, 120)


@dataclass(frozen=True)
class RunSearch:
    features: Records  # recalibrated
    calibration: Calibration
    lesson: Lesson
    polarity: int  # as the file states it or, failing that, as the lipids show it; 0 if neither does
    queries: Records
    found: Found
    library_matches: dict[int, LibraryMatch]


def search_run(
    space: SearchSpace,
    features: Records,
    isolated: Records,
    spectra: Scans,
    polarity: int,
    nominal_precursors: bool,
    options: SearchOptions,
    library: ReferenceSpectra | None,
) -> RunSearch:
    queries = _queries(features, isolated)
    sample = queries[_cleanest(queries, features)]
    start = starting_model(space, options, nominal_precursors)
    lesson = learn(space, spectra, sample, start, options)
    # Far off the true masses, a few wrong lipids still look confident, but their errors scatter widely.
    doubtful = (
        len(lesson.confident_queries) < 0.1 * len(sample) or lesson.model.precursors.sigma > _SCATTERED_PPM
    )
    if doubtful and not (nominal_precursors or options.precursor_tolerance):
        wider = learn(space, spectra, sample, replace(start, precursors=_POORLY_CALIBRATED), options)
        if len(wider.confident_queries) >= 2 * max(len(lesson.confident_queries), LEAST_IONS):
            lesson = wider

    known_features, first = np.unique(sample["feature"][lesson.confident_queries], return_index=True)
    known, exact = features[known_features], lesson.confident_mz[first]
    calibration = fit_calibration(known["mz"], known["rt"], exact)
    features = features.copy()
    features["mz"] = calibration.correct(features["mz"], features["rt"])
    corrected = features["mz"][known_features]
    if options.precursor_tolerance is None:
        lesson = replace(
            lesson, model=replace(lesson.model, precursors=start.precursors.fitted(exact, corrected))
        )

    queries["mz"] = features["mz"][queries["feature"]]
    queries["slack"] = np.minimum(
        features["mz_error"][queries["feature"]], _MOST_SLACK_PPM * 1e-6 * queries["mz"]
    )
    found = search(space, spectra, queries, lesson.model)
    matches: dict[int, LibraryMatch] = {}
    if library is not None:
        found, matches = match_library(space, spectra, queries, lesson.model, found, library)
    return RunSearch(features, calibration, lesson, polarity or lesson.polarity, queries, found, matches)


def best_per_owner(owners: Ints, quality: Records, count: int) -> Ints:
    """The indices of each owner's `count` best entries, by owner and then from the best down."""
    order = np.lexsort((-quality, owners))
    return order[np.arange(len(order)) - np.searchsorted(owners[order], owners[order]) < count]


def _queries(features: Records, isolated: Records) -> Records:
    """Each feature asks about its best few spectra. Whatever else is strong in those stands by."""
    queries = np.zeros(len(isolated), QUERY)
    for name in ("spectrum", "feature", "purity", "intensity", "as_isotope"):
        queries[name] = isolated[name]
    queries["mz"], queries["charge"] = (
        features["mz"][isolated["feature"]],
        features["charge"][isolated["feature"]],
    )
    own = np.flatnonzero(~isolated["as_isotope"])
    best = best_per_owner(
        isolated["feature"][own], (isolated["intensity"] * isolated["purity"])[own], _SPECTRA_PER_FEATURE
    )
    queries["bystander"] = True
    queries["bystander"][own[best]] = False
    last_asking = np.full(queries["spectrum"].max(initial=0) + 1, -1)
    np.maximum.at(last_asking, queries["spectrum"][own[best]], own[best])
    needed = (np.arange(len(queries)) < last_asking[queries["spectrum"]]) & (
        queries["purity"] >= _BYSTANDER_PURITY
    )
    return np.asarray(queries[~queries["bystander"] | needed])


def _cleanest(queries: Records, features: Records) -> Ints:
    """A sample of the stronger ions that dominate their spectra, with up to two spectra each."""
    clean = np.flatnonzero(
        ~queries["bystander"] & (queries["purity"] > 0.6) & (features["overlap"][queries["feature"]] < 0.1)
    )
    clean = clean[best_per_owner(queries["feature"][clean], queries["intensity"][clean], 2)]
    strongest = clean[np.argsort(-queries["intensity"][clean], kind="stable")[: max(len(clean) // 2, 400)]]
    return evenly_spread(np.sort(strongest))
