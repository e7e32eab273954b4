"""`caterpillar generate`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count
from caterpillar.cli.files import check_writable, printable, writing
from caterpillar.cli.lookup import find_model
from caterpillar.cli.options import Server
from caterpillar.cli.recipes import PresetName, RecipeFile, RecipeSettings, recipe_changes
from caterpillar.cli.results import FORMATS, Destinations, Exports, ReportFile
from caterpillar.errors import InvalidInputError

KEPT_AS = {**dict.fromkeys(FORMATS, "target"), "mid": "score", "midi": "score", "txt": "nothing"}


def generate(
    name: Annotated[str, typer.Argument(help="An n-gram model.")],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help=".wav, .flac, .ogg, .mid or .txt."),
    ],
    length: Annotated[int | None, typer.Option(metavar="N", help="Symbols; 30 by default.")] = None,
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="In place of --length.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="K", help="The same seed gives the same.")] = 0,
    order: Annotated[int | None, typer.Option(metavar="N", help="In place of the model's.")] = None,
    weighting: Annotated[
        str | None, typer.Option(metavar="W", help="single, uniform, low or high.")
    ] = None,
    opening: Annotated[
        str, typer.Option(metavar="SYMBOLS", help="Begin with these, such as 'B4 ? D5'.")
    ] = "",
    speed: Annotated[float, typer.Option(metavar="FACTOR", help="Against the source's.")] = 1.0,
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="What plays it. By default the model's.")
    ] = None,
    preset: PresetName = None,
    recipe: RecipeFile = None,
    settings: RecipeSettings = None,
    report: ReportFile = None,
    export: Exports = None,
    server: Server = None,
) -> None:
    """Go on in the style of a model: as audio, MIDI or text."""
    keep_as = KEPT_AS.get(output.suffix.lower().removeprefix("."))
    if keep_as is None:
        raise InvalidInputError(
            f"The ending of {printable(output)} is not that of audio, MIDI or text.",
            allowed=[f".{ending}" for ending in KEPT_AS],
        )
    is_audio, destinations = keep_as == "target", Destinations(output, report, export or ())
    if is_audio:
        destinations.check(recipe)
    elif preset or recipe or settings or report or export:
        raise InvalidInputError("--preset, --recipe, --set, --report and --export are for audio.")
    check_writable(output)
    changes: Json = {"seed": seed} | recipe_changes(recipe, settings)
    with connect(server, jobs=int(is_audio)) as client:
        model = find_model(client, name)
        corpus = corpus or changes.get("corpus") or model["corpus"]
        if is_audio and corpus is None and preset is None:
            raise InvalidInputError(
                f"The model '{model['name']}' belongs to no corpus that could play it.",
                fix="Add --corpus NAME.",
            )
        made = client.post(
            f"/v1/models/{model['id']}/generations",
            **{"length": length, "duration": duration, "seed": seed, "order": order},
            **{"weighting": weighting, "opening": opening, "speed": speed, "corpus": corpus},
            keep_as=keep_as,
        )
        if is_audio:
            request = {"corpus": corpus, "preset": preset or made["preset"], "recipe": changes}
            accepted = client.post("/v1/syntheses", target_id=made["target"]["id"], **request)
            destinations.save(client, accepted)
        elif keep_as == "score":
            client.download(f"/v1/targets/{made['target']['id']}/original", output)
        else:
            with writing(output) as file:
                file.write(f"{made['text']}\n".encode())
    print(
        f"{'Generated' if is_audio else f'Wrote {printable(output)}:'}"
        f" {count(len(made['symbols']), 'symbol')}."
        f" The longest run copied from the source is {made['longest_copy']}."
    )
