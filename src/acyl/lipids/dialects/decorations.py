"""Take from a name what is not its head or its chains: labels, adducts and remarks."""

import re
import unicodedata
from dataclasses import dataclass

from acyl.chem import Formula
from acyl.errors import InputError
from acyl.lipids.chain import NO_LABELS

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2019\u2032", "'")
    | {"\u00df": "\u03b2"}  # catalogues print a sharp s for beta
    | dict.fromkeys("\u200b\ufeff\u00ad\u0394\u2206", "")
)
_LOOSE_SPACE = re.compile(
    r"(?<=[/_|(]) | (?=[/_|);])|(?<=\d:) | (?=:\d)|(?<=;) (?=\d?O)|(?<= [dt]) (?=\d\d:)"
)
_WRONG_CASE = re.compile(r"(?<=;)o(?=\d?(?:$|[/_]))|(?<=[ (])[DTM](?=\d\d:)")
_ION_PARTS = "NH4|Na|K|Li|Ag|Cl|HCOOH?|CH3COOH?|CH3|C2H3O2|CHO2|HCO2|CH3CO2|H2O|OAc|H?Ac|Hac|AcO|FA|H"
_ION = rf"(?:[+-]\d?(?:{_ION_PARTS}))"
_REMARK = re.compile(
    r"(?:\[(?:iso\d|rac|U|[RS]|sn\d|IS)\]"
    r"|[ _]?\((?:[a-c]|IS|ISTD|sn-?\d|(?:Na|NH4|[Ss]odium|[Aa]mmonium) [Ss]alt)\)"
    r"|:\(s\)|[ _](?:IS|ISTD|NEG|POS|neg|pos)|[_@]\d{1,3}\.\d{1,4}"
    r"|\*{1,2}|(?<=\)) \[\d\]|-(?:SN|sn)[12]| \([RS],[RS]\)"
    # the transition that a targeted method measures
    r"| \[(?:SIM|M>\d+|\d{3}|(?:-FA|-HG)+|(?:M-H2O/)?SphB(?:[+-]H2O)?)\])$"
)
_INNER_MARK = re.compile(r" \((?:IS|ISTD|ab ?)\)(?= )")
_PREAMBLE = re.compile(r"(?:\w{0,8}SPLASH|IS|ISTD)[ _]|(?:w/o MS2|low score|no MS2): ?")
_ADDUCT = re.compile(
    rf"[ _;,]{{0,2}}(?:\[\d?M(?P<labels>(?:\[\d\d?\][A-Z]\d{{0,3}}|\d{{1,3}}(?:H2|C13|N15|O18|D))*)"
    rf"{_ION}*\](?:\d?[+-]{{1,2}})?|\(M{_ION}+\)[+-]?|(?<=[ _])M{_ION}+[+-]?|(?<=[\d)]){_ION}{{1,3}})$"
)
_ONE_LABEL = r"(?:U-?13C\d{0,3}|13C\d{0,3}|15N\d?|18O\d?|2H\d{1,3}|[dD]\d{1,3}|\[\d\d?\][A-Z]\d{0,3})"
_LABELS = rf"{_ONE_LABEL}(?:[,-]? ?{_ONE_LABEL}){{0,2}}"
_LABEL = re.compile(  # the D of prostaglandin D2 or vitamin D3 is no label
    rf"^(?:\[({_LABELS})\]|\(({_LABELS})\))[ -]?|^({_LABELS})(?![\d:])(?:[ -](?!\d+:)|(?=[A-Z][A-Za-z]))"
    rf"| ?[(\[]\+?({_LABELS})[)\]]|(?!(?<=in) D)[ _+-]({_LABELS})(?=$|[ (/_)]|-\d+:|-[A-Z])"
)
_PLACED_LABEL = re.compile(
    r"(?:(?<=[\[(])|(?<=[a-z]-))(\d{1,2}(?:,\d{1,2})*)-(13C|2H|[dD])(\d{0,2})(?=$|[\])])"
)
_GLUED_LABEL = re.compile(r"(?<=\d\))(?=[dD]\d{1,2}$)")
_ISOTOPE = re.compile(
    r"(U-?)?(13C|15N|18O|2H|[dD]|\[\d\d?\][A-Z])(\d{1,3}?(?=13C|15N|18O|2H)|\d{0,3})", re.ASCII
)
_SKYLINE_ISOTOPE = re.compile(r"(\d{1,3})(H2|C13|N15|O18|D)")
_SYMBOLS = {"d": "D", "D": "D", "2H": "D", "H2": "D", "13C": "[13C]", "C13": "[13C]"}
_SYMBOLS |= {"15N": "[15N]", "N15": "[15N]", "18O": "[18O]", "O18": "[18O]", "34S": "[34S]"}
_AFTER_CHAIN = re.compile(r"\d:\d{1,2}(?:\([^()]*\)|;\d?O\d?)*$")


