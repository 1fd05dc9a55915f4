"""The whole job on simulated studies with known content, from two independent simulators."""

import tempfile
from pathlib import Path

from common import ACYL, make_study, measure, percent, print_table, scorer

from acyl.simulate import Design
from acyl.workflows.simulate import write_simulated_study

FIGURES = {
    "found_of_fragmented": "found %",
    "wrong_among_reported": "wrong %",
    "reported_twice": "twice %",
    "missing_values": "missing %",
    "amounts_within_20_percent": "within 20 %",
    "chains_right": "chains right %",
}
MEASURED_FRAGMENTS = {
    "positive": ("--polarity", "+"),
    "negative": ("--polarity", "-"),
    "positive, 10 min, 3 samples": ("--polarity", "+", "--minutes", "10", "--samples", "3", "--seed", "7"),
    "negative, 10 min, 3 samples": ("--polarity", "-", "--minutes", "10", "--samples", "3", "--seed", "8"),
}
TEXTBOOK_FRAGMENTS = {
    "positive": Design(),
    "negative, acetate": Design(polarity="negative", mobile_phase="acetate", seed=1),
    "polarity switching": Design(polarity="switching", seed=2),
    "profile, 15 ppm off": Design(profile=True, ms1_bias_ppm=15, ms2_bias_ppm=-12, samples=3, seed=3),
    "ion-trap MS/MS, negative": Design(polarity="negative", ion_trap=True, seed=4),
    "one run, top 1": Design(samples=1, blanks=0, top_n=1, seed=5),
}
score = scorer()


def analyse(label: str, study: Path) -> list[object]:
    measure([*ACYL, "run", study, "-o", study / "results"])
    truth, rows = score.read(study / "truth.tsv"), score.read(study / "results" / "lipids.tsv")
    figures = score.study(truth, rows)
    by_mass = [row for row in rows if row["evidence"] == "ms1"]
    right = sum(
        any(
            score.same_species(t, row)
            and abs(float(t["rt_min"]) - float(row["rt_min"])) < score.RT_WINDOW_MIN
            for t in truth
        )
        for row in by_mass
    )
    return [
        label,
        figures["reported"],
        *(percent(figures[name]) for name in FIGURES),
        f"{right} of {len(by_mass)}",
    ]


def main() -> None:
    header = ("study", "rows with MS/MS", *FIGURES.values(), "ms1 rows right")
    with tempfile.TemporaryDirectory() as scratch:
        rows = [
            analyse(label, make_study(Path(scratch) / f"a{n}", *options))
            for n, (label, options) in enumerate(MEASURED_FRAGMENTS.items())
        ]
        print_table("Simulated runs around measured spectra", header, rows)
        rows = [
            analyse(label, write_simulated_study(Path(scratch) / f"b{n}", design))
            for n, (label, design) in enumerate(TEXTBOOK_FRAGMENTS.items())
        ]
        print_table("acyl's own simulator", header, rows)


if __name__ == "__main__":
    main()
