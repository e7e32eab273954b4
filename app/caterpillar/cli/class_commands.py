"""The commands that `caterpillar corpus` and `caterpillar category` have in common."""

from collections.abc import Iterator, Mapping
from typing import Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.lookup import PATHS, find_class
from caterpillar.cli.member_commands import Name, add_member_commands
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, print_json
from caterpillar.cli.table import print_table
from caterpillar.errors import InvalidInputError

Description = Annotated[str | None, typer.Option(metavar="TEXT")]
Parents = Annotated[
    list[str] | None, typer.Option("--parent", metavar="NAME", help="Put it under this one.")
]
Descendants = Annotated[
    bool, typer.Option("--descendants", help="Also those below it that have no other parent.")
]


def class_commands(kind: str, help: str) -> typer.Typer:
    group, path = typer.Typer(help=help), PATHS[kind]

    @group.command("list")
    def list_all(
        under: Annotated[str | None, typer.Argument(help="Only this one's tree.")] = None,
        used: Annotated[bool, typer.Option("--used", help="Leave out the empty ones.")] = False,
        as_json: AsJson = False,
        server: Server = None,
    ) -> None:
        """List them as trees, with their sizes. One with two parents is shown twice."""
        with connect(server) as client:
            items = [
                item for item in client.items(path, under=under) if item["sound_count"] or not used
            ]
        if as_json:
            print_json(items)
            return
        by_name = {item["name"]: item for item in sorted(items, key=lambda item: item["is_yours"])}
        roots = [item for item in items if not by_name.keys() & item["parents"]]
        print_table([row for root in roots for row in _tree(root, by_name)])
        if not items:
            say("There are none.")

    @group.command()
    def create(
        name: Name, description: Description = None, parents: Parents = None, server: Server = None
    ) -> None:
        """Make an empty one, under any number of parents."""
        with connect(server) as client:
            made = client.post(path, name=name, description=description, parents=parents)
        say(f"Made {_placed(kind, made)}.")

    @group.command()
    def edit(
        name: Name,
        new_name: Annotated[str | None, typer.Option("--name", help="Rename it.")] = None,
        description: Description = None,
        parents: Parents = None,
        former: Annotated[
            list[str] | None,
            typer.Option("--remove-parent", metavar="NAME", help="Take it from under this one."),
        ] = None,
        server: Server = None,
    ) -> None:
        """Rename or describe one, or give and take parents."""
        with connect(server) as client:
            old = find_class(client, kind, name)
            change: Json = {"name": new_name, "description": description}
            if parents or former:
                change["parents"] = [*_without(old, former or []), *(parents or [])]
            changed = client.request("PATCH", f"{path}/{old['id']}", json=change)
        say(f"Saved {_placed(kind, changed)}.")

    add_member_commands(group, kind)
    return group


def report_deletion(deleted: Json) -> None:
    sounds = count(len(deleted["sound_ids"]), "sound") if deleted["sound_ids"] else "no sound"
    say(f"Deleted {_quoted(deleted['names'])}, and {sounds}.")


def _tree(item: Json, by_name: Mapping[str, Json], above: tuple[str, ...] = ()) -> Iterator[Json]:
    yield {
        "name": "  " * len(above) + item["name"],
        "sounds": item["sound_count"],
        "units": item["unit_count"],
        "seconds": item["duration"],
        **({"visibility": item["visibility"]} if item["owner"] and item["visibility"] else {}),
        "description": " ".join(item["description"].split()),
    }
    for child in item["children"]:
        # Two accounts may have put categories of the same names under each other.
        if child in by_name and child not in above:
            yield from _tree(by_name[child], by_name, (*above, item["name"]))


def _without(item: Json, former: list[str]) -> list[str]:
    for name in former:
        if name not in item["parents"]:
            raise InvalidInputError(
                f"'{name}' is not a parent of '{item['name']}'.", allowed=item["parents"]
            )
    return [name for name in item["parents"] if name not in former]


def _placed(kind: str, item: Json) -> str:
    place = f" under {_quoted(item['parents'])}" if item["parents"] else ""
    return f"the {kind} '{item['name']}'{place}"


def _quoted(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)
