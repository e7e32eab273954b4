"""`caterpillar tune`."""

from typing import Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say, warn
from caterpillar.cli.options import Corpus, Server
from caterpillar.cli.recipes import RecipeFile, RecipeSettings, recipe_changes
from caterpillar.cli.records import AsJson, print_json
from caterpillar.cli.table import print_table
from caterpillar.cli.waiting import wait_for_result


def tune(
    corpus: Corpus,
    save: Annotated[str, typer.Option(metavar="NAME", help="The name of the preset to save.")],
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="The preset to start from. Default: mosaic.")
    ] = None,
    recipe: RecipeFile = None,
    settings: RecipeSettings = None,
    features: Annotated[
        list[str] | None,
        typer.Option("--feature", help="A feature to try beside the preset's own. Repeatable."),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(metavar="N", help="The most sets of weights to try. Default: 60.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(min=1, help="About the most time to take. Default: 300.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Decides which sounds are set aside.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Take the place of a saved preset of that name.")
    ] = False,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Learn weights by rebuilding some of a corpus's sounds from the rest, and save a preset."""
    changes = recipe_changes(recipe, settings)
    with connect(server, jobs=1) as client:
        accepted = client.post(
            "/v1/tunings",
            corpus=corpus,
            name=save,
            replace=replace,
            preset=preset,
            recipe=changes,
            features=features or None,
            trials=trials,
            # As text, since JSON has no NaN for the server to refuse.
            seconds=None if seconds is None else str(seconds),
            seed=seed,
        )
        result = wait_for_result(client, accepted["job"]["id"], "Tuning")
    if as_json:
        print_json(result)
    else:
        _print_scores(result["tuning"])
    for warning in result["warnings"]:
        warn(warning)
    say(f"Saved the preset {result['preset']}.")


def _print_scores(tuning: Json) -> None:
    sounds = count(len(tuning["test_sounds"]), "sound")
    say(f"After {count(tuning['trials'], 'trial')}, on {sounds} that the search did not see:")
    scores = {name: (value, tuning["after"][name]) for name, value in tuning["before"].items()}
    rows = (scores | tuning["changes"]).items()
    print_table([{"": name, "before": before, "after": after} for name, (before, after) in rows])
