"""A recipe from a file and from single settings."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.files import read_json_object
from caterpillar.errors import InvalidInputError

RecipeFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="JSON settings, laid over the preset.")
]
RecipeSettings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="One setting, such as join.weight=4. Repeatable."
    ),
]
PresetName = Annotated[
    str | None, typer.Option(metavar="NAME", help="A named recipe; see `caterpillar preset list`.")
]
CorpusToDrawOn = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The corpus to draw on, unless the recipe names it."),
]


def recipe_changes(file: Path | None, settings: Sequence[str] | None) -> Json:
    """A setting's value is JSON, or else plain text."""
    changes = read_json_object(file) if file else {}
    for setting in settings or ():
        key, equals, written = setting.partition("=")
        if not equals or not key.strip():
            raise InvalidInputError(f"'{setting}' is not a setting.", fix="Write join.weight=4.")
        try:
            value = json.loads(written, parse_constant=str)
        except (ValueError, RecursionError):
            value = written
        section, dot, name = key.strip().partition(".")
        earlier = changes.get(section)
        changes[section] = (
            {**(earlier if isinstance(earlier, dict) else {}), name: value} if dot else value
        )
    return changes


def require_corpus(corpus: str | None, changes: Json) -> None:
    if corpus is None and "corpus" not in changes:
        raise InvalidInputError("No corpus is named.", fix="Add --corpus NAME.")
