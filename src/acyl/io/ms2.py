"""The MS2 format: an `S` line for each spectrum, then `I` (information), `Z` (charge) and peak lines."""

from dataclasses import replace
from pathlib import Path

from acyl.errors import InputError
from acyl.io.peak_lists import Entry, PeakList, read_peaks, to_peak_list

_PROTON = 1.00727647


def parse_ms2(text: str, path: Path) -> PeakList:
    lines = text.split("\n")
    entries: list[Entry] = []
    charges: list[list[tuple[int, float]]] = []
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if not line or line[0] in "HD#":
            continue
        if line[0].isdigit() and entries:
            entries[-1].peak_lines.append(number)
            continue
        try:
            match line.split():
                case ["S", scan, _, mz, *_]:
                    float(mz)
                    entries.append(
                        Entry(number, {"scans": (str(int(scan)), number), "precursormz": (mz, number)})
                    )
                    charges.append([])
                case ["I", "RTime" | "RetTime", minutes] if entries:
                    entries[-1].fields["rtinminutes"] = minutes, number
                case ["Z", charge, mass] if entries:
                    charges[-1].append((int(charge), float(mass)))
                case ["I", *_]:
                    pass
                case _:
                    raise ValueError(line)
        except ValueError:
            raise InputError(
                f"'{line[:60]}' is not a line of the MS2 format", path, f"line {number}"
            ) from None
    refined = sum(
        _apply_charge(entry, *stated[0])
        for entry, stated in zip(entries, charges, strict=True)
        if len(stated) == 1
    )
    peak_list = to_peak_list(entries, read_peaks(entries, lines, path), path)
    if not refined:
        return peak_list
    note = f"{refined} of {len(entries)} precursor m/z were taken from Z lines, as the S lines are rounded."
    return replace(peak_list, notes=(note,))


def _apply_charge(entry: Entry, charge: int, mass: float) -> bool:
    """Record a Z line. True if its mass gave the precursor more decimals."""
    rounded, line = entry.fields["precursormz"]
    entry.fields["charge"] = str(charge), line
    size, decimals = abs(charge), len(rounded.partition(".")[2])
    if size == 0 or decimals > 3:
        return False
    # The format asks for the mass of [M+H]+; some ProteoWizard versions write that of M.
    for mz in ((mass + (size - 1) * _PROTON) / size, mass / size + _PROTON, mass / size - _PROTON):
        if abs(mz - float(rounded)) <= 0.5 * 10**-decimals + 2e-4:
            entry.fields["precursormz"] = f"{mz:.5f}", line
            return True
    return False
