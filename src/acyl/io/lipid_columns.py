"""Write calls as the lipid columns."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import polars as pl

from acyl.identify.calls import Call
from acyl.identify.library import LibraryMatch
from acyl.identify.space import SearchSpace
from acyl.io.lipid_schema import LIPID_COLUMNS, LIST_SEPARATOR
from acyl.lipids.shorthand import write_chains, write_name


def lipid_frame(calls: Sequence[Call], measured_mz: Sequence[float]) -> pl.DataFrame:
    rows = [_row(*pair) for pair in zip(calls, measured_mz, strict=True)]
    columns = zip(*rows, strict=True) if rows else [()] * len(LIPID_COLUMNS)
    return pl.DataFrame(
        [
            pl.Series(name, values, kind)
            for (name, kind), values in zip(LIPID_COLUMNS.items(), columns, strict=True)
        ]
    )


def library_frame(matches: Sequence[LibraryMatch | None]) -> pl.DataFrame:
    rows = [(match.name, round(match.similarity, 3)) if match else (None, None) for match in matches]
    return pl.DataFrame(rows, {"library_match": pl.String, "library_similarity": pl.Float64}, orient="row")


@lru_cache(maxsize=65536)
def _species_texts(space: SearchSpace, candidate: int) -> tuple[str, str, str]:
    species = space.species(candidate)
    return write_name(species), species.class_name, str(species.formula)


@lru_cache(maxsize=65536)
def _lipid_texts(
    space: SearchSpace, candidate: int, chains: tuple[int, ...], sn_known: bool
) -> tuple[str, str | None]:
    lipid = space.lipid(candidate, chains, sn_known)
    return write_name(lipid), write_chains(lipid) or None


def _row(call: Call, mz: float) -> tuple[Any, ...]:
    name, chains = _lipid_texts(call.space, *call.reading)
    species, class_name, formula = _species_texts(call.space, call.candidate)
    others = [
        f"{_lipid_texts(call.space, c.candidate, c.chains, False)[1]} ({c.share:.0%})"
        for c in call.choices[1:]
    ]
    rivals = [
        f"{write_name(rival.lipid)} {rival.adduct} ({_percent(rival.probability)})"
        for rival in call.alternatives
    ]
    return (
        name,
        species,
        chains,
        LIST_SEPARATOR.join(others) or None,
        LIST_SEPARATOR.join(rivals) or None,
        class_name,
        call.subclass,
        formula,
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


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "<1%"
