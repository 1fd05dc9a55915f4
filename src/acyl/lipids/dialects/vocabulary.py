"""The data files that say what words in names mean."""

import re
import tomllib
from functools import cache
from importlib import resources
from typing import Any

_IGNORED = re.compile(r"[ _-]")


@cache
def vocabulary(name: str) -> dict[str, Any]:
    return tomllib.loads((resources.files(__package__) / "data" / f"{name}.toml").read_text(encoding="utf-8"))


def word_key(text: str) -> str:
    """What is left of a word without letter case, spaces, hyphens and underscores."""
    return _IGNORED.sub("", text).casefold()


def by_word(lists: dict[str, list[str]]) -> dict[str, str]:
    """Turn lists of words, by their meaning, into meanings by `word_key`."""
    return {word_key(word): meaning for meaning, words in lists.items() for word in words}
