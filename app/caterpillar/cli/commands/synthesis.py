"""`caterpillar synthesis`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.exporting import check_export, save_export
from caterpillar.cli.files import printable
from caterpillar.cli.options import Server
from caterpillar.cli.recipes import RecipeFile, RecipeSettings, recipe_changes
from caterpillar.cli.records import AsJson, print_json
from caterpillar.cli.results import Destinations, Exports, Output, ReportFile
from caterpillar.cli.table import print_table
from caterpillar.errors import InvalidInputError

COLUMNS = ("id", "status", "preset", "target_id", "parent_id", "duration", "total_cost")
UNIT_COLUMNS = ("layer", "target_start", "unit", "sound", "source_start", "gain_db", "target_cost")

_SECONDS = r"(\d+\.?\d*|\.\d+)"

Id = Annotated[int, typer.Argument(metavar="ID", help="As `synthesis list` shows it.")]

synthesis = typer.Typer(help="List, revise, export and delete stored syntheses.")


@synthesis.command("list")
def list_syntheses(as_json: AsJson = False, server: Server = None) -> None:
    """List syntheses, oldest first."""
    with connect(server) as client:
        found = list(client.items("/v1/syntheses"))
    if as_json:
        print_json(found)
    else:
        print_table([{column: item[column] for column in COLUMNS} for item in found])
        say(f"{len(found):,} in all.")


@synthesis.command()
def show(synthesis_id: Id, as_json: AsJson = False, server: Server = None) -> None:
    """Show the chosen units, and the ids of their runners-up."""
    with connect(server) as client:
        report = client.get(f"/v1/syntheses/{synthesis_id}")
    if as_json:
        print_json(report)
        return
    print_table(
        [
            {column: unit[column] for column in UNIT_COLUMNS}
            | {"alternatives": " ".join(str(other["unit"]) for other in unit["alternatives"])}
            for unit in report["units"]
        ]
    )
    say(f"{count(len(report['units']), 'unit')}; {report['status']}.")


@synthesis.command()
def revise(
    synthesis_id: Id,
    output: Output,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="FROM-TO", help="Seconds of the target to keep.")
    ] = None,
    redo: Annotated[
        list[str] | None, typer.Option(metavar="FROM-TO", help="Keep all but these seconds.")
    ] = None,
    ban: Annotated[
        list[int] | None, typer.Option(metavar="UNIT", help="A unit that is not to play.")
    ] = None,
    force: Annotated[
        list[str] | None,
        typer.Option(metavar="UNIT@SECONDS[:LAYER]", help="A unit that is to play there."),
    ] = None,
    recipe: RecipeFile = None,
    settings: RecipeSettings = None,
    report: ReportFile = None,
    export: Exports = None,
    server: Server = None,
) -> None:
    """Make a new version: keep some units, ban others, and choose the rest again."""
    destinations = Destinations(output, report, export or ())
    destinations.check(recipe)
    changes, pins = recipe_changes(recipe, settings), list(map(_pin, force or ()))
    with connect(server, jobs=1) as client:
        path = f"/v1/syntheses/{synthesis_id}"
        units = client.get(path)["units"]
        kept, redone = _within(keep, units), _within(redo, units)
        accepted = client.post(
            f"{path}/revisions", keep=kept, redo=redone, ban=ban, force=pins, recipe=changes
        )
        destinations.save(client, accepted)


@synthesis.command()
def export(
    synthesis_id: Id,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Its ending names the format.")
    ],
    server: Server = None,
) -> None:
    """Save audio, a Reaper project (.rpp, .zip), labels (.txt), .sdif, .csv, .json or .png."""
    check_export(output)
    with connect(server) as client:
        save_export(client, synthesis_id, output)
    say(f"Wrote {printable(output)}.")


@synthesis.command()
def delete(synthesis_id: Id, server: Server = None) -> None:
    """Delete a synthesis. Its target and its revisions stay."""
    with connect(server) as client:
        client.request("DELETE", f"/v1/syntheses/{synthesis_id}")
    say(f"Deleted synthesis {synthesis_id}.")


def _within(ranges: list[str] | None, units: list[Json]) -> list[int] | None:
    """The indices of the units whose target's middle lies in one of the ranges."""
    if not ranges:
        return None
    spans = []
    for written in ranges:
        match = re.fullmatch(f"{_SECONDS}?-{_SECONDS}?", written.strip())
        if match is None or float(match[1] or 0) >= float(match[2] or "inf"):
            raise InvalidInputError(
                f"'{written}' is not a stretch of time.", fix="Write seconds, as in 1.5-4 or 4-."
            )
        spans.append((float(match[1] or 0), float(match[2] or "inf")))
    middles = [(unit["target_start"] + unit["target_end"]) / 2 for unit in units]
    return [i for i, middle in enumerate(middles) if any(a <= middle < b for a, b in spans)]


def _pin(written: str) -> Json:
    match = re.fullmatch(rf"(\d{{1,18}})@{_SECONDS}(?::(\d{{1,3}}))?", written.strip())
    if match is None:
        raise InvalidInputError(
            f"'{written}' is not a unit in its place.", fix="Write 431@1.25, or 431@1.25:2."
        )
    return {"unit": int(match[1]), "time": float(match[2]), "layer": int(match[3] or 0)}
