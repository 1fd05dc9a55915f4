"""`copy_rules`: the built-in chemistry as files to edit."""

from os import PathLike
from pathlib import Path

from acyl.identify.rules import built_in_texts
from acyl.io.rule_files import write_rule_texts


def copy_rules(folder: str | PathLike[str]) -> list[Path]:
    """Write the built-in class, chain and rule files to a folder, and return their paths."""
    texts = built_in_texts()
    write_rule_texts(Path(folder), texts)
    return [Path(folder) / name for name in texts]
