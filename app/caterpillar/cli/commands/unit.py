"""`caterpillar unit`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import printable
from caterpillar.cli.lookup import find_sound
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, print_record
from caterpillar.errors import InvalidInputError

unit = typer.Typer(help="Inspect a unit, or add, move and delete units by hand.")

Label = Annotated[str | None, typer.Option(metavar="TEXT", help="The unit's label.")]
Id = Annotated[int, typer.Argument(help="As `caterpillar units` lists it.")]


@unit.command()
def show(
    id: Id,
    fields: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Such as 'f0.*,mfcc'. Default: every descriptor's mean."),
    ] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Show a unit's relatives, classes and values."""
    with connect(server) as client:
        found = client.get(f"/v1/units/{id}", fields=fields)
    values = {} if as_json else found.pop("values")
    print_record(found | values, as_json)


@unit.command()
def download(
    id: Id,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .wav, .flac or .ogg file.")],
    server: Server = None,
) -> None:
    """Save a unit's samples as they are in its sound."""
    with connect(server) as client:
        ending = output.suffix.lower().removeprefix(".")
        client.download(f"/v1/units/{id}/audio", output, format=ending or None)
    say(f"Wrote {printable(output)}.")


@unit.command()
def add(
    sound: Annotated[str, typer.Argument(help="The sound's name or id.")],
    start: float,
    end: float,
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="The corpus; made if it is new.")
    ] = None,
    segmentation: Annotated[
        int | None, typer.Option(metavar="ID", help="Needed only where several would fit.")
    ] = None,
    unit_type: Annotated[
        str | None, typer.Option("--type", metavar="TYPE", help="Default: that of its neighbours.")
    ] = None,
    label: Label = None,
    parent: Annotated[int | None, typer.Option(metavar="ID", help="A unit around it.")] = None,
    server: Server = None,
) -> None:
    """Add a unit to a sound. Times are seconds."""
    _check_times(start, end)
    with connect(server) as client:
        added = client.post(
            "/v1/units",
            sound_id=find_sound(client, sound)["id"],
            start=start,
            end=end,
            type=unit_type,
            label=label,
            corpus=corpus,
            segmentation_id=segmentation,
            parent_id=parent,
        )
    _show(added)


@unit.command()
def move(
    id: Id,
    start: Annotated[float | None, typer.Option(metavar="TIME", help="Its new start.")] = None,
    end: Annotated[float | None, typer.Option(metavar="TIME", help="Its new end.")] = None,
    label: Label = None,
    neighbours: Annotated[
        bool, typer.Option("--neighbours", help="Units that share a boundary move it too.")
    ] = False,
    server: Server = None,
) -> None:
    """Change a unit's start, end or label. Times are seconds."""
    given = {"start": start, "end": end, "label": label}
    if not (changes := {key: value for key, value in given.items() if value is not None}):
        raise InvalidInputError(
            "There is nothing to change.", fix="Give --start, --end or --label."
        )
    _check_times(start, end)
    with connect(server) as client:
        body = {**changes, "move_neighbours": neighbours}
        _show(client.request("PATCH", f"/v1/units/{id}", json=body))


@unit.command()
def delete(
    ids: Annotated[list[int], typer.Argument(help="As `caterpillar units` lists them.")],
    server: Server = None,
) -> None:
    """Delete units, with their parts. The sound itself is not changed."""
    with connect(server) as client:
        for id in dict.fromkeys(ids):
            client.request("DELETE", f"/v1/units/{id}")
            print(f"Deleted unit {id}.", flush=True)


def _check_times(*times: float | None) -> None:
    for time in times:
        if time is not None and not abs(time) < float("inf"):
            raise InvalidInputError(f"A time must be a number of seconds, not {time}.")


def _show(edited: Json) -> None:
    line = f"Unit {edited['id']} runs from {edited['start']:.3f} to {edited['end']:.3f} s."
    for verb in ("changed", "deleted"):
        if others := edited[f"also_{verb}"]:
            line += f" Also {verb}: {count(len(others), 'unit')}."
    print(line, flush=True)
