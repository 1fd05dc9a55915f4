"""`run_study`: from a folder of LC-MS/MS runs to a results folder."""

import os
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from acyl._version import __version__
from acyl.errors import InputError
from acyl.io import results as store
from acyl.io.atomic import check_outputs, replacing
from acyl.io.results import Manifest, Results, Sample, SampleChannel
from acyl.io.rule_files import read_rule_texts
from acyl.io.run_store import StoredRun
from acyl.io.runs import find_runs
from acyl.io.settings import Settings, settings_text
from acyl.io.spectra import check_library_name, write_library
from acyl.io.tables import write_table
from acyl.report.study import study_report
from acyl.workflows.confident_spectra import as_library
from acyl.workflows.lcms.checks import study_warnings
from acyl.workflows.lcms.polarity import Member, analyse_polarity, confident_spectra
from acyl.workflows.lcms.rows import final_rows
from acyl.workflows.lcms.run_task import RunTask, process_run
from acyl.workflows.lcms.samples import describe_samples
from acyl.workflows.lcms.tables import features_table, lipids_table, peaks_table
from acyl.workflows.pool import Workers
from acyl.workflows.progress import Progress, silent
from acyl.workflows.search_inputs import reference_spectra, search_space

PathText = str | PathLike[str]


def run_study(
    runs: PathText | Iterable[PathText],
    out: PathText,
    *,
    samples: PathText | None = None,
    rules: PathText | None = None,
    library: PathText | None = None,
    export_library: PathText | None = None,
    settings: Settings | None = None,
    workers: int = 1,
    progress: Progress = silent,
) -> Results:
    """Identify and quantify the lipids in LC-MS/MS files, or in the files of folders, and write `out`.

    Files that an earlier call has processed into `out` with the same settings are not read again. A file that
    cannot be used is listed in `Results.failures`; if none can, `InputError` is raised. With more than one
    worker, a script must call this under `if __name__ == "__main__":`.
    """
    if workers < 1:
        raise InputError("there must be at least one worker")
    settings, folder = settings or Settings(), Path(out)
    files = find_runs(map(Path, [runs] if isinstance(runs, str | PathLike) else runs))
    notes: list[str] = []
    warnings: list[str] = []
    described = describe_samples(files, Path(samples) if samples else None, notes, warnings)
    rule_texts = read_rule_texts(Path(rules) if rules else None)
    library_path = Path(library).resolve() if library else None
    space = search_space(rule_texts)
    reference_spectra(library_path)  # so that a bad library is named once, now
    check_outputs([export_library], [library])
    check_library_name(export_library)
    store.prepare_folder(folder)
    left_out = _left_out(folder, described, warnings)

    tasks = [
        RunTask(file.absolute(), settings, rule_texts, library_path, folder.absolute() / store.RUNS)
        for file in files
    ]
    with Workers(min(workers, len(files))) as pool:
        _process_files(tasks, described, pool, progress, warnings)
        by_polarity = _members(described, folder.absolute(), notes)
        if not by_polarity:
            raise _nothing_usable(files, described)
        results = [
            analyse_polarity(space, sign, members, settings.fdr, pool, progress)
            for sign, members in by_polarity.items()
        ]

    progress("Writing", 0, 1)
    rows = final_rows(results)
    lipids = lipids_table(
        rows, [sample.name for sample in described if not sample.failure], library is not None
    )
    features = features_table(rows, results)
    warnings += study_warnings(described, len(rows))
    manifest = Manifest(
        acyl_version=__version__,
        fdr=settings.fdr,
        samples=described,
        notes=notes,
        warnings=warnings,
        rule_files=rule_texts,
    )
    used = _used_settings(described) | {
        key: Path(path).name
        for key, path in (("samples", samples), ("rules", rules), ("library", library))
        if path
    }
    with store.publishing(folder, [sample.stored_as for sample in left_out]) as staging:
        write_table(lipids, staging / store.LIPIDS)
        for name, frame in ((store.FEATURES, features), (store.PEAKS, peaks_table(rows, results))):
            with (staging / name).open("wb") as stream:
                frame.write_parquet(stream)
        (staging / store.SETTINGS).write_text(settings_text(settings, used), encoding="utf-8")
        (staging / store.REPORT).write_text(
            study_report(manifest, lipids, features, space.book.classes), encoding="utf-8"
        )
        with replacing(staging / store.MANIFEST) as temporary:
            temporary.write_text(manifest.model_dump_json(), encoding="utf-8")
    if export_library:
        write_library(
            Path(export_library),
            as_library([pair for result in results for pair in confident_spectra(result)]),
        )
    progress("Writing", 1, 1)
    return Results(folder)


