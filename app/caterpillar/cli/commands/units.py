"""`caterpillar units`."""

import json
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.options import Corpus, Server
from caterpillar.cli.table import print_table

COLUMNS = ("id", "sound", "type", "start", "end")


def units(
    corpus: Corpus,
    types: Annotated[
        list[str] | None,
        typer.Option("--type", metavar="TYPE", help="Only units of this type. May be repeated."),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="FILTER", help="Such as 'f0.mean>220'. May be repeated."),
    ] = None,
    fields: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Features to show, such as f0.mean,loudness."),
    ] = None,
    representants: Annotated[
        bool,
        typer.Option("--representants", help="Also list the units that stand for whole sounds."),
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
    server: Server = None,
) -> None:
    """List the units of a corpus. Times are seconds."""
    with connect(server) as client:
        found = client.items(
            "/v1/units",
            corpus=corpus,
            type=types,
            where=where,
            fields=",".join(fields) if fields else None,
            representants=representants,
        )
        rows = [{**{name: unit[name] for name in COLUMNS}, **unit["values"]} for unit in found]
    if as_json:
        print("[" + ",\n ".join(map(json.dumps, rows)) + "]", flush=True)
    else:
        print_table(rows)
        say(f"{count(len(rows), 'unit')}.")
