"""Sterol classes, made from the sterol and the conjugates in their names."""

import re

from acyl.chem import Formula
from acyl.errors import InputError
from acyl.lipids.chain import Link, residue
from acyl.lipids.classes import ClassBook
from acyl.lipids.dialects.vocabulary import vocabulary
from acyl.lipids.lipid import LipidClass

STEROL_CARBONS = range(17, 41)
UNCLEAR_CONJUGATE = (
    "ambiguous: MS-DIAL may count a bile acid's oxygens before or after conjugation; "
    "give its everyday name, such as taurocholic acid"
)
_STEROL = re.compile(r"(\d\d):(\d)(?:;O(\d?))?((?:;[A-Za-z]+)*)")


def conjugate_class(body: str, book: ClassBook) -> tuple[LipidClass, str]:
    """The class of `24:1;O5;T`, and the text of the sterol alone."""
    known = list(vocabulary("heads")["conjugates"])
    pieces = body.split(";")
    conjugates = sorted((piece for piece in pieces if piece in known), key=known.index)
    sterol = ";".join(piece for piece in pieces if piece not in known)
    if ";" not in sterol:
        raise InputError("a sterol's name needs its oxygens, as in ST 27:1;O; a sulfatide is SHexCer")
    suffix = "".join(f";{conjugate}" for conjugate in conjugates)
    key = f"ST{suffix}"
    return book.classes.get(key) or LipidClass(
        key, "ST", "Sterol conjugate", "ST", _conjugate_atoms(conjugates), (Link.STEROL,), "ST ", suffix
    ), sterol


def ester_class(name: str, sterol: str, book: ClassBook) -> LipidClass:
    """The esters (`SE`) or acylated hexosides (`ASG`) of one sterol, such as `28:1` or `24:1;O4;G`."""
    parts = _STEROL.fullmatch(sterol)
    if parts is None or int(parts[1]) not in STEROL_CARBONS:
        raise InputError(f"cannot read the sterol {sterol[:40]!r}; write it like 27:1")
    oxygens = int(parts[3] or 1)
    key = f"{name} {parts[1]}:{parts[2]}{f';O{oxygens}' if oxygens > 1 or parts[4] else ''}{parts[4]}"
    if known := book.classes.get("CE" if key == "SE 27:1" else key):
        return known
    conjugates = parts[4].split(";")[1:] + (["Hex"] if name == "ASG" else [])
    core = residue((Link.STEROL,), int(parts[1]), int(parts[2]), oxygens) + _conjugate_atoms(conjugates)
    prefix = f"{key}/" if name == "SE" else f"{key}{'' if ';' in key else ';O'};Hex;FA "
    return LipidClass(key, name, "Acylated sterol", "ST", core, (Link.ACYL,), prefix)


def _conjugate_atoms(conjugates: list[str]) -> Formula:
    known = vocabulary("heads")["conjugates"]
    if unknown := set(conjugates) - set(known):
        raise InputError(f"{min(unknown)!r} is not a conjugate of a sterol; these are {', '.join(known)}")
    return sum((Formula.parse(known[conjugate]) for conjugate in conjugates), Formula())
