"""Weigh the mass-only candidates of a table's features. The model is described in docs/annotation.md."""

from dataclasses import dataclass

import numpy as np

from acyl.arrays import Bools, Floats, Ints, Records
from acyl.identify.by_mass.isotopologues import Chains, Features, follow_chains, isotope_sources
from acyl.identify.by_mass.log_odds import (
    SURE,
    adduct_log_odds,
    isotope_log_odds,
    mass_log_odds,
    mobile_phase_log_odds,
    retention_log_odds,
)
from acyl.identify.by_mass.solver import MassSearch, rows_by
from acyl.identify.confidence import DECOY_SHIFT, q_values

_LIPID_SHARE, _MOST_LIPIDS = 0.2, 1500  # of a table's features, how many are expected to be lipids
_ALL_IONS = 10.0  # about the summed prior of one polarity's candidates
_IS_ISOTOPE = -6.0
_OFFSET_SOUGHT = 30.0  # ppm
_RIVAL_SHARE = 0.05  # of the named species' odds, from which an isomer raises a flag


@dataclass(frozen=True)
class Annotations:
    """A hit is a feature as one formula and adduct; its isomers are the species that have that formula.

    Hits are by feature, the best first. All arrays but `species` hold a value per hit.
    """

    species: Records  # by hit, the likeliest first
    starts: Ints  # of each hit's species, and one more for the end
    score: Floats
    q_value: Floats
    chains: Chains
    source: Ints  # the feature that the hit's feature is an isotope or an adduct of, or -1
    flags: dict[str, Bools]

    @property
    def best(self) -> Records:
        return np.asarray(self.species[self.starts[:-1]])


def polarity_votes(search: MassSearch, found: Annotations) -> dict[int, int]:
    """How many features are more likely a lipid than not, by the polarity of that lipid's ion."""
    signs = np.sign([ion.charge for ion in search.ions])[found.best["ion"][found.score > 0]]
    return {sign: int((signs == sign).sum()) for sign in (1, -1)}


