"""Write a file so that readers see the old one or the new one, never half of either."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from acyl.errors import InputError


@contextmanager
def replacing(path: Path | str) -> Iterator[Path]:
    """Yield a temporary path, with the same ending and in the same folder, that replaces `path` on success.

    Missing folders are made. A failure to write becomes an `InputError`.
    """
    path = Path(path)
    if path.is_dir():
        raise InputError("this is a folder; give the name of a file to write", path)
    if path.exists() and not path.is_file():  # a device or a pipe is written to, never replaced
        yield path
        return
    target = path.resolve()  # write through a link
    temporary = target.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()
        yield temporary
        try:
            temporary.replace(target)
        except PermissionError:
            cause = "the file is read-only or open in another program, such as Excel; close it and try again"
            raise InputError(cause, path) from None
    except OSError as error:
        raise InputError(f"cannot write in this folder ({error.strerror or error})", path) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_outputs(
    outputs: Sequence[str | PathLike[str] | None], inputs: Sequence[str | PathLike[str] | None]
) -> None:
    read = {Path(path).resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if Path(path).resolve() in read:
            raise InputError("this is an input file; write the result to another", path)
