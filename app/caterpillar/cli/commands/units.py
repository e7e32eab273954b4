"""`caterpillar units`."""

import json
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Client, Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import open_to_read
from caterpillar.cli.options import Corpus, Server
from caterpillar.cli.table import print_table
from caterpillar.errors import InvalidInputError

COLUMNS = ("id", "sound", "type", "start", "end", "distance")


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
    sort: Annotated[
        str | None, typer.Option(metavar="A,-B", help="Features to sort by; minus for falling.")
    ] = None,
    like: Annotated[
        str | None,
        typer.Option(metavar="ID|FILE", help="The units most like this unit or sound file."),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="A,B:W", help="What --like compares, such as mfcc,f0:0.5.")
    ] = None,
    limit: Annotated[
        int | None, typer.Option(min=1, help="The most units to list. With --like: 20.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
    server: Server = None,
) -> None:
    """List the units of a corpus. Times are seconds."""
    if (sort and like) or (by and not like):
        raise InvalidInputError("--by goes with --like, and --sort goes without it.")
    search = {
        "corpus": corpus,
        "type": types,
        "where": where,
        "fields": ",".join(fields) if fields else None,
        "representants": representants,
    }
    with connect(server) as client:
        if like is None:
            found = list(islice(client.items("/v1/units", sort=sort, **search), limit))
        else:
            found = _similar(client, like, {**search, "by": by, "limit": limit})
    rows = [
        {**{name: unit[name] for name in COLUMNS if name in unit}, **unit["values"]}
        for unit in found
    ]
    if as_json:
        print("[" + ",\n ".join(map(json.dumps, rows)) + "]", flush=True)
    else:
        print_table(rows)
        say(f"{count(len(rows), 'unit')}.")


def _similar(client: Client, example: str, search: Json) -> list[Json]:
    if example.isascii() and example.isdecimal():
        answer = client.get(f"/v1/units/{example}/similar", **search)
    else:
        with open_to_read(Path(example)) as file:
            parts = {"file": ("example", file)}
            answer = client.request("POST", "/v1/units/similar", params=search, files=parts)
    return list(answer["items"])