def mass_offset(search: MassSearch, features: Features, ppm: float) -> float | None:
    """The error in ppm around which far more features fit common lipids than around zero, if there is one."""
    mz = features.mz[:: len(features.mz) // 5000 + 1]
    matches = search.solve(mz, mz * (_OFFSET_SOUGHT + ppm) * 1e-6)
    common = matches[matches["prior"] * matches["usual"] > 3e-3]
    errors = (mz[common["query"]] / common["mz"] - 1) * 1e6
    centres = np.arange(-_OFFSET_SOUGHT, _OFFSET_SOUGHT + 1)
    near = [np.abs(errors - centre) <= ppm for centre in centres]
    counts = np.array([len(np.unique(common["query"][fits])) for fits in near])
    if counts.max() < 10 + 1.3 * counts[centres == 0].item():
        return None
    return float(np.median(errors[near[counts.argmax()]]))


def annotate_features(search: MassSearch, features: Features, ppm: float) -> Annotations:
    count, reach = len(features.mz), features.mz * ppm * 1e-6
    # A query past `count` is a feature searched for decoys.
    species = search.solve(np.concatenate([features.mz, features.mz - DECOY_SHIFT]), np.tile(reach, 2))
    ion_charges = np.array([ion.charge for ion in search.ions])
    species = species[ion_charges[species["ion"]] * np.tile(features.polarity, 2)[species["query"]] >= 0]
    order = np.lexsort((-species["prior"], species["ion"], np.rint(species["mz"] * 1e5), species["query"]))
    species = species[order]
    changes = [np.diff(species[name], prepend=-1) != 0 for name in ("query", "ion")]
    starts = np.flatnonzero(changes[0] | changes[1] | (np.abs(np.diff(species["mz"], prepend=0)) > 1e-6))
    hit_of = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(species)))
    hits = species[starts]
    feature, is_decoy = hits["query"] % max(count, 1), hits["query"] >= count
    exact = hits["mz"] + DECOY_SHIFT * is_decoy

    charges = np.abs(ion_charges).clip(1)[hits["ion"]]
    chains = follow_chains(features, feature, exact, charges, ppm)
    source = isotope_sources(features, ppm)
    isotopes, mismatch = isotope_log_odds(search, features, hits, feature, chains)
    expected = min(_LIPID_SHARE * count + 20, _MOST_LIPIDS) / _ALL_IONS
    weights = np.minimum(expected * species["prior"] * species["usual"], 1.0)
    evidence = mass_log_odds(
        features, feature, exact, ppm, np.where(is_decoy, 0, np.bincount(hit_of, weights))
    )
    evidence += isotopes + _IS_ISOTOPE * (source[feature] >= 0)

    def hit_odds(species_weights: Floats) -> Floats:
        return np.asarray(np.bincount(hit_of, species_weights, len(hits)) * np.exp(evidence))

    def probabilities(odds: Floats) -> Floats:
        """Targets compete among themselves; a decoy competes with them too."""
        targets = np.bincount(feature, odds * ~is_decoy, count)[feature]
        return np.asarray(odds / (1 + targets + odds * is_decoy))

    evidence += mobile_phase_log_odds(search, hits, probabilities(hit_odds(weights)) * ~is_decoy)
    adduct_of, support = adduct_log_odds(
        search, features, hits, feature, is_decoy, probabilities(hit_odds(weights)), ppm
    )
    evidence += support
    sure = (probabilities(hit_odds(weights)) > SURE) & ~is_decoy
    fits, outlying = retention_log_odds(
        search, features, species, hits[sure], species["query"] % max(count, 1)
    )
    weights = weights * np.exp(fits)
    odds = hit_odds(weights)
    probability = probabilities(odds).clip(1e-300, 1 - 1e-12)
    score = np.log(probability / (1 - probability))
    q = _q_values(feature, is_decoy, odds, probability, score, count)

    kept = np.flatnonzero(~is_decoy)
    kept = kept[np.lexsort((-score[kept], feature[kept]))]
    rank = np.full(len(hits), len(hits))
    rank[kept] = np.arange(len(kept))
    rows = np.lexsort((-weights, rank[hit_of]))[: np.count_nonzero(~is_decoy[hit_of])]
    new_starts = np.searchsorted(rank[hit_of][rows], np.arange(len(kept) + 1))
    is_isotope = source[feature[kept]] >= 0
    first, has_isomer = new_starts[:-1], np.diff(new_starts) > 1
    flags = {
        "isobar": has_isomer & (weights[rows[first + has_isomer]] > _RIVAL_SHARE * weights[rows[first]]),
        "isotope": is_isotope,
        "adduct": ~is_isotope & (adduct_of[kept] >= 0),
        "isotope_mismatch": mismatch[kept],
        "retention_outlier": outlying[rows[first]],
        "implausible": _implausible(search, species[rows[first]]),
    }
    steps = [(rank[owners[~is_decoy[owners]]], found[~is_decoy[owners]]) for owners, found in chains.steps]
    return Annotations(
        species[rows],
        new_starts,
        score[kept],
        q[kept],
        Chains(chains.lengths[kept], steps, chains.m1_ratio[kept]),
        np.where(is_isotope, source[feature[kept]], adduct_of[kept]),
        flags,
    )


def _q_values(
    feature: Ints, is_decoy: Bools, odds: Floats, probability: Floats, score: Floats, count: int
) -> Floats:
    """A feature's best hit is ranked against the decoys; a lesser hit gets its own error probability."""
    order = np.lexsort((-score, feature + count * is_decoy))
    leaders = order[np.unique((feature + count * is_decoy)[order], return_index=True)[1]]
    best, decoys = leaders[~is_decoy[leaders]], leaders[is_decoy[leaders]]
    unlisted = probability[best] / np.maximum(odds[best], 1e-300)
    q = 1 - probability
    q[best] = q_values(
        score[best], (1 - probability[best] - unlisted).clip(0), unlisted.clip(max=1), score[decoys]
    )
    return q


def _implausible(search: MassSearch, species: Records) -> Bools:
    implausible = np.zeros(len(species), bool)
    for family, rows in rows_by(species["family"]):
        implausible[rows] = ~search.families[family].is_possible(
            species["carbons"][rows], species["bonds"][rows]
        )
    return implausible
