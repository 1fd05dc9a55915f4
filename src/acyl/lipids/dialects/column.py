"""Read a column of names."""

from collections.abc import Sequence
from dataclasses import dataclass

from acyl.errors import InputError
from acyl.lipids.classes import ClassBook, built_in_classes
from acyl.lipids.lipid import Lipid
from acyl.lipids.shorthand import read_name

DIALECTS = ("shorthand2020",)


@dataclass(slots=True)
class Reading:
    text: str
    lipid: Lipid | None
    problem: str | None = None


@dataclass(frozen=True)
class NameColumn:
    dialect: str
    notes: tuple[str, ...]
    readings: list[Reading]


def read_names(
    texts: Sequence[str], dialect: str | None = None, classes: ClassBook | None = None
) -> NameColumn:
    readings = []
    for text in texts:
        try:
            readings.append(Reading(text, read_one(text, dialect, classes)))
        except InputError as error:
            readings.append(Reading(text, None, error.cause))
    return NameColumn(dialect or "mixed", (), readings)


def read_one(text: str, dialect: str | None = None, classes: ClassBook | None = None) -> Lipid:
    return read_name(text, (classes or built_in_classes()).classes.values())
