"""The sums that name a fragment ion in a rule file, such as `M + H - acyl + H2O`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache

from acyl.chem import Formula
from acyl.chem.formula import MAX_LENGTH
from acyl.errors import InputError
from acyl.lipids.chain import Link

_TERM = re.compile(r"([+-])([^+-]*)")


@dataclass(frozen=True)
class IonExpression:
    """The ion's atoms: `atoms`, plus so many precursor ions, neutral molecules and free chains."""

    atoms: Formula
    precursors: int = 0
    molecules: int = 0
    chains: int = 0
    link: Link | None = None

    @staticmethod
    @cache
    def parse(text: str) -> IonExpression:
        if len(text) > MAX_LENGTH:
            raise InputError(f"an ion may have at most {MAX_LENGTH} characters")
        atoms, counts, link = Formula(), {"precursor": 0, "M": 0, "chain": 0}, None
        for sign, term in _TERM.findall("+" + text.replace(" ", "")):
            times = 1 if sign == "+" else -1
            if not term:
                raise InputError(f"a term is missing in the ion {text!r}")
            if term in list(Link):
                if link is not None:
                    raise InputError(f"{text!r} names two chains; write the ion as M less the other parts")
                link, counts["chain"] = Link(term), times
            elif term in ("precursor", "M"):
                counts[term] += times
            else:
                atoms += Formula.parse(term) * times
        return IonExpression(atoms, counts["precursor"], counts["M"], counts["chain"], link)
