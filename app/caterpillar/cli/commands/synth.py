"""`caterpillar synth`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import ProblemError
from caterpillar.cli.connect import connect
from caterpillar.cli.files import open_to_read, printable
from caterpillar.cli.options import Server
from caterpillar.cli.recipes import (
    CorpusToDrawOn,
    PresetName,
    RecipeFile,
    RecipeSettings,
    recipe_changes,
    require_corpus,
)
from caterpillar.cli.results import Destinations, Exports, Output, ReportFile
from caterpillar.cli.sound_files import sound_name
from caterpillar.errors import InvalidInputError, UnreadableFileError


def synth(
    output: Output,
    target: Annotated[
        Path | None,
        typer.Argument(help="A recording, a score, or a table or curves.", readable=False),
    ] = None,
    corpus: CorpusToDrawOn = None,
    preset: PresetName = None,
    recipe: RecipeFile = None,
    settings: RecipeSettings = None,
    target_id: Annotated[
        int | None, typer.Option(metavar="ID", help="A stored target, in place of a file.")
    ] = None,
    duration: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="The result's length. With no target, a free texture."
        ),
    ] = None,
    report: ReportFile = None,
    export: Exports = None,
    server: Server = None,
) -> None:
    """Rebuild a target out of the units of a corpus."""
    destinations = Destinations(output, report, export or ())
    destinations.check(target, recipe)
    length = [] if duration is None else [f"target.duration={duration}"]
    changes = recipe_changes(recipe, [*(settings or ()), *length])
    if preset is None:  # A saved preset may name the corpus.
        require_corpus(corpus, changes)
    if target and target_id is not None:
        raise InvalidInputError("There are two targets.", fix="Give a file or --target-id.")
    if not target and target_id is None and "target" not in changes:
        raise InvalidInputError("There is no target.", fix="Give a file, or --duration SECONDS.")
    with ExitStack() as stack:
        file = stack.enter_context(open_to_read(target)) if target else None
        client = stack.enter_context(connect(server, jobs=1))
        try:
            if target and file:
                target_id = client.upload("/v1/targets", file, name=sound_name(target.name))["id"]
            accepted = client.post(
                "/v1/syntheses", target_id=target_id, corpus=corpus, preset=preset, recipe=changes
            )
            destinations.save(client, accepted)
        except ProblemError as error:
            if (
                target
                and error.code == UnreadableFileError.code
                and target.name not in error.detail
            ):
                error.detail = f"{printable(target)}: {error.detail}"
            raise
