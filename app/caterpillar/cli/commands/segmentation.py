"""`caterpillar segmentation`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import printable
from caterpillar.cli.lookup import find_sound
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, confirm_deletion, print_json
from caterpillar.cli.sidecars import label_format
from caterpillar.cli.table import print_table

segmentation = typer.Typer(help="List, export and delete the ways in which a sound has been cut.")

Id = Annotated[int, typer.Argument(help="As `caterpillar segmentation list` shows it.")]


@segmentation.command("list")
def list_segmentations(
    sound: Annotated[str, typer.Argument(help="The sound's name or id.")],
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """List a sound's segmentations, oldest first."""
    with connect(server) as client:
        found = list(client.items(f"/v1/sounds/{find_sound(client, sound)['id']}/segmentations"))
    if as_json:
        print_json(found)
        return
    print_table(
        [
            {
                "id": item["id"],
                "segment": item["segment"],
                "units": sum(item["unit_counts"].values()),
                "edited": "yes" if item["is_edited"] else "no",
                "corpora": item["corpora"] or None,
            }
            for item in found
        ]
    )
    say(f"{count(len(found), 'segmentation')}.")


@segmentation.command()
def export(
    id: Id,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", help="Audacity labels, unless it ends in .csv or .sdif."),
    ],
    types: Annotated[
        list[str] | None,
        typer.Option("--type", metavar="TYPE", help="Default: all but the parts of notes."),
    ] = None,
    server: Server = None,
) -> None:
    """Write its units as labels, with any edits by hand."""
    with connect(server) as client:
        path = f"/v1/segmentations/{id}/labels"
        client.download(path, output, format=label_format(output), type=types)
    say(f"Wrote {printable(output)}.")


@segmentation.command()
def delete(
    id: Id,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Even if it was edited.")] = False,
    server: Server = None,
) -> None:
    """Delete its units. The sound stays, but leaves the corpora that used only this one."""
    with connect(server) as client:
        found = client.get(f"/v1/segmentations/{id}")
        if found["is_edited"]:
            confirm_deletion(f"Delete segmentation {id}, which was edited by hand?", [], yes)
        client.request("DELETE", f"/v1/segmentations/{id}")
    say(f"Deleted {count(sum(found['unit_counts'].values()), 'unit')}.")
