"""`caterpillar repair`."""

import math
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import say
from caterpillar.cli.lookup import find_sound
from caterpillar.cli.options import Server
from caterpillar.cli.recipes import PresetName, RecipeFile, RecipeSettings, recipe_changes
from caterpillar.cli.results import Destinations, Output, ReportFile
from caterpillar.errors import InvalidInputError


def repair(
    sound: Annotated[str, typer.Argument(help="A sound that was added: its name, or its id.")],
    damaged: Annotated[
        list[str], typer.Option(metavar="START-END", help="Seconds, as 1.2-1.45. Repeatable.")
    ],
    corpus: Annotated[str, typer.Option(metavar="NAME", help="Where the clean units are.")],
    output: Output,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default a trigram of the corpus.")
    ] = None,
    symbol: Annotated[
        str | None, typer.Option(metavar="S", help="Without a model, what to predict.")
    ] = None,
    predict: Annotated[
        bool, typer.Option("--predict", help="Do not believe the damaged units' labels.")
    ] = False,
    symbols: Annotated[
        str | None, typer.Option(metavar="'A ? C'", help="What the damaged units are.")
    ] = None,
    preset: PresetName = None,
    recipe: RecipeFile = None,
    settings: RecipeSettings = None,
    report: ReportFile = None,
    server: Server = None,
) -> None:
    """Write a sound anew, with clean units of a corpus in its damaged stretches."""
    destinations = Destinations(output, report)
    destinations.check(recipe)
    stretches, changes = list(map(_stretch, damaged)), recipe_changes(recipe, settings)
    with connect(server, jobs=1) as client:
        accepted = client.post(
            "/v1/repairs",
            sound_id=find_sound(client, sound)["id"],
            **{"damaged": stretches, "corpus": corpus, "model": model, "symbol": symbol},
            **{"predict": predict, "symbols": symbols, "preset": preset, "recipe": changes},
        )
        say(f"Putting in: {' '.join(patch['symbol'] for patch in accepted['patches'])}")
        for gap in accepted["gaps"]:
            ranked = (
                f"{' '.join(c['symbols'])} ({c['probability']:.0%})" for c in gap["candidates"]
            )
            say(f"Predicted at {gap['start']:.2f} s: {', '.join(ranked)}")
        destinations.save(client, accepted)


def _stretch(written: str) -> tuple[float, float]:
    try:
        start, end = map(float, written.split("-"))
        if math.isfinite(start + end):
            return start, end
    except ValueError:
        pass
    raise InvalidInputError(f"'{written}' is not a stretch.", fix="Write seconds, as 1.2-1.45.")
