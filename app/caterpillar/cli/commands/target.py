"""`caterpillar target`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import check_writable, open_to_read, printable, writing
from caterpillar.cli.lookup import find_target
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, confirm_deletion, print_json, print_record
from caterpillar.cli.table import print_table
from caterpillar.errors import InvalidInputError

COLUMNS = ("id", "name", "kind", "duration", "unit_count", "parent_id")

Target = Annotated[str, typer.Argument(help="Its name, or else its id.")]

target = typer.Typer(help="Store, inspect, export and delete targets.")


@target.command("list")
def list_targets(
    kind: Annotated[str | None, typer.Option(help="recording, score, table or curves.")] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """List targets, oldest first. Durations are seconds."""
    with connect(server) as client:
        found = list(client.items("/v1/targets", kind=kind))
    if as_json:
        print_json(found)
    else:
        print_table([{column: item[column] for column in COLUMNS} for item in found])
        say(f"{count(len(found), 'target')}.")


@target.command()
def show(target: Target, as_json: AsJson = False, server: Server = None) -> None:
    """Show what is known of a target."""
    with connect(server) as client:
        print_record(find_target(client, target), as_json)


@target.command()
def add(
    file: Annotated[Path, typer.Argument(help="A recording, a score, CSV or JSON.")],
    name: Annotated[str | None, typer.Option(help="By default the file's.")] = None,
    parent: Annotated[
        str | None, typer.Option(metavar="TARGET", help="What this is an edit of.")
    ] = None,
    recording: Annotated[Path | None, typer.Option(help="A performance of the score.")] = None,
    take: Annotated[
        str | None, typer.Option(metavar="A,B", help="Features that notes take from the recording.")
    ] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Store a target."""
    with ExitStack() as stack:
        files = {
            part: (printable(path.name), stack.enter_context(open_to_read(path)))
            for part, path in (("file", file), ("recording", recording))
            if path
        }
        client = stack.enter_context(connect(server))
        form = {
            "name": name or printable(file.name),
            "parent_id": parent and find_target(client, parent)["id"],
            "take": take,
        }
        given = {key: value for key, value in form.items() if value}
        stored = client.request("POST", "/v1/targets", data=given, files=files)
        if stored["taken_features"]:
            say("Taking features from the recording.")
            client.get(f"/v1/targets/{stored['id']}/document")
    print_record(stored, as_json)


@target.command()
def export(
    target: Target,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .csv or .json file.")],
    segment: Annotated[
        str | None, typer.Option(metavar="MODE", help="How to cut a recording.")
    ] = None,
    fields: Annotated[
        str | None, typer.Option(metavar="A,B", help="Features to measure in a recording.")
    ] = None,
    original: Annotated[bool, typer.Option("--original", help="The file as it was added.")] = False,
    server: Server = None,
) -> None:
    """Save a target's units or curves, to edit them and add them again."""
    suffix = output.suffix.lower()
    if not original and suffix not in (".csv", ".json"):
        raise InvalidInputError(
            f"{printable(output)} does not end in .csv or .json.",
            fix="Name it so, or pass --original.",
        )
    check_writable(output)
    options = {"segment": segment, "fields": fields}
    with connect(server) as client:
        path = f"/v1/targets/{find_target(client, target)['id']}"
        if original:
            client.download(f"{path}/original", output, **options)
        elif suffix == ".csv":
            client.download(f"{path}/document", output, format="csv", **options)
        else:
            document = client.get(f"{path}/document", **options)
            with writing(output) as file:
                file.write(json.dumps(document, indent=2, ensure_ascii=False).encode() + b"\n")
    say(f"Wrote {printable(output)}.")


@target.command()
def rename(
    target: Target,
    name: Annotated[str, typer.Argument(help="The new name.")],
    server: Server = None,
) -> None:
    """Give a target another name."""
    with connect(server) as client:
        path = f"/v1/targets/{find_target(client, target)['id']}"
        say(f"Renamed to {client.request('PATCH', path, json={'name': name})['name']}.")


@target.command()
def delete(
    targets: Annotated[list[str], typer.Argument(help="Names, or else ids.")],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    server: Server = None,
) -> None:
    """Delete targets. Their syntheses and your own files stay."""
    with connect(server) as client:
        chosen = {item["id"]: item["name"] for item in (find_target(client, n) for n in targets)}
        confirm_deletion(
            f"Delete {count(len(chosen), 'target')} for good?", [*chosen.values()], yes
        )
        # Newest first, since a score may still wait for its recording.
        for target_id in sorted(chosen, reverse=True):
            client.request("DELETE", f"/v1/targets/{target_id}")
    say(f"Deleted {count(len(chosen), 'target')}.")
