"""What a search needs besides spectra, from the user's settings and files."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from acyl.chem import parse_tolerance
from acyl.identify.learning import SearchOptions
from acyl.identify.library import ReferenceSpectra
from acyl.identify.rules import load_rule_book
from acyl.identify.space import SearchSpace, compile_space
from acyl.io.settings import Settings
from acyl.io.spectra import read_library


def search_space(rule_texts: Mapping[str, str]) -> SearchSpace:
    return compile_space(load_rule_book(rule_texts))


def search_options(settings: Settings) -> SearchOptions:
    precursor, fragment = (
        text and parse_tolerance(text) for text in (settings.precursor_tolerance, settings.fragment_tolerance)
    )
    return SearchOptions(precursor or None, fragment or None, settings.mobile_phase)


def reference_spectra(path: Path | None) -> ReferenceSpectra | None:
    return None if path is None else _read_references(path, path.stat().st_mtime_ns if path.exists() else 0)


@lru_cache(maxsize=1)
def _read_references(path: Path, _changed: int) -> ReferenceSpectra:
    library = read_library(path)
    return ReferenceSpectra(library.scans, library.names)
