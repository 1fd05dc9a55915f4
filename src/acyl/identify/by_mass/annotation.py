"""Weigh the mass-only candidates of a table's features. The model is described in docs/annotation.md."""

from dataclasses import dataclass

import numpy as np

from acyl.arrays import Bools, Floats, Ints, Records
from acyl.identify.by_mass.isotopologues import PER_CARBON, Chains, Features, follow_chains, isotope_sources
from acyl.identify.by_mass.solver import MassSearch, rows_by
from acyl.identify.confidence import DECOY_SHIFT, q_values
from acyl.identify.retention import Series, fit_retention

_LIPID_SHARE, _MOST_LIPIDS = 0.2, 1500  # of a table's features, how many are expected to be lipids
_ALL_IONS = 10.0  # about the summed prior of one polarity's candidates
_IS_ISOTOPE, _IS_ADDUCT, _HAS_ADDUCT = -6.0, -3.0, 1.0
_SURE = 0.8  # probability
_TRAINING_SPECIES = 60  # per series
_OUTLIER_SIGMAS = 5.0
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
    source_heavy: Ints  # the 13C atoms that it has more than that; 0 for an adduct
    flags: dict[str, Bools]

    @property
    def best(self) -> Records:
        return np.asarray(self.species[self.starts[:-1]])


def polarity_votes(search: MassSearch, found: Annotations) -> dict[int, int]:
    """How many features are more likely a lipid than not, by the polarity of that lipid's ion."""
    signs = np.sign([ion.charge for ion in search.ions])[found.best["ion"][found.score > 0]]
    return {sign: int((signs == sign).sum()) for sign in (1, -1)}


def annotate_features(search: MassSearch, features: Features, ppm: float) -> Annotations:
    count, reach = len(features.mz), features.mz * ppm * 1e-6
    # A query past `count` is a feature searched for decoys.
    species = search.solve(np.concatenate([features.mz, features.mz - DECOY_SHIFT]), np.tile(reach, 2))
    order = np.lexsort((-species["prior"], species["ion"], np.rint(species["mz"] * 1e5), species["query"]))
    species = species[order]
    changes = [np.diff(species[name], prepend=-1) != 0 for name in ("query", "ion")]
    starts = np.flatnonzero(changes[0] | changes[1] | (np.abs(np.diff(species["mz"], prepend=0)) > 1e-6))
    hit_of = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(species)))
    hits = species[starts]
    feature, is_decoy = hits["query"] % max(count, 1), hits["query"] >= count
    exact = hits["mz"] + DECOY_SHIFT * is_decoy

    charges = np.array([max(abs(ion.charge), 1) for ion in search.ions])[hits["ion"]]
    chains = follow_chains(features, feature, exact, charges, ppm)
    source, heavy = isotope_sources(features, ppm)
    isotopes, mismatch = _isotope_log_odds(search, features, hits, feature, chains)
    expected = min(_LIPID_SHARE * count + 20, _MOST_LIPIDS) / _ALL_IONS
    weights = np.minimum(expected * species["prior"] * species["usual"], 1.0)
    evidence = _mass_log_odds(
        features, feature, exact, ppm, np.where(is_decoy, 0, np.bincount(hit_of, weights))
    )
    evidence += isotopes + _IS_ISOTOPE * (source[feature] >= 0)

    def hit_odds(species_weights: Floats) -> Floats:
        return np.asarray(np.bincount(hit_of, species_weights, len(hits)) * np.exp(evidence))

    def probabilities(odds: Floats) -> Floats:
        """Targets compete among themselves; a decoy competes with them too."""
        targets = np.bincount(feature, odds * ~is_decoy, count)[feature]
        return np.asarray(odds / (1 + targets + odds * is_decoy))

    adduct_of, support = _adducts(
        search, features, hits, feature, is_decoy, probabilities(hit_odds(weights)), ppm
    )
    evidence += support
    sure = (probabilities(hit_odds(weights)) > _SURE) & ~is_decoy
    fits, outlying = _retention_log_odds(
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
        heavy[feature[kept]],
        flags,
    )


def _mass_log_odds(features: Features, feature: Ints, exact: Floats, ppm: float, weights: Floats) -> Floats:
    """The error's density against that of features near this m/z. Common lipids show the table's bias."""
    errors = (features.mz[feature] / exact - 1) * 1e6
    common, bias, sigma = errors[weights >= 0.5], 0.0, ppm / 2.5
    if len(common) >= 20:
        bias = float(np.median(common))
        sigma = float(np.clip(1.48 * np.median(np.abs(common - bias)), 0.15 * ppm, ppm / 2))
    per_ppm = 0.9 * np.exp(-0.5 * ((errors - bias) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi)) + 0.1 / (
        2 * ppm
    )
    ordered = np.sort(features.mz)
    near = np.searchsorted(ordered, exact + 50) - np.searchsorted(ordered, exact - 50)
    per_da = (near + 5) / (100 * 0.3)  # ions fill about a third of each unit of m/z
    return np.asarray(np.log(per_ppm / (exact * 1e-6) / per_da))


