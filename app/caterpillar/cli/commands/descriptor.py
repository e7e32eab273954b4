"""`caterpillar descriptor`."""

import json
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import open_to_read
from caterpillar.cli.options import Server
from caterpillar.cli.table import print_table

COLUMNS = ("name", "group", "datatype", "curve", "width", "unit", "description")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The descriptor.")]
Measure = Annotated[str | None, typer.Option(help="The unit of measurement, such as m/s.")]
Description = Annotated[str | None, typer.Option(help="What it means.")]

descriptor = typer.Typer(help="List descriptors, and add and load your own.")


@descriptor.command("list")
def list_(
    own: Annotated[bool, typer.Option("--own", help="Leave out the built-in ones.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
    server: Server = None,
) -> None:
    """List the descriptors."""
    with connect(server) as client:
        found = list(client.items("/v1/descriptors", builtin=False if own else None))
    if as_json:
        print(json.dumps(found, indent=1))
    else:
        print_table([{name: item[name] for name in COLUMNS} for item in found])
        say(f"{count(len(found), 'descriptor')}.")


@descriptor.command()
def add(
    name: Name,
    datatype: Annotated[
        str, typer.Option("--type", metavar="TYPE", help="real, integer, boolean, symbol or text.")
    ] = "real",
    curve: Annotated[bool, typer.Option("--curve", help="It moves within a unit.")] = False,
    width: Annotated[int, typer.Option(help="Numbers per value.")] = 1,
    unit: Measure = None,
    description: Description = None,
    server: Server = None,
) -> None:
    """Define a descriptor of your own."""
    facts = {"datatype": datatype, "curve": curve, "width": width, "description": description}
    with connect(server) as client:
        added = client.post("/v1/descriptors", name=name, unit=unit, **facts)["name"]
    say(f"Added '{added}'. Give it values: caterpillar descriptor load FILE --descriptor {added}")


@descriptor.command()
def load(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="CSV, JSON, break-point text, or SDIF with an optional ::selection.",
        ),
    ],
    name: Annotated[
        str | None,
        typer.Option("--descriptor", metavar="NAME", help="Default: those that its columns name."),
    ] = None,
    sound: Annotated[
        str | None, typer.Option(metavar="NAME|ID", help="The sound, if the file names none.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="TITLE", help="The column that holds the descriptor.")
    ] = None,
    server: Server = None,
) -> None:
    """Load values for units, sounds or spans of time."""
    path, separator, selection = file.rpartition("::")
    if not separator or Path(file).exists():
        path, selection = file, ""
    form = {"descriptor": name, "sound": sound, "column": column, "selection": selection or None}
    with open_to_read(Path(path)) as content, connect(server) as client:
        loaded = client.upload("/v1/descriptors/values", content, **form)
    say(
        f"Loaded {count(loaded['value_count'], 'value')} of {', '.join(loaded['descriptors'])} "
        f"for {count(loaded['sound_count'], 'sound')}."
    )


@descriptor.command()
def change(
    name: Name,
    rename: Annotated[str | None, typer.Option(metavar="NAME", help="Its new name.")] = None,
    unit: Measure = None,
    description: Description = None,
    server: Server = None,
) -> None:
    """Rename or describe a descriptor of your own."""
    body = {"name": rename, "unit": unit, "description": description}
    with connect(server) as client:
        say(f"Changed '{client.request('PATCH', _path(name), json=body)['name']}'.")


@descriptor.command()
def delete(name: Name, server: Server = None) -> None:
    """Delete a descriptor of your own, with all its values."""
    with connect(server) as client:
        client.request("DELETE", _path(name))
    say(f"Deleted '{name}'.")


def _path(name: str) -> str:
    return f"/v1/descriptors/{quote(name, safe='', errors='replace')}"
