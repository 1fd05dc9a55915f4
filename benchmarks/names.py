"""Accuracy and speed of reading lipid names, beside pygoslin. Run: python benchmarks/names.py"""

import random
import re
import time
from collections import Counter
from collections.abc import Callable, Sequence

from common import SHARED, machine, percent, print_table, scorer
from pygoslin.parser.Parser import LipidParser

from acyl.chem import Formula
from acyl.lipids.dialects import read_names
from acyl.lipids.lipid import Level
from acyl.lipids.shorthand import write_name

Row = dict[str, str]
Formulas = dict[str, Formula]
ROUNDS = 3


def acyl_formulas(names: Sequence[str]) -> Formulas:
    readings = read_names(names).readings
    return {r.text: r.lipid.formula for r in readings if r.lipid and r.lipid.total}


def goslin_formulas(names: Sequence[str], parser: LipidParser) -> Formulas:
    found = {}
    for name in names:
        try:
            text = parser.parse(name).get_sum_formula()
            found[name] = Formula.parse(text.replace("H'", "D").replace("C'", "[13C]"))
        except Exception:  # it raises many kinds
            continue
    return found


def timed(read: Callable[[], Formulas]) -> tuple[Formulas, float]:
    start = time.process_time()
    return read(), time.process_time() - start


def accuracy(truth: list[Row], found: Formulas) -> list[str]:
    output = [{"input": name, "formula": str(f), "mass": str(f.mass)} for name, f in found.items()]
    figures = scorer().names(truth, output)
    return [percent(figures["right"]), f"{100 * figures['misread']:.2f}"]


def written_names(names: Sequence[str]) -> Formulas:
    """One name of each shape that acyl writes, at each level."""
    shapes = {}
    for reading in read_names(names).readings:
        if reading.lipid and reading.lipid.total:
            for level in (Level.SPECIES, Level.CHAINS, Level.DOUBLE_BOND):
                name = write_name(reading.lipid.at(level))
                shapes[reading.lipid.lipid_class.key, re.sub(r"[\dEZ,]", "", name)] = (
                    name,
                    reading.lipid.formula,
                )
    return dict(shapes.values())


def main() -> None:
    truth = scorer().read(SHARED / "data" / "names" / "names.tsv")
    names = [row["name"] for row in truth]
    ours, first = timed(lambda: acyl_formulas(names))
    later = min(timed(lambda: acyl_formulas(names))[1] for _ in range(ROUNDS))
    parser = LipidParser()
    theirs, goslin = timed(lambda: goslin_formulas(names, parser))

    shuffled = truth.copy()
    random.Random(0).shuffle(shuffled)
    middle = len(truth) // 2
    parts = {"all": truth, "development half": shuffled[:middle], "held-out half": shuffled[middle:]}
    scores = ["right %", "misread %"]
    print_table(
        "Names in one mixed list",
        ["names", "count", *scores, *(f"pygoslin {score}" for score in scores)],
        ([part, len(rows), *accuracy(rows, ours), *accuracy(rows, theirs)] for part, rows in parts.items()),
    )

    table = []
    for dialect in sorted({row["dialect"] for row in truth}):
        rows = [row for row in truth if row["dialect"] == dialect]
        column = [row["name"] for row in rows]
        alone = accuracy(rows, acyl_formulas(column))
        told = read_names(column).dialect
        table.append([dialect, len(rows), told, *alone, *accuracy(rows, ours), *accuracy(rows, theirs)])
    header = [f"{who}{score}" for who in ("", "in the mixed list: ", "pygoslin ") for score in scores]
    print_table("Each dialect as its own column", ["dialect", "count", "told as", *header], table)

    print_table(
        f"From name to formula, on {len(names)} distinct names ({machine()})",
        ["reader", "CPU microseconds a name", "times pygoslin's speed"],
        (
            [reader, f"{seconds / len(names) * 1e6:.1f}", f"{goslin / seconds:.0f}"]
            for reader, seconds in (
                ("acyl, first call, with loading its data", first),
                ("acyl, a later call", later),
                ("pygoslin, without loading its grammars", goslin),
            )
        ),
    )

    written = written_names(names)
    back, by_goslin = acyl_formulas(list(written)), goslin_formulas(list(written), parser)
    differing = Counter(name.split()[0] for name, formula in by_goslin.items() if formula != written[name])
    print_table(
        "The names that acyl writes, one of each shape",
        ["written", "read back alike", "read by pygoslin", "of those, to another formula"],
        [
            [
                len(written),
                sum(back.get(name) == formula for name, formula in written.items()),
                len(by_goslin),
                ", ".join(f"{head} ({count})" for head, count in sorted(differing.items())),
            ]
        ],
    )


if __name__ == "__main__":
    main()
