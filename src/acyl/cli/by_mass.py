"""The commands that work by mass: `search` and `annotate`."""

from __future__ import annotations

import re
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import acyl
from acyl.cli import options
from acyl.cli.terminal import announce_compilation, print_table

if TYPE_CHECKING:
    from acyl.workflows.mass_scope import Scope


class Parity(StrEnum):
    even = "even"
    odd = "odd"


class Preset(StrEnum):
    ps = "ps"


class TimeUnit(StrEnum):
    minutes = "minutes"
    seconds = "seconds"


def _scoped(text: str, *names: str, **named: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Which lipids", show_default=False, **named)


Classes = Annotated[
    list[str] | None, _scoped("As in 'PC,PE O-,SM'; all by default.", "--classes", "--class", metavar="LIST")
]
Adducts = Annotated[
    list[str] | None,
    _scoped(
        "May be repeated; M is the neutral mass. By default each class's usual ones.", "--adduct", metavar="A"
    ),
]
Polarity = Annotated[options.Polarity | None, _scoped("Only the adducts of this polarity.")]
Carbons = Annotated[str | None, _scoped("Summed over the chains, as in 30-40.", metavar="RANGE")]
Bonds = Annotated[str | None, _scoped("Summed over the chains, as in 0-6.", metavar="RANGE")]
ParityOption = Annotated[Parity | None, _scoped("Of the summed carbons.")]
Modifications = Annotated[
    list[str] | None,
    _scoped("Also every class with one more OH, CHO or COOH.", "--modification", metavar="LIST"),
]
Deuterium = Annotated[int, _scoped("Lipids with so many deuterium atoms instead.", min=0, metavar="N")]


def search(
    queries: Annotated[
        list[str] | None,
        typer.Argument(help="Masses or names; - reads them from standard input.", metavar="MZ_OR_NAME"),
    ] = None,
    file: Annotated[
        Path | None, typer.Option(help="A list of masses or names, one a line.", metavar="TXT")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="Write a .tsv, .csv or .xlsx.", metavar="FILE")
    ] = None,
    ppm: Annotated[float | None, typer.Option(help="The tolerance; 5 by default.", metavar="X")] = None,
    da: Annotated[float | None, typer.Option(help="The tolerance, in Da.", metavar="X")] = None,
    rules: options.Rules = None,
    classes: Classes = None,
    adducts: Adducts = None,
    polarity: Polarity = None,
    carbons: Carbons = None,
    double_bonds: Bonds = None,
    parity: ParityOption = None,
    modifications: Modifications = None,
    deuterium: Deuterium = 0,
) -> None:
    """Find the lipids that fit an m/z, or the m/z of a lipid."""
    from acyl.io.query_lists import read_queries, split_queries
    from acyl.workflows.search import Candidate, find_candidates

    if ppm is not None and da is not None:
        raise typer.BadParameter("give --ppm or --da, not both")
    if not queries and file is None:
        raise typer.BadParameter("give an m/z, a name or --file")
    asked = [
        part for query in queries or () for part in split_queries(sys.stdin.read() if query == "-" else query)
    ]
    asked += read_queries(file) if file else []
    scope = _scope(classes, adducts, polarity, carbons, double_bonds, parity, modifications, deuterium)
    if out is None:
        print_table(Candidate._fields, find_candidates(asked, ppm, da, scope, rules))
        return
    from acyl.io.atomic import check_outputs

    check_outputs([out], [file])
    found = acyl.search_lipids(asked, out, ppm=ppm, da=da, scope=scope, rules=rules)
    print(f"Candidates: {len(found)}\nTable: {out.resolve()}")


def annotate(
    table: Annotated[
        Path, typer.Argument(help="A feature table, from any of the usual programs.", metavar="TABLE")
    ],
    out: Annotated[
        Path, typer.Option("--out", "-o", help="Write a .tsv, .csv, .xlsx or .json.", metavar="FILE")
    ],
    ppm: Annotated[float, typer.Option(help="The tolerance.", metavar="X")] = 5.0,
    spectra: Annotated[
        Path | None,
        typer.Option(
            "--spectra", "--mgf", help="MS/MS of the features, to raise the evidence.", metavar="MGF"
        ),
    ] = None,
    preset: Annotated[
        Preset | None, typer.Option(help="ps: PS, LPS, LPS O- and LPS O-;O, possible or not.")
    ] = None,
    time_unit: Annotated[TimeUnit | None, typer.Option(help="Of the table, where it does not show.")] = None,
    rules: options.Rules = None,
    classes: Classes = None,
    adducts: Adducts = None,
    polarity: Polarity = None,
    carbons: Carbons = None,
    double_bonds: Bonds = None,
    parity: ParityOption = None,
    modifications: Modifications = None,
    deuterium: Deuterium = 0,
) -> None:
    """List the candidate lipids of each feature in a table."""
    scope = _scope(classes, adducts, polarity, carbons, double_bonds, parity, modifications, deuterium)
    if spectra:
        announce_compilation()
    frame = acyl.annotate_table(
        table,
        out,
        ppm=ppm,
        scope=scope,
        preset=_value(preset),
        spectra=spectra,
        time_unit=_value(time_unit),
        rules=rules,
    )
    passing = frame.filter(frame["q_value"] <= 0.05)["feature"].n_unique()
    print(f"Features with a candidate: {frame['feature'].n_unique()}, at a q-value up to 0.05: {passing}")
    print(f"Table: {out.resolve()}")


def _scope(
    classes: list[str] | None,
    adducts: list[str] | None,
    polarity: options.Polarity | None,
    carbons: str | None,
    double_bonds: str | None,
    parity: Parity | None,
    modifications: list[str] | None,
    deuterium: int,
) -> Scope:
    return acyl.Scope(
        classes=classes or (),
        adducts=adducts or (),
        polarity=_value(polarity),
        carbons=_range(carbons, "--carbons"),
        double_bonds=_range(double_bonds, "--double-bonds"),
        parity=_value(parity),
        modifications=modifications or (),
        deuterium=deuterium,
    )


def _value(choice: StrEnum | None) -> Any:
    return choice and choice.value


def _range(text: str | None, option: str) -> tuple[int, int] | None:
    if text is None:
        return None
    ends = re.fullmatch(r"\s*([0-9]{1,3})\s*(?:[-:\N{EN DASH}]\s*([0-9]{1,3})\s*)?", text)
    if ends is None:
        raise typer.BadParameter("write a number, or a range such as 30-40", param_hint=option)
    return int(ends[1]), int(ends[2] or ends[1])
