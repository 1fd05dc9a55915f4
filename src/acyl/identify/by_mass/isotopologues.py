"""Relations between the features of a table: 13C chains, isotopes of other features, and co-elution."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acyl.arrays import Floats, Ints, expand_ranges
from acyl.chem import C13_SHIFT
from acyl.chem.isotopes import M1_PER_CARBON
from acyl.identify.by_mass.solver import rows_by

USUAL_WINDOW = 0.1  # minutes on each side of the apex, for a feature without bounds
_LONGEST_CHAIN = 12


@dataclass(frozen=True)
class Features:
    """NaN where the table does not say."""

    mz: Floats
    rt: Floats
    start: Floats
    end: Floats
    intensity: Floats  # the mean over samples
    polarity: Ints  # 0 unless the table holds both

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.mz, kind="stable")

    @cached_property
    def reaches(self) -> tuple[Floats, Floats]:
        """Each feature's peak bounds, widened on each side by the distance from the apex to that bound."""
        low, high = 2 * self.start - self.rt, 2 * self.end - self.rt
        return np.where(np.isnan(low), self.rt - USUAL_WINDOW, low), np.where(
            np.isnan(high), self.rt + USUAL_WINDOW, high
        )

    def near(self, mz: Floats, parents: Ints, ppm: float, strictness: float = 1.0) -> tuple[Ints, Ints]:
        """Pairs of an index into `mz` and a feature at that m/z whose apex is within its parent's reach.

        `strictness` narrows the reach about the apex. Features without a time are all taken to co-elute.
        """
        ordered = self.mz[self._order]
        starts, ends = (
            np.searchsorted(ordered, mz * (1 - ppm * 1e-6)),
            np.searchsorted(ordered, mz * (1 + ppm * 1e-6), "right"),
        )
        target, places = expand_ranges(starts, ends)
        found = self._order[places]
        parent, (low, high) = parents[target], self.reaches
        shifted = self.rt[parent] + strictness * (self.rt[found] - self.rt[parent])
        apart = (shifted < low[parent] - 1e-9) | (shifted > high[parent] + 1e-9)
        apart |= self.polarity[found] * self.polarity[parent] < 0
        return target[~apart], found[~apart]


@dataclass(frozen=True)
class Chains:
    """The 13C isotopologues of each hit, up to its first gap."""

    lengths: Ints
    steps: list[tuple[Ints, Ints]]  # for 13C1, 13C2 and on: pairs of a hit and a feature
    m1_ratio: Floats  # of the nearest 13C1 in time; NaN without one, or without intensities

    def features_by_hit(self) -> dict[int, list[list[int]]]:
        chains: dict[int, list[list[int]]] = {}
        for hits, found in self.steps:
            for hit, rows in rows_by(hits):
                chains.setdefault(hit, []).append(sorted(found[rows].tolist()))
        return chains


def follow_chains(features: Features, parents: Ints, mz: Floats, charges: Ints, ppm: float) -> Chains:
    """A hit is a parent feature and the exact m/z of what it is taken for."""
    lengths, ratios, steps = np.zeros(len(mz), np.int64), np.full(len(mz), np.nan), []
    open_hits = np.arange(len(mz))
    for heavy in range(1, _LONGEST_CHAIN + 1):
        target, found = features.near(
            mz[open_hits] + heavy * C13_SHIFT / charges[open_hits], parents[open_hits], ppm
        )
        hits = open_hits[target]
        if not len(hits):
            break
        if heavy == 1:
            nearest = np.lexsort((np.abs(features.rt[found] - features.rt[parents[hits]]), hits))
            nearest = nearest[np.unique(hits[nearest], return_index=True)[1]]
            ratios[hits[nearest]] = (
                features.intensity[found[nearest]] / features.intensity[parents[hits[nearest]]]
            )
        steps.append((hits, found))
        open_hits = np.unique(hits)
        lengths[open_hits] = heavy
    return Chains(lengths, steps, ratios)


def isotope_sources(features: Features, ppm: float) -> Ints:
    """Per feature: the monoisotopic feature that it is an isotope of, or -1.

    It must co-elute closely, and be no stronger than a molecule of that mass allows.
    """
    source = np.full(len(features.mz), -1)
    lighter, found = features.near(features.mz + C13_SHIFT, np.arange(len(source)), 1.5 * ppm, strictness=3)
    ratio = features.intensity[found] / features.intensity[lighter]
    most = M1_PER_CARBON * features.mz[lighter] / 11
    plausible = ~((ratio > most) | (ratio < 0.03 * most))
    source[found[plausible]] = lighter[plausible]
    while (further := (source >= 0) & (source[source] >= 0)).any():
        source[further] = source[source[further]]
    return source
