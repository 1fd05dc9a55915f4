"""Compare spectra with the user's reference spectra, and let a good match count as evidence."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acyl.arrays import Floats, Records
from acyl.errors import InputError
from acyl.identify.records import HIT
from acyl.identify.search import Found, SearchModel
from acyl.identify.space import SearchSpace
from acyl.jit import kernel
from acyl.lipids.dialects import read_one
from acyl.signal.scans import Scans

LEAST_SIMILARITY = 0.7
_LEAST_PEAKS = 2
_PRECURSOR_REGION = 2.6


class LibraryMatch(NamedTuple):
    name: str
    similarity: float


@dataclass(frozen=True)
class ReferenceSpectra:
    scans: Scans
    names: Sequence[str]


@kernel
def cosine(
    mz: Floats, intensity: Floats, other_mz: Floats, other_intensity: Floats, reach: Floats
) -> tuple[float, int]:
    """The cosine of the square roots of the intensities, and the number of peaks that pair up.

    Peaks of the other spectrum are pooled onto the nearest peak of the first, if within its `reach` in Da.
    """
    pooled = np.zeros(len(mz))
    nearest = 0
    for peak in range(len(other_mz) if len(mz) else 0):
        while nearest + 1 < len(mz) and abs(mz[nearest + 1] - other_mz[peak]) <= abs(
            mz[nearest] - other_mz[peak]
        ):
            nearest += 1
        if abs(mz[nearest] - other_mz[peak]) <= reach[nearest]:
            pooled[nearest] += other_intensity[peak]
    product, paired = 0.0, 0
    for peak in range(len(mz)):
        product += (pooled[peak] * intensity[peak]) ** 0.5
        paired += pooled[peak] > 0
    return product / max(intensity.sum() * other_intensity.sum(), 1e-300) ** 0.5, paired


def match_library(
    space: SearchSpace,
    scans: Scans,
    queries: Records,
    model: SearchModel,
    found: Found,
    library: ReferenceSpectra,
) -> tuple[Found, dict[int, LibraryMatch]]:
    """Each query's best match, and the hits with that evidence added.

    A match raises the hit of the same species, or makes one where the rules found none. An entry whose name
    is not a species that the rules know is reported, but changes no score.
    """
    order = np.argsort(library.scans.precursor_mz)
    reach = model.precursors.window * model.precursors.unit(queries["mz"]) + 3 * queries["slack"]
    starts, ends = np.searchsorted(
        library.scans.precursor_mz[order], [queries["mz"] - reach, queries["mz"] + reach]
    )
    hits, added, matches = found.hits.copy(), [], {}
    for query in np.flatnonzero((ends > starts) & ~queries["bystander"]).tolist():
        spectrum, precursor = int(queries["spectrum"][query]), float(queries["mz"][query])
        similarity, entry = max(
            (_similarity(scans, spectrum, library.scans, entry, precursor, model), entry)
            for entry in order[starts[query] : ends[query]].tolist()
        )
        if similarity < LEAST_SIMILARITY:
            continue
        matches[query] = LibraryMatch(library.names[entry], similarity)
        candidate = _candidate_of(space, library.names[entry], precursor, float(reach[query]))
        if candidate is None:
            continue
        gain = 15 * (similarity - LEAST_SIMILARITY) + 1
        own = np.arange(*np.searchsorted(hits["query"], [query, query + 1]))
        ions = space.arrays.candidates["ion"]
        same = own[(ions[hits["candidate"][own]] == ions[candidate]) & ~hits["decoy"][own]]
        if len(same):
            hits["score"][same[0]] = max(hits["score"][same[0]], 0) + gain
        else:
            added.append(hit := np.zeros(1, HIT))
            hit["query"], hit["candidate"], hit["score"], hit["matched"] = (
                query,
                candidate,
                gain,
                _LEAST_PEAKS,
            )
    hits = np.concatenate([hits, *added], dtype=HIT)
    hits = hits[np.lexsort((-hits["score"], hits["decoy"], hits["round"], hits["query"]))]
    return Found(hits, found.combinations), matches


def _similarity(
    scans: Scans, spectrum: int, references: Scans, entry: int, precursor: float, model: SearchModel
) -> float:
    if scans.polarity[spectrum] * references.polarity[entry] < 0:
        return 0.0
    (mz, intensity), (own_mz, own_intensity) = references.peaks(entry), scans.peaks(spectrum)
    kept, own_kept = (np.abs(values - precursor) > _PRECURSOR_REGION for values in (mz, own_mz))
    errors = model.fragments(bool(scans.low_resolution[spectrum] or references.low_resolution[entry]))
    reach = (errors.window + abs(errors.bias)) * errors.unit(mz[kept])
    similarity, paired = cosine(mz[kept], intensity[kept], own_mz[own_kept], own_intensity[own_kept], reach)
    return similarity if paired >= _LEAST_PEAKS else 0.0


def _candidate_of(space: SearchSpace, name: str, mz: float, reach: float) -> int | None:
    with suppress(InputError):
        candidates = space.candidates_of(read_one(name, classes=space.book.classes))
        near = space.arrays.candidates[candidates]
        priors = np.where(
            np.abs(near["mz"] - mz) <= reach, space.arrays.rules["log_prior"][near["rule"]], -np.inf
        )
        if np.isfinite(priors).any():
            return int(candidates[np.argmax(priors)])
    return None
