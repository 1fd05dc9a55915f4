"""Write a simulated study to a folder."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path

from acyl.errors import InputError
from acyl.io.mzml_writer import write_mzml
from acyl.simulate import Design, SimulatedStudy, simulate_study

_DEFAULT_DESIGN = Design()
_LIPID_COLUMNS = ("species", "chains", "lipid_class", "formula", "adduct")


def write_simulated_study(folder: str | PathLike[str], design: Design = _DEFAULT_DESIGN) -> Path:
    """Write an mzML file per sample, `samples.csv` and `truth.tsv`, and return the folder.

    Sample columns in `truth.tsv` hold the area of the main ion's monoisotopic peak, in intensity x seconds.
    """
    folder = Path(folder)
    study = simulate_study(design)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for sample in study.samples:
            write_mzml(study.scans(sample), folder / f"{sample.name}.mzML")
        sheet = [("sample", "group"), *((sample.name, sample.group) for sample in study.samples)]
        _write_rows(sheet, folder / "samples.csv", ",")
        _write_rows(_truth_rows(study), folder / "truth.tsv", "\t")
    except OSError as error:
        raise InputError(f"cannot write the simulated study: {error.strerror}", folder) from error
    return folder


def _truth_rows(study: SimulatedStudy) -> Iterator[Sequence[str]]:
    samples = [sample.name for sample in study.samples if sample.group != "blank"]
    yield [*_LIPID_COLUMNS, "mz", "rt_min", "fragmented", "log2_effect", *samples]
    for lipid in study.truth:
        yield [
            *(getattr(lipid, column) for column in _LIPID_COLUMNS),
            f"{lipid.mz:.5f}",
            f"{lipid.rt_min:.4f}",
            str(int(lipid.fragmented)),
            f"{lipid.log2_effect:g}",
            *(f"{lipid.areas[sample]:.6g}" for sample in samples),
        ]


def _write_rows(rows: Iterable[Sequence[str]], path: Path, delimiter: str) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(rows)
