"""The columns that describe a lipid, alike in every table."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from acyl.identify.calls import Call
from acyl.identify.library import LibraryMatch
from acyl.lipids.shorthand import write_chains, write_name

LIPID_COLUMNS: dict[str, type[pl.DataType]] = {
    "name": pl.String,
    "species": pl.String,
    "chains": pl.String,
    "other_chains": pl.String,
    "alternatives": pl.String,
    "lipid_class": pl.String,
    "subclass": pl.String,
    "formula": pl.String,
    "adduct": pl.String,
    "mz": pl.Float64,
    "evidence": pl.String,
    "score": pl.Float64,
    "q_value": pl.Float64,
    "chains_q_value": pl.Float64,
    "flags": pl.String,
}
LIST_SEPARATOR = " | "  # names hold semicolons and commas


def lipid_frame(calls: Sequence[Call], measured_mz: Sequence[float]) -> pl.DataFrame:
    return pl.DataFrame([_row(*pair) for pair in zip(calls, measured_mz, strict=True)], LIPID_COLUMNS, orient="row")


def library_frame(matches: Sequence[LibraryMatch | None]) -> pl.DataFrame:
    rows = [(match.name, round(match.similarity, 3)) if match else (None, None) for match in matches]
    return pl.DataFrame(rows, {"library_match": pl.String, "library_similarity": pl.Float64}, orient="row")


def _row(call: Call, mz: float) -> tuple[Any, ...]:
    lipid, species = call.lipid, call.species
    others = (
        f"{write_chains(call.space.lipid(choice.candidate, choice.chains))} ({choice.share:.0%})"
        for choice in call.choices[1:]
    )
    rivals = (f"{write_name(rival.lipid)} {rival.adduct} ({rival.probability:.0%})" for rival in call.alternatives)
    return (
        write_name(lipid),
        write_name(species),
        write_chains(lipid) or None,
        LIST_SEPARATOR.join(others) or None,
        LIST_SEPARATOR.join(rivals) or None,
        species.class_name,
        call.subclass,
        str(species.formula),
        call.adduct.name,
        round(mz, 5),
        call.evidence.value,
        round(call.odds.score, 2),
        _rounded_up(call.q_value),
        None if call.chains_q_value is None else _rounded_up(call.chains_q_value),
        " ".join(call.flags) or None,
    )


def _rounded_up(q_value: float) -> float:
    """To four decimals; never 0, which no estimate can promise."""
    return max(-(-q_value * 1e4 // 1), 1) / 1e4
