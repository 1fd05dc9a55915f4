"""The errors that acyl raises on purpose."""

from os import PathLike


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the file, the place and the cause."""

    def __init__(self, cause: str, file: str | PathLike[str] | None = None, place: str | None = None) -> None:
        super().__init__(cause, file, place)
        self.cause = cause
        self.file = file
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputNote(UserWarning):
    """A guess that acyl made about the input, or a doubt about it."""