def _left_out(folder: Path, samples: Sequence[Sample], warnings: list[str]) -> list[Sample]:
    """The samples of the folder's earlier results that this analysis lacks."""
    try:
        earlier = store.read_manifest(folder).samples
    except InputError:
        return []
    names = {sample.name for sample in samples}
    if left_out := [sample for sample in earlier if sample.name not in names and not sample.failure]:
        warnings.append(
            f"These results replace ones that also had {', '.join(sample.name for sample in left_out[:5])}"
            f"{' and others' * (len(left_out) > 5)}. To add files to a study, give all of them."
        )
    return left_out


def _process_files(
    tasks: Sequence[RunTask],
    samples: Sequence[Sample],
    pool: Workers,
    progress: Progress,
    warnings: list[str],
) -> None:
    stores = [StoredRun(task.store) for task in tasks]
    pending = [number for number, stored in enumerate(stores) if not stored.is_whole()]
    done = len(tasks) - len(pending)
    progress("Reading files", done, len(tasks))
    for count, (place, outcome) in enumerate(pool.run(process_run, [tasks[number] for number in pending]), 1):
        if isinstance(outcome, InputError):
            cause = str(InputError(outcome.cause, place=outcome.place))
            samples[pending[place]].failure = cause.replace(
                f"{tasks[pending[place]].file.parent}{os.sep}", ""
            )
        progress("Reading files", done + count, len(tasks))
    affected: dict[str, list[str]] = {}
    for sample, stored in zip(samples, stores, strict=True):
        if not sample.failure:
            description = stored.description()
            sample.stored_as, sample.instrument, sample.notes = (
                stored.path.name,
                description.instrument,
                description.notes,
            )
            sample.channels = [SampleChannel(measured=channel) for channel in description.channels]
            for warning in description.warnings:
                affected.setdefault(warning, []).append(sample.name)
    warnings += [
        f"{', '.join(names[:5])}{' and others' * (len(names) > 5)}: {warning}"
        for warning, names in affected.items()
    ]


def _members(samples: Sequence[Sample], folder: Path, notes: list[str]) -> dict[int, list[Member]]:
    """By polarity. A run that shows none joins the others, if they all have the same."""
    known = {channel.measured.polarity for sample in samples for channel in sample.channels} - {0}
    members: dict[int, list[Member]] = {1: [], -1: []}
    for sample in samples:
        if [channel.measured.polarity for channel in sample.channels] == [0]:
            if len(known) != 1:
                sample.failure = (
                    "the file does not state its polarity, and its spectra do not show it; give --polarity"
                )
                continue
            (sample.channels[0].measured.polarity,) = known
            notes.append(f"{sample.name} states no polarity, and was given that of the other files.")
        for number, channel in enumerate(sample.channels):
            if channel.measured.polarity and sample.stored_as:
                members[channel.measured.polarity].append(
                    Member(sample, StoredRun(folder / store.RUNS / sample.stored_as), number)
                )
    return {sign: listed for sign, listed in members.items() if listed}


def _nothing_usable(files: Sequence[Path], samples: Sequence[Sample]) -> InputError:
    if len(files) == 1:
        return InputError(samples[0].failure or "", files[0])
    return InputError(
        "none of the files could be used:" + "".join(f"\n  {s.file}: {s.failure}" for s in samples)
    )


def _used_settings(samples: Sequence[Sample]) -> dict[str, Any]:
    files: dict[str, Any] = {}
    for sample in (sample for sample in samples if not sample.failure):
        for channel in (channel.measured for channel in sample.channels):
            fragments = [channel.accurate_fragments] * (channel.low_resolution_spectra < channel.spectra)
            fragments += [channel.nominal_fragments] * (channel.low_resolution_spectra > 0)
            files.setdefault(sample.name, {})["positive" if channel.polarity > 0 else "negative"] = {
                "spectrum_type": "profile" if channel.was_profile else "centroid",
                "precursor_tolerance": str(channel.precursors.tolerance),
                "fragment_tolerance": " and ".join(str(errors.tolerance) for errors in fragments),
                "recalibration_ppm": round(0.0 - channel.calibration.ppm, 2),
                "peak_width_seconds": round(60 * channel.peak_width, 1),
                **({"mobile_phase": channel.mobile_phase} if channel.mobile_phase else {}),
            }
    return {"acyl_version": __version__, "files": files}
