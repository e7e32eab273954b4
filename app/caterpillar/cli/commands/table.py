"""`caterpillar table`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import say
from caterpillar.cli.files import check_writable, printable
from caterpillar.cli.options import Corpus, Server


def table(
    corpus: Corpus,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="Where to write.")],
    fields: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="The features, such as f0,mfcc.")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(help="csv, or FluCoMa's dataset or labelset. Default: dataset for .json."),
    ] = None,
    fill: Annotated[
        str | None, typer.Option(metavar="VALUE", help="What to write for no value.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="FILTER", help="Only units that pass. Repeatable.")
    ] = None,
    types: Annotated[
        list[str] | None, typer.Option("--type", metavar="TYPE", help="Only this type. Repeatable.")
    ] = None,
    representants: Annotated[
        bool, typer.Option("--representants", help="Add the units that stand for whole sounds.")
    ] = False,
    server: Server = None,
) -> None:
    """Write a table of units, for a spreadsheet or for FluCoMa."""
    check_writable(output)
    with connect(server) as client:
        client.download(
            "/v1/exports/units",
            output,
            format=format or ("dataset" if output.suffix.lower() == ".json" else "csv"),
            fields=",".join(fields or []),
            fill=fill,
            corpus=corpus,
            where=where,
            type=types,
            representants=representants,
        )
    say(f"Wrote {printable(output)}.")
