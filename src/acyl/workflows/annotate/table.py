"""The table of annotations."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from acyl.arrays import Records
from acyl.identify.by_mass.annotation import Annotations
from acyl.identify.by_mass.isotopologues import Features
from acyl.identify.by_mass.solver import MassSearch
from acyl.io.lipid_schema import LIPID_COLUMNS, LIST_SEPARATOR


def annotation_table(
    search: MassSearch, features: Features, ids: Sequence[str], found: Annotations
) -> pl.DataFrame:
    best, id_column = found.best, pl.Series(ids, dtype=pl.String)
    feature, texts = best["query"], _species_texts(search, found.species)
    named = texts[found.starts[:-1]]
    isomers = (
        texts.with_columns(hit=np.repeat(np.arange(len(best)), np.diff(found.starts)))
        .group_by("hit", maintain_order=True)
        .agg(pl.col("name").slice(1).str.join(LIST_SEPARATOR))["name"]
    )
    raised = [pl.when(pl.Series(where)).then(pl.lit(flag)) for flag, where in found.flags.items()]
    source = id_column.gather(found.source.clip(0))
    columns = {
        "name": named["name"],
        "species": named["name"],
        "alternatives": isomers.replace("", None),
        "lipid_class": named["lipid_class"],
        "subclass": named["lipid_class"],
        "formula": named["formula"],
        "adduct": pl.Series([ion.name for ion in search.ions], dtype=pl.String).gather(best["ion"]),
        "mz": features.mz[feature],
        "evidence": pl.repeat("ms1", len(best), eager=True),
        "score": found.score.round(2) + 0.0,
        "q_value": np.maximum(np.ceil(found.q_value * 1e4), 1) / 1e4,
        "flags": pl.select(pl.concat_str(raised, separator=" ", ignore_nulls=True))
        .to_series()
        .replace("", None),
    }
    return pl.DataFrame(
        [
            id_column.gather(feature).rename("feature"),
            *(
                pl.Series(name, columns.get(name, [None] * len(best))).cast(kind)
                for name, kind in LIPID_COLUMNS.items()
            ),
            pl.Series("isotopologues", found.chains.lengths),
            _chain_ids(id_column, found).rename("isotopologue_features"),
            pl.select(pl.when(pl.Series(found.source >= 0)).then(source)).to_series().rename("ion_of"),
            pl.Series("error_ppm", ((features.mz[feature] / best["mz"] - 1) * 1e6).round(2) + 0.0),
            pl.Series("rt_min", features.rt[feature].round(3), nan_to_null=True),
        ]
    )


def _species_texts(search: MassSearch, species: Records) -> pl.DataFrame:
    """Written once for each distinct species."""
    keys = (species["family"] * 256 + species["carbons"]) * 64 + species["bonds"]
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    distinct = species[first]
    classes = [search.families[family].empty.class_name for family in distinct["family"].tolist()]
    columns = {"name": search.names(distinct), "lipid_class": classes, "formula": search.formulas(distinct)}
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.String))[inverse]


def _chain_ids(ids: pl.Series, found: Annotations) -> pl.Series:
    """`F2 | F7,F8`: the features at 13C1, then those at 13C2, and on."""
    steps = [
        pl.DataFrame({"hit": hits, "heavy": heavy, "id": ids.gather(features)})
        for heavy, (hits, features) in enumerate(found.chains.steps)
        if len(hits)
    ]
    column = pl.Series([None] * len(found.score), dtype=pl.String)
    if not steps:
        return column
    by_step = pl.concat(steps).group_by("hit", "heavy", maintain_order=True).agg(pl.col("id").str.join(","))
    by_hit = (
        by_step.group_by("hit", maintain_order=True).agg(pl.col("id").str.join(LIST_SEPARATOR)).sort("hit")
    )
    return column.scatter(by_hit["hit"], by_hit["id"])
