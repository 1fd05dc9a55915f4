"""Annotation by mass: agreement with published tables, and speed beside OpenMS's accurate mass search."""

import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import polars as pl
from common import ACYL, SHARED, machine, measure, percent, print_table

import acyl

TABLES = SHARED / "data" / "tables" / "feature_tables"
FEATURES = 100_000
# It searches its stored list of 11,531 formulas, and writes nothing.
OPENMS = """
import sys, pyopenms
engine, any_adduct = pyopenms.AccurateMassSearchEngine(), pyopenms.EmpiricalFormula()
engine.init()
for line in open(sys.argv[1]).readlines()[1:]:
    engine.queryByMZ(float(line.split()[1]), 1, "positive", any_adduct)
"""


def published_preset() -> None:
    published = json.loads((TABLES / "PS_chainable_annotation_final.json").read_text(encoding="utf-8"))
    table = acyl.annotate_table(TABLES / "PS_features_from_annotation.tsv", preset="ps")
    ours = set(table.select("feature", "formula").rows())
    found = sum((feature, entry["formula"]) in ours for feature, entry in published.items())
    flagged = table["flags"].str.contains("implausible").sum()
    print_table(
        "The PS preset",
        ["features", "with the published formula", "flagged implausible"],
        [[len(published), found, flagged]],
    )


def against_msms_names() -> None:
    """acyl sees masses, times and areas; MS-DIAL named these features from their spectra."""
    path = TABLES / "msdial_negative.txt"
    rows = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()[5:]]
    named = {
        feature: acyl.Formula.parse(formula)
        for feature, _, _, name, *_, formula in (row[:11] for row in rows)
        if ":" in name and not name.startswith(("w/o", "RIKEN"))
    }
    table = acyl.annotate_table(path, ppm=20)  # its masses are 10 ppm too low
    best = table.unique("feature", keep="first").filter(pl.col("feature").is_in(list(named)))
    agrees = np.array(
        [
            acyl.Formula.parse(text) == named[feature]
            for feature, text in best.select("feature", "formula").rows()
        ]
    )
    lines = []
    for limit in (0.01, 0.05, 0.1, 1):
        passing = best["q_value"].to_numpy() <= limit
        lines.append(
            [limit, passing.sum(), percent(passing.sum() / len(named)), percent(1 - agrees[passing].mean())]
        )
    title = f"Mass alone, against {len(named)} names from MS/MS"
    print_table(title, ["q-value up to", "features", "% of the named", "% with another formula"], lines)


def write_random_features(path: Path, count: int) -> Path:
    """With the mass defects of lipids, so that most have candidates."""
    random = np.random.default_rng(0)
    rt = random.uniform(20, 1200, count).round(2)
    columns = {
        "id_number": [f"F{number}" for number in range(count)],
        "mz": (random.integers(150, 1300, count) * random.uniform(1.0003, 1.0009, count)).round(4),
        "rtime": rt,
        "rtime_left_base": rt - 4,
        "rtime_right_base": rt + 5,
    }
    areas = {f"sample_{number}": random.lognormal(11, 2, count).round() for number in range(6)}
    pl.DataFrame(columns | areas).write_csv(path, separator="\t")
    return path


def speed(folder: Path) -> None:
    many, one = (write_random_features(folder / f"{count}.tsv", count) for count in (FEATURES, 1))
    commands = {
        f"`acyl annotate`, {FEATURES:,} features, all classes": [
            *ACYL,
            "annotate",
            many,
            "-o",
            folder / "out.tsv",
            "--polarity",
            "positive",
        ],
        f"pyOpenMS, {FEATURES:,} masses": [sys.executable, "-c", OPENMS, many],
        "`acyl search`, one mass, all classes": [*ACYL, "search", "760.5851"],
        "pyOpenMS, one mass": [sys.executable, "-c", OPENMS, one],
    }
    costs = {
        name: min((measure(command) for _ in range(3)), key=lambda cost: cost.wall)
        for name, command in commands.items()
    }
    lines = [[name, f"{cost.wall:.2f}", f"{cost.megabytes:.0f}"] for name, cost in costs.items()]
    print_table(f"Whole commands, best of three ({machine()})", ["command", "seconds", "MB"], lines)
    passing = (pl.read_csv(folder / "out.tsv", separator="\t")["q_value"] <= 0.1).sum()
    print(f"\nOf these random features, {passing} have a q-value up to 0.1.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", acyl.InputNote)
    published_preset()
    against_msms_names()
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
