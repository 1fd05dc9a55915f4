"""The work on one file: read it, find features, search its spectra, and store what came of it."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from pathlib import Path

import numpy as np

from acyl.chem.adduct import POLARITIES
from acyl.errors import InputError
from acyl.identify.fragment_spectra import as_low_resolution, fragment_spectra
from acyl.identify.run_search import RunSearch, search_run
from acyl.io.run_store import Channel, ChannelArrays, RunDescription, write_run
from acyl.io.runs import Run, read_run
from acyl.io.settings import Settings
from acyl.signal.features import Detection, detect_features
from acyl.signal.isolation import isolated_ions
from acyl.signal.points import keep_traced_points
from acyl.signal.scans import Scans
from acyl.workflows.search_inputs import reference_spectra, search_options, search_space

_LEAST_SURVEYS = 10
_STEPPED_WINDOWS = 100.0  # m/z
_PLOTTED_POINTS = 240
_NOMINAL_PPM = 150.0  # traces that scatter this much come from a low-resolution analyser


@dataclass(frozen=True)
class RunTask:
    file: Path
    settings: Settings
    rule_texts: dict[str, str]
    library: Path | None
    folder: Path  # where its outcome is stored

    @property
    def store(self) -> Path:
        """Named after all that the outcome depends on, so that one that is there can be used again."""
        inputs = [self.file.name, _stamp(self.file), self.library and _stamp(self.library), _code_checksum()]
        inputs += [self.settings.model_dump_json(exclude={"fdr"}), *self.rule_texts.values()]
        return self.folder / f"{hashlib.blake2b(repr(inputs).encode(), digest_size=10).hexdigest()}.npz"


def process_run(task: RunTask) -> None:
    store, settings = task.store, task.settings
    run = read_run(task.file, settings.spectrum_type)
    _refuse_unsupported(run)
    notes, warnings = list(run.notes), []
    if run.is_dia:
        warnings.append(
            "DIA is not supported: the MS/MS spectra were not used. The survey scans were, "
            "to quantify the lipids that data-dependent runs of the same study identify."
        )
    channels, arrays, matches = [], [], []
    for polarity, scans in _by_polarity(run.scans, POLARITIES[settings.polarity], notes):
        surveys = _surveys(scans)
        spectra = fragment_spectra(scans.select(np.zeros(len(scans), bool)) if run.is_dia else scans)
        spectra = as_low_resolution(spectra) if settings.low_resolution else spectra
        channel, stored, search = _process_channel(task, polarity, surveys, spectra)
        warnings += search.lesson.warnings
        if polarity == 0 and search.polarity:
            notes.append(f"Its lipids show that it is {'positive' if search.polarity > 0 else 'negative'}.")
        channels.append(channel)
        arrays.append(stored)
        matches.append(search.library_matches)
    description = RunDescription(
        instrument=run.instrument, notes=notes, warnings=warnings, channels=channels, library_matches=matches
    )
    write_run(store, description, arrays)


def _refuse_unsupported(run: Run) -> None:
    if run.has_mobility:
        raise InputError(
            "ion mobility data is not supported, so nothing in this file was used; export it "
            "with the mobility dimension summed"
            + (". It is also a DIA run, whose MS/MS spectra acyl cannot use" if run.is_dia else "")
        )
    if len(run.scans) == 0:
        raise InputError("the file holds only chromatograms; MRM runs are not supported, so it was not used")
    if not (run.scans.level == 1).any():
        raise InputError(
            "the file has no MS1 scans to find peaks in; `acyl identify` names lipids from its MS/MS spectra"
        )


def _by_polarity(scans: Scans, wanted: int, notes: list[str]) -> list[tuple[int, Scans]]:
    if wanted:
        scans = replace(scans, polarity=np.where(scans.polarity == 0, wanted, scans.polarity))
    timed = (scans.level == 1) & np.isfinite(scans.rt)
    counts = {sign: len(np.unique(scans.rt[timed & (scans.polarity == sign)])) for sign in (1, -1, 0)}
    usable = [sign for sign, count in counts.items() if count >= _LEAST_SURVEYS and wanted in (0, sign)]
    if wanted and not counts[wanted] and counts[-wanted]:
        raise InputError("all its scans have the other polarity than the one that was set")
    if not usable:
        raise InputError(
            f"it has too few MS1 scans for chromatography ({max(counts.values())}); "
            "direct infusion and MALDI are not supported, so it was not used"
        )
    if len(usable) > 1:
        notes.append("The run switches polarity; each polarity was processed on its own.")
    if skipped := sum(count for sign, count in counts.items() if sign not in usable):
        notes.append(f"Survey scans of another polarity ({skipped}) were not used.")
    return [
        (sign, scans if (scans.polarity == sign).all() else scans.select(scans.polarity == sign))
        for sign in usable
    ]


def _surveys(scans: Scans) -> Scans:
    rows = np.flatnonzero((scans.level == 1) & np.isfinite(scans.rt))
    _, repeats = np.unique(scans.scan_low[rows].round(), return_counts=True)
    # Some converters give each scan's lowest peak as its window, so look at the spread too.
    if (
        np.median(repeats) < _LEAST_SURVEYS
        and np.ptp(np.quantile(scans.scan_low[rows], [0.25, 0.75])) > _STEPPED_WINDOWS
    ):
        raise InputError(
            "its MS1 scans step through m/z windows, as in direct infusion; shotgun runs are not supported"
        )
    return scans.select(rows[np.unique(scans.rt[rows], return_index=True)[1]])


def _process_channel(
    task: RunTask, polarity: int, surveys: Scans, spectra: Scans
) -> tuple[Channel, ChannelArrays, RunSearch]:
    options = search_options(task.settings)
    scan_time = float(np.median(np.diff(surveys.rt)))
    width = task.settings.peak_width_seconds
    detection = detect_features(surveys, scans_per_peak=width and max(width / 60 / scan_time, 2.0))
    isolated = isolated_ions(surveys, detection, spectra)
    nominal = _is_nominal(surveys, detection)
    space, library = search_space(task.rule_texts), reference_spectra(task.library)
    search = search_run(space, detection.features, isolated, spectra, polarity, nominal, options, library)
    channel = _describe(
        surveys,
        spectra,
        detection,
        search,
        scan_time,
        len(np.unique(isolated["spectrum"][~isolated["as_isotope"]])),
    )
    points = keep_traced_points(surveys, detection, search.calibration)
    return channel, ChannelArrays(search.features, points, spectra, search.queries, search.found), search


def _is_nominal(surveys: Scans, detection: Detection) -> bool:
    return bool(surveys.low_resolution.all()) or detection.traces.ppm > _NOMINAL_PPM


def _describe(
    surveys: Scans, spectra: Scans, detection: Detection, search: RunSearch, scan_time: float, linked: int
) -> Channel:
    current = np.diff(np.append(0, np.cumsum(surveys.intensity))[surveys.offsets])
    starts = np.unique(np.linspace(0, len(surveys), _PLOTTED_POINTS, endpoint=False).astype(int))
    model, shape = search.lesson.model, detection.shape
    return Channel(
        polarity=search.polarity,
        surveys=len(surveys),
        spectra=len(spectra),
        spectra_without_peak=len(spectra) - linked,
        peaks=detection.peaks,
        features=len(detection.features),
        rt_range=(surveys.rt[0], surveys.rt[-1]),
        scan_time=scan_time,
        peak_width=shape.scans_per_peak * scan_time,
        peaks_measured=shape.measured,
        relative_noise=shape.relative_noise,
        noise_floor=shape.noise_floor,
        trace_ppm=detection.traces.ppm,
        was_profile=bool(surveys.was_profile.mean() > 0.5),
        nominal_surveys=_is_nominal(surveys, detection),
        calibration=search.calibration,
        precursors=model.precursors,
        accurate_fragments=model.accurate_fragments,
        nominal_fragments=model.nominal_fragments,
        low_resolution_spectra=int(spectra.low_resolution.sum()),
        mobile_phase=search.lesson.mobile_phase,
        ion_current=list(
            zip(
                surveys.rt[starts].round(3).tolist(),
                np.maximum.reduceat(current, starts).round().tolist(),
                strict=True,
            )
        ),
    )


def _stamp(path: Path) -> list[tuple[int, int]]:
    """Size and time of change, of a file or of everything in a vendor's folder."""
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [(file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.is_file()]


@cache
def _code_checksum() -> str:
    package = Path(str(resources.files("acyl")))
    sources = sorted(file for pattern in ("*.py", "*.toml") for file in package.rglob(pattern))
    return hashlib.blake2b(b"".join(file.read_bytes() for file in sources)).hexdigest()
