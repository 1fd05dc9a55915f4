"""The isotopologue-chain format: an entry per formula and adduct, with the features that hit it."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from acyl.chem import Formula
from acyl.identify.by_mass.annotation import Annotations
from acyl.identify.by_mass.solver import MassSearch
from acyl.io.atomic import replacing

_ADDUCT_KEYS = {"[M-H]-": "[M-H+e]"}


def write_chain_json(path: Path, search: MassSearch, ids: Sequence[str], found: Annotations) -> None:
    best, chains = found.best, found.chains.features_by_hit()
    entries: dict[tuple[str, int], dict[str, Any]] = {}
    for hit, (text, (feature, ion, mz)) in enumerate(
        zip(search.formulas(best), best[["query", "ion", "mz"]].tolist(), strict=True)
    ):
        if (text, ion) not in entries:
            species = found.species[found.starts[hit] : found.starts[hit + 1]]
            name, *isomers = search.names(species[(-species["prior"]).argsort(kind="stable")])
            formula, adduct = Formula.parse(text), search.ions[ion].name
            entries[text, ion] = {
                "name": name,
                "neutral_mass": formula.mass,
                "formula": text,
                "formula_dict": dict(formula),
                "isomers": isomers,
                _ADDUCT_KEYS.get(adduct, adduct): mz,
                "mz_only_hits": [],
                "hits_isotopologue_chain": {},
                **({"flags": ["implausible"]} if found.flags["implausible"][hit] else {}),
            }
        entry, parent = entries[text, ion], ids[feature]
        entry["mz_only_hits"].append(parent)
        if hit in chains:
            heavier = {
                str(heavy): [ids[other] for other in step] for heavy, step in enumerate(chains[hit], 1)
            }
            # The format repeats the parent's id as a key, so with numbered features it may clash with a step.
            entry["hits_isotopologue_chain"][parent] = {parent: {"0": parent}} | heavier
    with replacing(path) as temporary:
        ordered = sorted(entries.values(), key=lambda entry: entry["neutral_mass"])
        temporary.write_text(json.dumps(ordered, indent=4, ensure_ascii=False), encoding="utf-8")
