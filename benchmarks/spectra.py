"""Identification on measured, labelled spectra. With --plot, also redraws docs/error-rates.svg."""

import re
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from common import ROOT, SHARED, percent, print_table, scorer

import acyl
from acyl.identify.rules import load_rule_book
from acyl.lipids.lipid import Level
from acyl.lipids.shorthand import read_name, write_chains, write_name

Rows = list[dict[str, str]]
SPECTRA = SHARED / "data" / "spectra"
FIGURES = ("species_right", "wrong_among_reported", "chains_right", "wrong_among_chain_calls")
HEADER = ("spectra", "species right %", "wrong %", "chains right %", "chain calls wrong %")
RATES = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
score = scorer()


def identify(path: Path, fdr: float = 0.05, low_resolution: bool = False) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "ids.tsv"
        acyl.identify_spectra(path, table, settings=acyl.Settings(fdr=fdr, low_resolution=low_resolution))
        return score.read(table)


def accuracy(label: str, truth: Rows, found: Rows) -> list[object]:
    figures = score.spectra(truth, found)
    return [label, figures["lipid_spectra"], *(percent(figures[name]) for name in FIGURES)]


def report_accuracy(resolution: str, truth: Rows, found: Rows) -> None:
    origins = sorted({(row["label_origin"], row["source_set"]) for row in truth if row["species"]})
    rows = [accuracy("all", truth, found)]
    rows += [
        accuracy(f"{origin}: {source}", [t for t in truth if t["source_set"] == source], found)
        for origin, source in origins
    ]
    print_table(f"{resolution} resolution, by label origin", ("labels", *HEADER), rows)
    non_lipids = sum(not row["species"] for row in truth)
    print(
        f"\nNon-lipids called: {percent(score.spectra(truth, found)['non_lipids_called'])} % of {non_lipids}"
    )
    classes = sorted({row["lipid_class"] for row in truth if row["species"]})
    rows = [accuracy(name, [t for t in truth if t["lipid_class"] == name], found) for name in classes]
    print_table(f"{resolution} resolution, by class", ("class", *HEADER), rows)


def chains_not_listed(truth: Rows, found: Rows) -> float | None:
    """Among right species with chains, the share whose labelled chains are not among those listed."""
    first = {row["spectrum"]: row for row in reversed(found)}
    pairs = [(t, first[t["id"]]) for t in truth if t["id"] in first and len(score.chains(t)) > 1]
    pairs = [(t, row) for t, row in pairs if row["chains"] and score.same_species(t, row)]
    return score.share(sum(score.chains(t) not in combinations(row) for t, row in pairs), len(pairs))


def combinations(row: dict[str, str]) -> list[list[str]]:
    texts = [row["chains"], *re.sub(r" \(\d+%\)", "", row["other_chains"]).split(" | ")]
    return [score.chains({"chains": text}) for text in texts]


def error_rates(truths: dict[str, Rows]) -> dict[str, list[float | None]]:
    curves: dict[str, list[float | None]] = {}
    for fdr in RATES:
        high, low = (identify(SPECTRA / f"spectra_{r}res.mgf", fdr, r == "low") for r in ("high", "low"))
        independent = [t for t in truths["high"] if t["label_origin"] != "software"]
        observed = {
            "species, high resolution, all labels": score.spectra(truths["high"], high)[
                "wrong_among_reported"
            ],
            "species, high resolution, standards and authors": score.spectra(independent, high)[
                "wrong_among_reported"
            ],
            "species, low resolution": score.spectra(truths["low"], low)["wrong_among_reported"],
            "chains, high resolution": chains_not_listed(truths["high"], high),
        }
        for name, rate in observed.items():
            curves.setdefault(name, []).append(rate)
    return curves


