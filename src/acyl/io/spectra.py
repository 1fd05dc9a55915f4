"""Read spectra from any format, and read and write spectral libraries."""

from collections import Counter
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from acyl.errors import InputError
from acyl.io.atomic import replacing
from acyl.io.formats import detect_format
from acyl.io.mgf import format_mgf, parse_mgf
from acyl.io.ms2 import parse_ms2
from acyl.io.msp import format_msp, parse_msp
from acyl.io.peak_lists import OWN_FLAGS, OWN_NUMBERS, PeakList
from acyl.io.runs import Run, read_run
from acyl.io.text import read_text
from acyl.signal.scans import Scan, Scans

_PARSERS = {"MGF": parse_mgf, "MSP": parse_msp, "MS2": parse_ms2}
_FORMATTERS = {".mgf": format_mgf, ".msp": format_msp}


@dataclass(frozen=True)
class Library:
    """Reference spectra, with a text for each in `names`, `adducts` and `formulas`; empty if not given."""

    scans: Scans
    names: tuple[str, ...]
    adducts: tuple[str, ...]
    formulas: tuple[str, ...]
    notes: tuple[str, ...] = ()


def read_spectra(path: Path | str, spectrum_type: str | None = None) -> Run:
    """Read MGF, MSP, MS2 or anything that `read_run` takes. Peak lists are taken to be centroided."""
    path = Path(path)
    file_format = detect_format(path)
    if file_format not in _PARSERS:
        return read_run(path, spectrum_type)
    peak_list = _read_peak_list(path, file_format)
    scans = Scans.collect(_with_unique_names(peak_list.scans))
    notes = list(peak_list.notes)
    if renamed := len(scans) - len({scan.name for scan in peak_list.scans}):
        notes.append(f"Spectra that repeat an earlier title ({renamed}) were numbered, as in 'title (2)'.")
    if unstated := np.count_nonzero(scans.polarity == 0):
        notes.append(f"{unstated} of {len(scans)} spectra state no polarity.")
    if orphans := np.count_nonzero(np.isnan(scans.precursor_mz) & (scans.level > 1)):
        notes.append(f"{orphans} of {len(scans)} spectra state no precursor m/z.")
    stored = np.concatenate([scan.intensity for scan in peak_list.scans])
    return Run(scans, notes=tuple(notes), stored_peaks=len(stored), stored_tic=float(stored.sum()))


def read_library(path: Path | str) -> Library:
    """Read an MSP or MGF library. Without a NAME field, the title is the name."""
    path = Path(path)
    file_format = detect_format(path)
    if file_format not in ("MSP", "MGF"):
        raise InputError(f"a spectral library must be MSP or MGF; this file's format is {file_format}", path)
    peak_list = _read_peak_list(path, file_format)
    entries = peak_list.entries
    return Library(
        Scans.collect(peak_list.scans),
        tuple(entry.text("name" if "name" in entry.fields else "title") for entry in entries),
        tuple(entry.text("adduct") for entry in entries),
        tuple(entry.text("formula") for entry in entries),
        peak_list.notes,
    )


def check_library_name(path: str | PathLike[str] | None) -> None:
    if path and Path(path).suffix.lower() not in _FORMATTERS:
        raise InputError("the name of a spectral library must end in .msp or .mgf", path)


def write_library(path: Path | str, library: Library) -> None:
    """Write MSP or MGF, by the ending, with every digit needed to read the same library back."""
    path = Path(path)
    check_library_name(path)
    format_spectrum = _FORMATTERS[path.suffix.lower()]
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as stream:
        for index in range(len(library.scans)):
            mz, intensity = library.scans.peaks(index)
            peaks = [f"{x!r}\t{y!r}" for x, y in zip(mz.tolist(), intensity.tolist(), strict=True)]
            stream.write(format_spectrum(_library_fields(library, index), peaks))


def _read_peak_list(path: Path, file_format: str) -> PeakList:
    text = read_text(path)
    peak_list = _PARSERS[file_format](text.content, path)
    if not peak_list.scans:
        raise InputError("the file holds no spectra", path)
    return replace(peak_list, notes=text.notes + peak_list.notes)


def _with_unique_names(scans: list[Scan]) -> list[Scan]:
    taken = {scan.name for scan in scans}
    copies: Counter[str] = Counter()
    unique = []
    for scan in scans:
        copies[scan.name] += 1
        if copies[scan.name] > 1:
            while (name := f"{scan.name} ({copies[scan.name]})") in taken:
                copies[scan.name] += 1
            scan = replace(scan, name=name)
        unique.append(scan)
    return unique


def _library_fields(library: Library, index: int) -> dict[str, str]:
    scans = library.scans
    polarity, charge = int(scans.polarity[index]), int(scans.precursor_charge[index])

    def number(column: str) -> str:
        value = float(getattr(scans, column)[index])
        return "" if np.isnan(value) else repr(value)

    fields = {
        "NAME": library.names[index],
        "TITLE": str(scans.name[index]),
        "PRECURSORMZ": number("precursor_mz"),
        "PRECURSORTYPE": library.adducts[index],
        "FORMULA": library.formulas[index],
        "IONMODE": {1: "Positive", -1: "Negative", 0: ""}[polarity],
        "CHARGE": str(charge) + {1: "+", -1: "-", 0: ""}[polarity] if charge else "",
        "RETENTIONTIME": number("rt"),
        "MSLEVEL": str(scans.level[index]),
        **{column.upper(): number(column) for column in OWN_NUMBERS},
        **{column.upper(): "1" for column in OWN_FLAGS if getattr(scans, column)[index]},
    }
    return {key: " ".join(value.splitlines()) for key, value in fields.items() if value or key == "NAME"}
