"""`caterpillar synth`."""

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Client, Json, ProblemError
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, warn
from caterpillar.cli.files import (
    check_writable,
    open_to_read,
    printable,
    read_json_object,
    writing,
)
from caterpillar.cli.options import Server
from caterpillar.cli.sound_files import sound_name
from caterpillar.cli.waiting import wait_for_result
from caterpillar.errors import InvalidInputError, UnreadableFileError

FORMATS = ("wav", "flac", "ogg")


def synth(
    target: Annotated[Path, typer.Argument(help="The recording to imitate.", readable=False)],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The result: .wav, .flac or .ogg."),
    ],
    corpus: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The corpus to draw on, unless the recipe names it."),
    ] = None,
    preset: Annotated[str | None, typer.Option(metavar="NAME", help="A named recipe.")] = None,
    recipe: Annotated[
        Path | None, typer.Option(metavar="FILE", help="JSON settings, laid over the preset.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the chosen units here, as JSON.")
    ] = None,
    server: Server = None,
) -> None:
    """Rebuild a recording out of the units of a corpus."""
    audio_format(output)
    changes = read_json_object(recipe) if recipe else None
    if corpus is None and "corpus" not in (changes or {}):
        raise InvalidInputError("No corpus is named.", fix="Add --corpus NAME.")
    _check_outputs([output, report], inputs=[target, recipe])
    with open_to_read(target) as file, connect(server, jobs=1) as client:
        try:
            stored = client.upload("/v1/targets", file, name=sound_name(target.name))
            outcome = synthesise(
                client, output, target_id=stored["id"], corpus=corpus, preset=preset, recipe=changes
            )
        except ProblemError as error:
            if error.code == UnreadableFileError.code and target.name not in error.detail:
                error.detail = f"{printable(target)}: {error.detail}"
            raise
    if report:
        with writing(report) as file:
            file.write(json.dumps(outcome, indent=2).encode() + b"\n")
    print(describe(outcome, output))


def synthesise(client: Client, output: Path, **request: object) -> Json:
    """Ask for a synthesis, save its sound, show its warnings, and return its report."""
    accepted = client.post("/v1/syntheses", **request)
    if accepted["job"] is not None:
        wait_for_result(client, accepted["job"]["id"], "Synthesising")
    path = f"/v1/syntheses/{accepted['synthesis']['id']}"
    report = client.get(path)
    client.download(f"{path}/audio", output, format=audio_format(output))
    for warning in report["warnings"]:
        warn(warning)
    return report


def describe(report: Json, output: Path) -> str:
    sounds = {unit["sound"] for unit in report["units"]}
    return (
        f"Wrote {printable(output)}: {report['duration']:.1f} s, "
        f"{count(len(report['units']), 'unit')} from {count(len(sounds), 'sound')}."
    )


def audio_format(output: Path) -> str:
    ending = output.suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise InvalidInputError(
            f"The ending of {printable(output)} is not that of a format that can be written.",
            allowed=[f".{name}" for name in FORMATS],
            fix=f"Try -o {printable(output.stem) or 'result'}.wav.",
        )
    return ending


def _check_outputs(outputs: list[Path | None], inputs: list[Path | None]) -> None:
    taken = [path for path in inputs if path]
    for output in filter(None, outputs):
        check_writable(output)
        for other in taken:
            if _same_file(output, other):
                raise InvalidInputError(
                    f"Writing {printable(output)} would overwrite {printable(other)}, "
                    "which this command also uses.",
                    fix="Choose another name.",
                )
        taken.append(output)


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
