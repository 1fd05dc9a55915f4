"""What each kind of evidence says for or against the mass-only hits of a table."""

import numpy as np

from acyl.arrays import Bools, Floats, Ints, Records
from acyl.chem.isotopes import M1_PER_CARBON
from acyl.identify.by_mass.isotopologues import Chains, Features
from acyl.identify.by_mass.solver import MassSearch, rows_by
from acyl.identify.retention import Series, fit_retention

SURE = 0.8  # probability
_IS_ADDUCT, _HAS_ADDUCT = -3.0, 1.0
_TRAINING_SPECIES = 60  # per series
_OUTLIER_SIGMAS = 5.0
_BUFFER_ADDUCTS = ("[M+HCOO]-", "[M+CH3COO]-")


def mass_log_odds(features: Features, feature: Ints, exact: Floats, ppm: float, weights: Floats) -> Floats:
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


def isotope_log_odds(
    search: MassSearch, features: Features, hits: Records, feature: Ints, chains: Chains
) -> tuple[Floats, Bools]:
    molecules = np.array([ion.per_mass * max(abs(ion.charge), 1) for ion in search.ions])[hits["ion"]]
    core = np.array([family.formula_parts[0] for family in search.families])[hits["family"]]
    expected = M1_PER_CARBON * molecules * (core + hits["carbons"])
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


def adduct_log_odds(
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
    sure = np.flatnonzero((probability > SURE) & ~is_decoy)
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


def retention_log_odds(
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


def mobile_phase_log_odds(search: MassSearch, hits: Records, probability: Floats) -> Floats:
    """A table has formate or acetate adducts; each can be read as the other, with one carbon more or less."""
    names = np.array([ion.name for ion in search.ions])
    members = [(names == adduct)[hits["ion"]] for adduct in _BUFFER_ADDUCTS]
    counts = np.array([np.count_nonzero(member & (probability > 0.5)) for member in members]) + 3
    odds = np.zeros(len(hits))
    for member, share in zip(members, counts**2 / (counts**2).sum(), strict=True):
        odds[member] = np.log(2 * share)
    return odds
