"""Everyday names: POPC, cholesterol, arachidonic acid, oleoylcarnitine, 12-HETE."""

import re
from functools import cache

from acyl.errors import InputError
from acyl.lipids.dialects.vocabulary import by_word, vocabulary, word_key

_OXYLIPIN = re.compile(r"((?:\d{1,2}[,(]?\)?){0,4})(.+)")
_STEREO = re.compile(r"\(\+/-\)|\(±\)|±|(?<=\d)\(?[RS]\)?(?=[,-])")
_GREEK = str.maketrans({"\u03b1": "alpha", "\u03b2": "beta", "\u03b3": "gamma", "\u03c9": "omega"})


def everyday_name(text: str) -> str | None:
    """The name in the shorthand, if it is known."""
    key = word_key(_STEREO.sub("", text).translate(_GREEK))
    if meanings := _ambiguous().get(key):
        raise InputError(f"ambiguous: {text} may be {meanings}")
    return _names().get(key) or _oxylipin(key)


def acyl_chain(acyl: str) -> str | None:
    """`palmitoyl` is `16:0`."""
    thioester = _names().get(word_key(f"{acyl}-CoA"))
    return thioester and thioester.removeprefix("CoA ")


@cache
def _ambiguous() -> dict[str, str]:
    return by_word(vocabulary("everyday")["ambiguous"])


@cache
def _names() -> dict[str, str]:
    words = vocabulary("everyday")
    names = {
        word_key(code + head): f"{head} {chains}"
        for code, chains in words["pairs"].items()
        for head in ("PC", "PE", "PS", "PG", "PI", "PA")
    }
    forms = [(word_key(form), shorthand) for shorthand, listed in words["forms"].items() for form in listed]
    for chain, stems in words["acids"].items():
        for stem in map(word_key, stems):
            acyl = words["acyls"].get(stem, stem.removesuffix("o") + "oyl")
            for form, shorthand in forms:
                names[form.replace("{stem}", stem).replace("{acyl}", acyl)] = shorthand.replace("{}", chain)
    return names | by_word(words["names"])


def _oxylipin(key: str) -> str | None:
    """`12-HETE`, `9,10-DiHOME`, `14(15)-EET`: the positions of the groups, then a code."""
    parts = _OXYLIPIN.fullmatch(key)
    entry = vocabulary("everyday")["oxylipins"].get(parts[2]) if parts else None
    if parts is None or entry is None:
        return None
    chain, group, count = entry
    positions = re.findall(r"\d+", parts[1])
    if not positions:
        return f"FA {chain};{group if count == 1 else f'({group}){count}'}"
    if len(positions) != count + (group == "Ep") or max(map(int, positions)) > int(chain[:2]):
        return None
    return f"FA {chain};" + ",".join(position + group for position in positions[:count])
