"""`caterpillar say`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import warn
from caterpillar.cli.files import open_to_read
from caterpillar.cli.options import Server
from caterpillar.cli.recipes import PresetName, RecipeFile, RecipeSettings, recipe_changes
from caterpillar.cli.results import Destinations, Exports, Output, ReportFile
from caterpillar.cli.sound_files import sound_name
from caterpillar.formats.text import decode_text


def say(
    text: Annotated[
        str, typer.Argument(help="Words, and phones between slashes. - reads standard input.")
    ],
    corpus: Annotated[str, typer.Option(metavar="NAME", help="The voice.")],
    output: Output,
    prosody: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A recording of anyone saying the text, to take timing and pitch from.",
            readable=False,
        ),
    ] = None,
    preset: PresetName = None,
    recipe: RecipeFile = None,
    settings: RecipeSettings = None,
    report: ReportFile = None,
    export: Exports = None,
    server: Server = None,
) -> None:
    """Say a text with the phones of a corpus."""
    destinations = Destinations(output, report, export or ())
    destinations.check(prosody, recipe)
    changes = recipe_changes(recipe, settings)
    text = decode_text(sys.stdin.buffer.read()) if text == "-" else text
    with ExitStack() as stack:
        file = stack.enter_context(open_to_read(prosody)) if prosody else None
        client, recording_id = stack.enter_context(connect(server, jobs=1)), None
        if prosody and file:
            recording_id = client.upload("/v1/targets", file, name=sound_name(prosody.name))["id"]
        added = client.post(
            "/v1/targets/texts", text=text, corpus=corpus, recording_id=recording_id
        )
        guessed = {w["text"]: w["phones"] for w in added["words"] if w["origin"] == "guessed"}
        for word, phones in guessed.items():
            warn(f"'{word}' is not in the dictionary, and is said as /{phones}/.")
        for warning in added["warnings"]:
            warn(warning)
        target_id = added["target"]["id"]
        accepted = client.post(
            "/v1/syntheses", target_id=target_id, corpus=corpus, preset=preset, recipe=changes
        )
        destinations.save(client, accepted)
