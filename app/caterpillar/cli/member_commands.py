"""`add` and `remove`, for corpora and categories alike."""

from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say, warn
from caterpillar.cli.lookup import PATHS, find_class, find_sound
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, print_json
from caterpillar.errors import InvalidInputError

Name = Annotated[str, typer.Argument(help="Its name.")]
Types = Annotated[
    list[str] | None, typer.Option("--type", metavar="TYPE", help="Units of this type.")
]
Where = Annotated[
    list[str] | None, typer.Option(metavar="FILTER", help="Units that pass, such as 'f0>220'.")
]
Sounds = Annotated[list[str] | None, typer.Argument(help="Sounds, by name or else by id.")]
Units = Annotated[list[int] | None, typer.Option("--unit", metavar="ID", help="This unit.")]
Segmentations = Annotated[
    list[int] | None,
    typer.Option("--segmentation", metavar="ID", help="A sound, cut in just this way."),
]
Source = Annotated[
    str | None, typer.Option("--from", metavar="EXPRESSION", help="The units of this corpus.")
]

_ACTIONS = {
    "add": ("members", "Put in sounds, units, or what a search finds. Options may be repeated."),
    "remove": ("members/remove", "Take members out. Exits 1 if some stay by inheritance."),
}


def add_member_commands(group: typer.Typer, kind: str) -> None:
    for action in _ACTIONS:
        _add_command(group, kind, action)


def _add_command(group: typer.Typer, kind: str, action: str) -> None:
    route, help = _ACTIONS[action]

    @group.command(action, help=help)
    def change_members(
        name: Name,
        sounds: Sounds = None,
        units: Units = None,
        segmentations: Segmentations = None,
        source: Source = None,
        types: Types = None,
        where: Where = None,
        as_json: AsJson = False,
        server: Server = None,
    ) -> None:
        is_search = source is not None or types or where
        if not (sounds or units or segmentations or is_search):
            raise InvalidInputError(
                "No members are named.", fix="Give sounds, --unit, --from or --where."
            )
        if (types or where) and source is None and (sounds or units or segmentations):
            raise InvalidInputError(
                "--type and --where narrow --from, not the sounds or units that are named.",
                fix="To search within a sound, write --from sound:NAME.",
            )
        search = {"corpus": source, "type": types or [], "where": where or []}
        with connect(server) as client:
            answer = client.post(
                f"{PATHS[kind]}/{find_class(client, kind, name)['id']}/{route}",
                sound_ids=[find_sound(client, item)["id"] for item in sounds or []],
                unit_ids=units,
                segmentation_ids=segmentations,
                search=search if is_search else None,
            )
        if as_json:
            print_json(answer)
        done = "added" if action == "add" else "removed"
        say(f"{count(answer[done], 'unit')} {done}; '{name}' has {answer['unit_count']:,}.")
        for warning in answer.get("warnings", []):
            warn(warning)
        if answer.get("inherited"):
            raise typer.Exit(1)