def plot(curves: dict[str, list[float | None]], path: Path) -> None:
    import matplotlib

    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.hashsalt": "acyl", "svg.fonttype": "none"})
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(6.4, 4.4), layout="constrained")
    axes.plot([0, 10], [0, 10], color="grey", linestyle="--", label="observed = claimed")
    for (name, rates), colour in zip(
        curves.items(), ("#0072B2", "#009E73", "#E69F00", "#CC79A7"), strict=True
    ):
        axes.plot(
            [100 * r for r in RATES], [100 * (r or 0) for r in rates], marker="o", color=colour, label=name
        )
    axes.set(
        xlabel="claimed false discovery rate (%)",
        ylabel="disagreement with the labels (%)",
        xticks=[0, 1, 2, 5, 10],
    )
    axes.legend(frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def report_plasma() -> None:
    """A name counts if a spectrum within 0.02 m/z and 0.3 min of the listed feature gives it."""
    folder = SHARED / "data" / "raw" / "lcms_ms2_only"
    found, expected = identify(folder / "plasma_neg.mgf"), score.read(folder / "plasma_neg.expected.tsv")
    classes, counts, missed = load_rule_book().classes.classes.values(), Counter[str](), []
    for row in expected:
        lipid = read_name(row["species"], classes)
        near = [
            r
            for r in found
            if abs(float(r["mz"]) - float(row["mz"])) < 0.02
            and abs(float(r["rt_min"]) - float(row["rt_min"])) < 0.3
        ]
        same = [r for r in near if r["species"] == write_name(lipid.at(Level.SPECIES))]
        with_chains = any(score.chains({"chains": write_chains(lipid)}) in combinations(r) for r in same)
        counts.update(species=bool(same), chains=with_chains)
        missed += [
            f"{row['species']} at {row['rt_min']} (found: "
            f"{', '.join(sorted({r['name'] for r in near})) or 'nothing'})"
        ] * (not with_chains)
    print_table(
        "plasma_neg",
        ("expected names", "species found", "with their chains"),
        [(len(expected), counts["species"], counts["chains"])],
    )
    print("\nNot found with their chains: " + "; ".join(missed))


def report_checked_rules(truth: Rows, found: Rows) -> None:
    """Which rules gave a labelled spectrum its label."""
    first, labels = {row["spectrum"]: row for row in reversed(found)}, {t["id"]: t for t in truth}
    right = {
        (row["subclass"], row["adduct"]) for key, row in first.items() if score.same_species(labels[key], row)
    }
    by_class: dict[str, dict[str, dict[str, bool]]] = {}
    for rule in load_rule_book().rules:
        name, adduct = rule.subclass.name, rule.adduct.name
        by_class.setdefault(rule.subclass.lipid_class.name, {}).setdefault(name, {})[adduct] = (
            name,
            adduct,
        ) in right
    rows = [
        (
            name,
            subclass,
            *(
                " ".join(f"`{a}`" for a, checked in adducts.items() if checked == wanted)
                for wanted in (True, False)
            ),
        )
        for name, subclasses in sorted(by_class.items(), key=lambda item: item[0].lower())
        for subclass, adducts in subclasses.items()
    ]
    print_table("Rules", ("class", "subclass", "checked on measured spectra", "not checked"), rows)


def main() -> None:
    warnings.simplefilter("ignore", acyl.InputNote)
    labels = score.read(SPECTRA / "truth.tsv")
    truths = {
        resolution: [row for row in labels if row["resolution"] == resolution]
        for resolution in ("high", "low")
    }
    found = {r: identify(SPECTRA / f"spectra_{r}res.mgf", low_resolution=r == "low") for r in truths}
    for resolution, truth in truths.items():
        report_accuracy(resolution, truth, found[resolution])
    curves = error_rates(truths)
    header = ("observed error (%) at a claimed", *(f"{100 * rate:g} %" for rate in RATES))
    print_table(
        "Claimed against observed error",
        header,
        [(name, *map(percent, rates)) for name, rates in curves.items()],
    )
    report_plasma()
    report_checked_rules(labels, found["high"] + found["low"])
    if "--plot" in sys.argv:
        plot(curves, ROOT / "docs" / "error-rates.svg")


if __name__ == "__main__":
    main()