def _isotope_log_odds(
    search: MassSearch, features: Features, hits: Records, feature: Ints, chains: Chains
) -> tuple[Floats, Bools]:
    molecules = np.array([ion.per_mass * max(abs(ion.charge), 1) for ion in search.ions])[hits["ion"]]
    core = np.array([family.formula_parts[0] for family in search.families])[hits["family"]]
    expected = PER_CARBON * molecules * (core + hits["carbons"])
    with np.errstate(divide="ignore", invalid="ignore"):
        off = np.log(chains.m1_ratio / expected) / 0.25
    odds = np.nan_to_num(np.log(0.1 + 2.5 * np.exp(-0.5 * off**2)), nan=0.0)
    # A missing M+1 counts only in a table that keeps isotopes, and where it would be well above the weakest.
    known = features.intensity[np.isfinite(features.intensity)]
    if len(known) and len(hits) and (chains.lengths > 0).mean() > 0.15:
        odds[
            (chains.lengths == 0) & (expected * features.intensity[feature] > np.quantile(known, 0.5))
        ] = -2.0
    return odds, np.abs(off) > 3


def _adducts(
    search: MassSearch,
    features: Features,
    hits: Records,
    feature: Ints,
    is_decoy: Bools,
    probability: Floats,
    ppm: float,
) -> tuple[Ints, Floats]:
    """Per hit: the feature of a sure lipid that it is another adduct of, or -1; and the log odds of that.

    The hit that reads it as that very adduct gains; the feature's other hits lose.
    """
    per_mass, offsets, charges = (
        np.array([(ion.per_mass, ion.offset, ion.charge) for ion in search.ions]).reshape(-1, 3).T
    )
    masses = (hits["mz"] - offsets[hits["ion"]]) / per_mass[hits["ion"]]
    sure = np.flatnonzero((probability > _SURE) & ~is_decoy)
    others = np.arange(len(offsets))
    parents, ions = np.repeat(sure, len(others)), np.tile(others, len(sure))
    wanted = (ions != hits["ion"][parents]) & (charges[ions] * charges[hits["ion"][parents]] > 0)
    parents, ions = parents[wanted], ions[wanted]
    target, found = features.near(
        masses[parents] * per_mass[ions] + offsets[ions], feature[parents], ppm, strictness=4
    )
    parents = parents[target]
    # Of two ions of one molecule, the weaker is called the adduct; without intensities, the less usual one.
    strength = (
        features.intensity
        if np.isfinite(features.intensity).any()
        else np.bincount(feature[sure], hits["usual"][sure], len(features.mz))
    )
    weaker = strength[found] < strength[feature[parents]]
    parent_of = np.full(len(features.mz), -1)
    parent_of[found[weaker]] = parents[weaker]
    parent = parent_of[feature]
    agrees = (np.abs(masses - masses[parent]) < 1e-4) & ~is_decoy
    odds = np.where(parent < 0, 0.0, np.where(agrees, _HAS_ADDUCT, _IS_ADDUCT))
    return np.where(parent < 0, -1, feature[parent]), odds


def _retention_log_odds(
    search: MassSearch, features: Features, species: Records, sure: Records, feature: Ints
) -> tuple[Floats, Bools]:
    """Per species. A family's series is fitted to its sure hits of the commonest species."""
    odds, outlying = np.zeros(len(species)), np.zeros(len(species), bool)
    sure = sure[np.isfinite(features.rt[sure["query"]])]
    if not len(sure):
        return odds, outlying
    training = [
        (
            search.families[family].species(carbons, bonds),
            float(features.rt[query]),
            float(np.nan_to_num(features.intensity[query])) + 1,
        )
        for family, rows in rows_by(sure["family"])
        for query, carbons, bonds in sure[
            rows[np.argsort(-sure["prior"][rows], kind="stable")[:_TRAINING_SPECIES]]
        ][["query", "carbons", "bonds"]].tolist()
    ]
    widths = (features.end - features.start)[np.isfinite(features.end - features.start)]
    span = float(np.ptp(np.nanquantile(features.rt, [0.02, 0.98])))
    model = fit_retention(training, max(float(np.median(widths)) / 2.5 if len(widths) else 0.1, 1e-3), span)
    for family, rows in rows_by(species["family"]):
        if series := model.series.get(Series.of(search.families[family].empty)):
            sums, inverse = np.unique(
                species["carbons"][rows] * 64 + species["bonds"][rows], return_inverse=True
            )
            rt, sigma, _ = series.predict_many(np.column_stack(np.divmod(sums, 64)).astype(float))
            distance = np.nan_to_num((features.rt[feature[rows]] - rt[inverse]) / sigma[inverse])
            odds[rows] = model.log_odds_at(distance, sigma[inverse]).clip(-5, 2.5)
            outlying[rows] = np.abs(distance) > _OUTLIER_SIGMAS
    return odds, outlying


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