@dataclass(frozen=True)
class Bare:
    text: str  # with deuterium on a chain as (d7)
    labels: Formula  # those with no stated chain
    all_carbons_labelled: bool = False


def tidy(text: str) -> str:
    """Plain spaces, hyphens and digits, and none of the spaces that do not count."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    text = _WRONG_CASE.sub(lambda letter: letter[0].swapcase(), " ".join(text.split()))
    return _LOOSE_SPACE.sub("", text) if " " in text else text


def strip_decorations(text: str) -> Bare:
    if preamble := _PREAMBLE.match(text):
        text = text[preamble.end() :]
    labels = NO_LABELS
    text = _INNER_MARK.sub("", text)
    while found := _REMARK.search(text) or _ADDUCT.search(text):
        text = text[: found.start()].rstrip()
        if inside := found.groupdict().get("labels"):
            labels += _read_labels(_SKYLINE_ISOTOPE.sub(lambda m: f"{_plain(m[2])}{m[1]},", inside))
    return _strip_labels(_GLUED_LABEL.sub(" ", _PLACED_LABEL.sub(_counted_label, text)), labels)


def _counted_label(label: re.Match[str]) -> str:
    """`1,2-13C` is `13C2`. A count that is not that of the positions is left to be refused."""
    count = label[1].count(",") + 1
    return f"{label[2]}{count}" if int(label[3] or count) == count else label[0]


def _strip_labels(text: str, labels: Formula) -> Bare:
    pieces, start, uniform = [], 0, False
    placed: list[Formula] = []
    unplaced: list[Formula] = []
    for found in _LABEL.finditer(text):
        written = next(filter(None, found.groups()))
        before, after = text[: found.start()], text[found.end() :]
        pieces.append(text[start : found.start()])
        start = found.end()
        if written.startswith("U") and written.endswith("C"):
            uniform = True
            continue
        atoms = _read_labels(written)
        # A label after a dash at the very end may as well be on the glycerol or the head group.
        if set(atoms) == {"D"} and _AFTER_CHAIN.search(before) and (after or found[4]):
            pieces.append(f"(d{atoms['D']})")
            placed.append(atoms)
        elif found[5] and found[0][0] in " _" and re.match(r"-\d", after):
            pieces.append(found[0])  # d7-18:1, which the chain reads
            if set(atoms) != {"D"}:
                pieces[-1], start = found[0][0], start + 1
                labels += atoms
        elif _AFTER_CHAIN.search(before) and after and set(atoms) != {"D"}:
            labels += atoms
        else:
            unplaced.append(atoms)
    # A vial says its label twice: C15 Ceramide-d7 (d18:1-d7/15:0).
    labels = sum((atoms for atoms in unplaced if atoms not in placed), labels)
    return Bare("".join([*pieces, text[start:]]).strip(), labels, uniform)


def _plain(skyline_isotope: str) -> str:
    return skyline_isotope[1:] + skyline_isotope[0]


def _read_labels(text: str) -> Formula:
    labels = Formula()
    for _, isotope, count in _ISOTOPE.findall(text):
        symbol = _SYMBOLS.get(isotope.replace("[", "").replace("]", ""))
        if symbol is None:
            raise InputError(f"the isotope {isotope} is not known")
        labels += Formula({symbol: int(count or 1)})
    return labels
