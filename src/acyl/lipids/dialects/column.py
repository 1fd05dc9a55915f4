"""Read a column of names, in the dialect that they show together."""

from collections.abc import Sequence
from dataclasses import dataclass

from acyl.errors import InputError
from acyl.lipids.classes import ClassBook, built_in_classes
from acyl.lipids.dialects.dialect import MIXED, dialect_named, tell_dialect
from acyl.lipids.dialects.reader import NameReader
from acyl.lipids.lipid import Lipid


@dataclass(slots=True)
class Reading:
    """Has a lipid or a problem. The lipid of a bare class name, such as `PC`, has no `total`."""

    text: str
    lipid: Lipid | None
    problem: str | None = None


@dataclass(frozen=True)
class NameColumn:
    dialect: str
    notes: tuple[str, ...]  # the guesses that were made
    readings: list[Reading]


def read_names(
    texts: Sequence[str], dialect: str | None = None, classes: ClassBook | None = None
) -> NameColumn:
    """A reading for each text, in order.

    >>> column = read_names(["TAG52:2-FA16:0", "SM(24:1)"])
    >>> column.dialect, str(column.readings[1].lipid.formula)
    ('lipidyzer', 'C47H93N2O6P')
    """
    chosen = tell_dialect(texts) if dialect is None else dialect_named(dialect)
    reader = NameReader(chosen, classes or built_in_classes())
    readings: dict[str, Reading] = {}
    for text in dict.fromkeys(texts):
        try:
            readings[text] = Reading(text, reader.read(text))
        except InputError as error:
            readings[text] = Reading(text, None, error.cause)
    notes = reader.notes
    if dialect is None and chosen.marks and chosen.changes_meanings:
        notes = (f"The names were read as the dialect {chosen.name}; give another if that is wrong.", *notes)
    return NameColumn(chosen.name, notes, [readings[text] for text in texts])


def read_one(text: str, dialect: str | None = None, classes: ClassBook | None = None) -> Lipid:
    """The lipid of one name, or an `InputError` that says what is wrong with it."""
    reader = NameReader(MIXED if dialect is None else dialect_named(dialect), classes or built_in_classes())
    try:
        return reader.read(text)
    except InputError as error:
        raise InputError(f"{text[:60]!r}: {error.cause}") from None
