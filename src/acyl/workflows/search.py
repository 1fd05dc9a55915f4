"""`search`: from m/z to candidates, and from names to m/z."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from acyl.chem import Da, Ppm, Tolerance
from acyl.errors import InputError, InputNote
from acyl.identify.by_mass.families import plausibility
from acyl.identify.by_mass.ions import NEUTRAL, read_ion
from acyl.identify.by_mass.solver import ions_for, usual_ions
from acyl.identify.rules import RuleBook, load_rule_book
from acyl.io.rule_files import read_rule_texts
from acyl.lipids.shorthand import write_name
from acyl.workflows.mass_scope import Scope, asked_ions, plan, polarity_of

if TYPE_CHECKING:
    import polars as pl

DEFAULT_PPM = 5.0
_HIGHEST_MZ, _WIDEST_DA = 10_000, 2.0
_NUMBER = re.compile(r"[+-]?[0-9]+(?:[.,]([0-9]*))?")


class Candidate(NamedTuple):
    query: str
    name: str
    lipid_class: str
    formula: str
    adduct: str
    mz: float
    error_ppm: float | None
    plausibility: str | None


def search_lipids(
    queries: str | float | Iterable[str | float],
    out: str | PathLike[str] | None = None,
    *,
    ppm: float | None = None,
    da: float | None = None,
    scope: Scope | None = None,
    rules: str | PathLike[str] | None = None,
) -> pl.DataFrame:
    """A row per candidate of each m/z, the best first, and per adduct of each name.

    With no tolerance, 5 ppm is used, or what the digits of an m/z allow if that is more. Queries that give
    nothing are named in `InputNote` warnings.
    """
    import polars as pl  # late, as it takes longer to import than a search takes

    from acyl.io.tables import write_table

    schema = {name: pl.Float64 if name in ("mz", "error_ppm") else pl.String for name in Candidate._fields}
    table = pl.DataFrame(find_candidates(queries, ppm, da, scope or Scope(), rules), schema, orient="row")
    if out:
        write_table(table, Path(out))
    return table


def find_candidates(
    queries: str | float | Iterable[str | float],
    ppm: float | None,
    da: float | None,
    scope: Scope,
    rules: str | PathLike[str] | None,
) -> list[Candidate]:
    if ppm is not None and da is not None:
        raise InputError("give the tolerance in ppm or in Da, not both")
    tolerance = Ppm(ppm) if ppm is not None else Da(da) if da is not None else None
    if tolerance and tolerance.width(1000) > _WIDEST_DA:
        raise InputError("a tolerance may be at most 2 Da, or 2000 ppm")
    texts = [
        str(query).strip() for query in ([queries] if isinstance(queries, str | float | int) else queries)
    ]
    distinct = list(dict.fromkeys(filter(None, texts)))
    if not distinct:
        raise InputError("give at least one m/z or name")
    book = load_rule_book(read_rule_texts(Path(rules) if rules else None))
    masses, names = (
        [text for text in distinct if bool(_NUMBER.fullmatch(text)) == wanted] for wanted in (True, False)
    )
    found = _by_mass(book, masses, tolerance, scope) if masses else {}
    found |= _by_name(book, names, scope, alone=not masses) if names else {}
    if empty := [text for text in masses if text not in found]:
        warnings.warn(
            f"Nothing fits {', '.join(empty[:8])}{' and others' * (len(empty) > 8)}.", InputNote, stacklevel=3
        )
    return [candidate for text in texts for candidate in found.get(text, ())]


def _by_mass(
    book: RuleBook, texts: Sequence[str], tolerance: Tolerance | None, scope: Scope
) -> dict[str, list[Candidate]]:
    mz = np.array([_read_mz(text) for text in texts])
    reach = np.array([(tolerance or Ppm(DEFAULT_PPM)).width(value) for value in mz])
    rounding = np.array([0.5 * 10.0 ** -len(re.split("[.,]", text + ".")[1]) for text in texts])
    if tolerance is None and (rounding > reach).any():
        reach = np.maximum(reach, rounding)
        warnings.warn(
            "An m/z with few decimals was searched as widely as its rounding allows.", InputNote, stacklevel=4
        )
    search = plan(book, scope)
    matches = search.solve(mz, reach)
    errors = mz[matches["query"]] - matches["mz"]
    # The tolerance is taken for two and a half standard deviations.
    scores = np.log(matches["prior"] * matches["usual"]) - 0.5 * (2.5 * errors / reach[matches["query"]]) ** 2
    order = np.lexsort((-scores, matches["query"]))
    matches, ppm = matches[order], (errors / matches["mz"] * 1e6)[order].round(2) + 0.0
    found: dict[str, list[Candidate]] = {}
    rows = matches[["query", "family", "ion", "mz", "prior"]].tolist()
    for (query, family, ion, exact, prior), name, formula, error in zip(
        rows, search.names(matches), search.formulas(matches), ppm.tolist(), strict=True
    ):
        lipid_class, adduct = search.families[family].empty.class_name, search.ions[ion].name
        candidate = Candidate(
            texts[query], name, lipid_class, formula, adduct, round(exact, 5), error, plausibility(prior)
        )
        found.setdefault(texts[query], []).append(candidate)
    return found


def _read_mz(text: str) -> float:
    mz = float(text.replace(",", "."))
    if not (math.isfinite(mz) and 10 <= mz <= _HIGHEST_MZ):
        raise InputError(f"an m/z must be from 10 to {_HIGHEST_MZ:,}, not {text[:30]}")
    return mz


def _by_name(book: RuleBook, texts: Sequence[str], scope: Scope, alone: bool) -> dict[str, list[Candidate]]:
    """With no adduct asked for: the neutral mass, then the class's usual ions."""
    from acyl.lipids.dialects import read_names

    column, usual, asked = read_names(texts, classes=book.classes), usual_ions(book), asked_ions(scope)
    found, problems = {}, []
    for text, reading in zip(texts, column.readings, strict=True):
        lipid = reading.lipid
        if lipid is None or lipid.total is None:
            problems.append(f"'{text[:60]}': {reading.problem or 'a class alone has no mass'}")
            continue
        ions = ions_for(usual.get(lipid.lipid_class.key, {}), asked, [read_ion("[M+H]+"), read_ion("[M-H]-")])
        name, formula = write_name(lipid), lipid.formula
        found[text] = [
            Candidate(
                text,
                name,
                lipid.class_name,
                str(formula),
                ion.name,
                round(ion.per_mass * formula.mass + ion.offset, 5),
                None,
                None,
            )
            for ion in ([] if asked else [NEUTRAL]) + list(ions)
            if ion.charge * polarity_of(scope) >= 0
        ]
    if alone and not found:
        raise InputError("cannot read " + "; ".join(problems[:3]))
    for note in (*column.notes, *(f"Cannot read {problem}" for problem in problems[:20])):
        warnings.warn(note, InputNote, stacklevel=4)
    return found
