"""mzTab-M: a row for each molecule, at the m/z and time of its first feature."""

import re
from pathlib import Path
from urllib.parse import unquote

from acyl.errors import InputError
from acyl.io.features import titles
from acyl.io.features.columns import Block, Column, read_block
from acyl.io.features.draft import Draft, Sample, listed, texts
from acyl.io.grids import Grid

_ABUNDANCE = re.compile(r"abundance_(assay\[\d+\])", re.I)


def is_mztab_line(cells: list[str]) -> bool:
    return cells[0].upper() in ("MTD", "SMH", "SFH") and len(cells) > 2


def draft_mztab(path: Path, grid: Grid) -> Draft:
    metadata = {
        cells[1].lower(): cells[2] for _, cells in grid.rows if cells[0].upper() == "MTD" and cells[2:]
    }
    if (version := metadata.get("mztab-version", "")).startswith("1"):
        raise InputError(f"this is mzTab {version}; only mzTab-M, from version 2.0, is read", path)
    molecules, features = _section(path, grid, "SMH", "SML"), _section(path, grid, "SFH", "SMF")
    block = molecules or features
    if not block:
        raise InputError("this mzTab file has no SML or SMF rows", path)
    draft = Draft(
        "mzTab-M",
        block.height,
        ids=block.find(["smlid", "smfid"]),
        names=texts(block.find(["chemicalname"])),
        adducts=texts(block.find(["adductions"])),
        samples=_samples(block, metadata),
        modes=[value for name, value in metadata.items() if "-scan_polarity" in name],
        time_unit="seconds",
        point_by_format=True,
        notes=block.notes,
    )
    if features:
        indices = _first_features(molecules, features, draft) if molecules else list(range(block.height))

        def picked(key: str) -> list[Column]:
            return [column.pick(indices) for column in listed(features.find([key]))]

        draft.mz, draft.rt = picked("expmasstocharge"), picked("retentiontimeinseconds")
        draft.rt_start = picked("retentiontimeinsecondsstart")
        draft.rt_end = picked("retentiontimeinsecondsend")
        draft.adducts = texts(*picked("adduction"), block.find(["adductions"]))
    return draft


def _section(path: Path, grid: Grid, header_prefix: str, prefix: str) -> Block | None:
    headers = [row for row in grid.rows if row[1][0].upper() == header_prefix]
    rows = [row for row in grid.rows if row[1][0].upper() == prefix]
    if rows and not headers:
        raise InputError(
            f"there is no {header_prefix} line above the {prefix} rows", path, grid.place(rows[0][0])
        )
    return read_block(path, grid, [headers[0], *rows]) if rows else None


def _first_features(molecules: Block, features: Block, draft: Draft) -> list[int | None]:
    positions = {name: index for index, name in enumerate(texts(features.find(["smfid"])))}
    references = texts(molecules.find(["smfidrefs"])) or [""] * molecules.height
    indices = [positions.get(cell.split("|")[0].strip()) if cell else None for cell in references]
    if others := features.height - len(set(indices) - {None}):
        draft.notes.append(
            f"A molecule has the m/z and time of its first feature; other features left out: {others}."
        )
    return indices


def _samples(block: Block, metadata: dict[str, str]) -> list[Sample]:
    columns = {found[1].lower(): c for c in block.columns if (found := _ABUNDANCE.fullmatch(c.title))}
    own = [metadata.get(assay, "") for assay in columns]
    runs = [metadata.get(f"{assay}-ms_run_ref", "").split("|")[0].strip().lower() for assay in columns]
    locations = [unquote(metadata.get(f"{run}-location", "")) for run in runs]
    files = [titles.without_ending(re.split(r"[\\/]", location.rstrip("/"))[-1]) for location in locations]
    names = next(
        names
        for names in (own, files, list(columns))
        if len(set(names) - {"", "null"}) == len(columns)  # the first that tell all assays apart
    )
    groups: dict[str, list[str]] = {}
    for name, assays in metadata.items():
        if found := re.fullmatch(r"(study_variable\[\d+\])-assay_refs", name):
            for assay in re.findall(r"assay\[\d+\]", assays.lower()):
                groups.setdefault(assay, []).append(metadata.get(found[1], found[1]))
    return [
        Sample(name, column, " | ".join(groups.get(assay, ())), alias=file)
        for (assay, column), name, file in zip(columns.items(), names, files, strict=True)
    ]
