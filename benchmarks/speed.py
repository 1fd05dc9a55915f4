"""Time and memory of whole commands, start-up included, beside pyOpenMS on the same file."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from common import ACYL, SHARED, Cost, machine, make_study, measure, print_table, scorer

REPEATS = 3
COPIES = 10
PEER = [sys.executable, Path(__file__).with_name("openms_features.py")]


def fastest(command: Sequence[str | Path], results: Path | None = None) -> Cost:
    costs = []
    for _ in range(REPEATS):
        if results:
            shutil.rmtree(results, ignore_errors=True)  # or the run would resume
        costs.append(measure(command))
    return min(costs, key=lambda cost: cost.wall)


def time_runs(scratch: Path) -> None:
    study, out = make_study(scratch / "study"), scratch / "results"
    run = study / "S001.mzML"
    peer = fastest([*PEER, run])
    costs = {
        "pyOpenMS: load one run": fastest([*PEER, run, "--load-only"]),
        "pyOpenMS: load it and find features": peer,
        "acyl: one run, from file to table and report": fastest([*ACYL, "run", run, "-o", out], out),
        "acyl: seven runs, one worker": fastest([*ACYL, "run", study, "-o", out, "--workers", "1"], out),
        "acyl: seven runs, two workers": fastest([*ACYL, "run", study, "-o", out, "--workers", "2"], out),
        "acyl --help": fastest([*ACYL, "--help"]),
    }
    rows = [
        (name, f"{c.wall:.2f}", f"{c.cpu:.2f}", f"{c.wall / peer.wall:.2f}", f"{c.megabytes:.0f}")
        for name, c in costs.items()
    ]
    title = f"Simulated 20-minute runs of {run.stat().st_size / 1e6:.0f} MB ({machine()})"
    print_table(title, ("job", "wall s", "CPU s", "against pyOpenMS's features", "largest process MB"), rows)


def time_spectra(scratch: Path) -> None:
    """Start-up is taken off by timing a file of one spectrum too."""
    source = SHARED / "data" / "spectra" / "spectra_highres.mgf"
    text = source.read_text(encoding="utf-8")
    (scratch / "one.mgf").write_text(text[: text.index("END IONS")] + "END IONS\n", encoding="utf-8")
    (scratch / "many.mgf").write_text(
        "".join(text.replace("TITLE=", f"TITLE={n}") for n in range(COPIES)), encoding="utf-8"
    )
    start_up = fastest([*ACYL, "identify", scratch / "one.mgf", "-o", scratch / "ids.tsv"]).cpu
    rows = []
    for path, count in (
        (source, text.count("BEGIN IONS")),
        (scratch / "many.mgf", COPIES * text.count("BEGIN IONS")),
    ):
        cpu = fastest([*ACYL, "identify", path, "-o", scratch / "ids.tsv"]).cpu
        rows.append((count, f"{cpu:.2f}", f"{start_up:.2f}", f"{count / (cpu - start_up):.0f}"))
    print_table(
        "acyl identify, reading and writing included",
        ("spectra", "CPU s", "of which start-up", "spectra a second"),
        rows,
    )


def main() -> None:
    scorer()  # stops here if the data is missing
    with tempfile.TemporaryDirectory() as scratch:
        time_spectra(Path(scratch))
        time_runs(Path(scratch))


if __name__ == "__main__":
    main()
