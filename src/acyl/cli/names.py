"""The `names` command."""

from pathlib import Path
from typing import Annotated

import typer

from acyl.cli import terminal


def names(
    given: Annotated[
        list[str] | None, typer.Argument(help="Lipid names, in any dialect.", metavar="[NAME]...")
    ] = None,
    file: Annotated[
        Path | None, typer.Option(help="One name a line, or a table with --column.", metavar="TXT")
    ] = None,
    column: Annotated[
        str | None, typer.Option(help="The column of the table that has the names.", metavar="TITLE")
    ] = None,
    dialect: Annotated[
        str | None,
        typer.Option(
            help="Who wrote them, such as lipidmaps, msdial or lipidyzer. Told from the names if left out.",
            metavar="D",
        ),
    ] = None,
    level: Annotated[
        str | None,
        typer.Option(
            help="The most detail to write: class, species, chains, sn or double_bond.", metavar="L"
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", help="The table to write: .tsv, .csv or .xlsx.", metavar="FILE"),
    ] = None,
) -> None:
    """Convert lipid names to the LIPID MAPS shorthand, with formulas and masses."""
    if column is not None and file is None:
        raise typer.BadParameter("--column needs --file")
    if not given and file is None:
        raise typer.BadParameter("give names, or a file of them with --file")
    if file and out and file.exists() and out.exists() and file.samefile(out):
        raise typer.BadParameter("--out would replace the file of names; give another")
    for text in given or ():
        if text.lower().endswith((".txt", ".csv", ".tsv", ".xlsx", ".xls")):
            raise typer.BadParameter(f"{text} looks like a file; give it with --file")
    from acyl.workflows.names import convert_names, names_in_file

    texts = [*(given or ()), *(names_in_file(file, column) if file else ())]
    table = convert_names(texts, out, dialect=dialect, level=level)
    if out is None:
        terminal.print_table(table.columns, table.iter_rows())
    else:
        print(f"Names read: {table['problem'].null_count()} of {table.height}\nTable: {out.resolve()}")
