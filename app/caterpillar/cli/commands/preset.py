"""`caterpillar preset`."""

from typing import Annotated
from urllib.parse import quote

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import printable
from caterpillar.cli.options import Server
from caterpillar.cli.recipes import RecipeFile, RecipeSettings, recipe_changes
from caterpillar.cli.records import AsJson, confirm_deletion, print_json, print_record
from caterpillar.cli.table import print_table

Name = Annotated[str, typer.Argument(help="The preset's name.")]

preset = typer.Typer(help="List, show, save and delete named recipes.")


@preset.command("list")
def list_presets(as_json: AsJson = False, server: Server = None) -> None:
    """List the built-in presets, and then the saved ones."""
    with connect(server) as client:
        found = client.get("/v1/presets")["items"]
    if as_json:
        print_json(found)
        return
    print_table(
        [
            {
                "name": item["name"],
                "kind": "built-in"
                if item["is_builtin"]
                else "tuned"
                if item["tuning"]
                else "saved",
                "description": " ".join(item["description"].split()),
            }
            for item in found
        ]
    )


@preset.command()
def show(
    name: Name,
    recipe_only: Annotated[
        bool, typer.Option("--recipe-only", help="Print just the recipe, as a file for --recipe.")
    ] = False,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Show a preset with its whole recipe."""
    with connect(server) as client:
        found = client.get(_path(name))
    if recipe_only or as_json:
        print_json(found["recipe"] if recipe_only else found)
    else:
        recipe, tuning = found.pop("recipe"), found.pop("tuning") or {}
        scores = {key: tuning.get(key) for key in ("before", "after", "is_applied")}
        print_record(found | scores, as_json=False)
        print_json(recipe)


@preset.command()
def save(
    name: Name,
    base: Annotated[
        str | None, typer.Option("--preset", metavar="NAME", help="The preset to start from.")
    ] = None,
    synthesis: Annotated[
        int | None, typer.Option(metavar="ID", help="Start from this synthesis's recipe instead.")
    ] = None,
    recipe: RecipeFile = None,
    settings: RecipeSettings = None,
    description: Annotated[str | None, typer.Option(metavar="TEXT", help="What it is for.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Take the place of a saved preset of this name.")
    ] = False,
    server: Server = None,
) -> None:
    """Save a recipe under a name, to use with --preset."""
    changes = recipe_changes(recipe, settings)
    if base is None and synthesis is None and not changes:
        raise typer.BadParameter("Give --preset, --synthesis, --recipe or --set.")
    body = {
        "description": description,
        "preset": base,
        "synthesis_id": synthesis,
        "recipe": changes,
    }
    with connect(server) as client:
        if replace:
            saved = client.request("PUT", _path(name), json=body)
        else:
            saved = client.post("/v1/presets", name=name, **body)
    say(f"Saved the preset {saved['name']}.")


@preset.command()
def delete(
    names: Annotated[list[str], typer.Argument(help="The presets' names.")],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    server: Server = None,
) -> None:
    """Delete saved presets. Syntheses that were made with them stay."""
    with connect(server) as client:
        found = {item["name"]: item for item in (client.get(_path(name)) for name in names)}
        confirm_deletion(f"Delete {count(len(found), 'preset')} for good?", [*found], yes)
        # A built-in one is refused, so it goes first, before anything is lost.
        for name in sorted(found, key=lambda name: not found[name]["is_builtin"]):
            client.request("DELETE", _path(name))
    say(f"Deleted {count(len(found), 'preset')}.")


def _path(name: str) -> str:
    return f"/v1/presets/{quote(printable(name), safe='').replace('.', '%2E')}"
