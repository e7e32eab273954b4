"""`caterpillar category`."""

import math
from typing import Annotated

import typer

from caterpillar.cli.class_commands import Descendants, class_commands, report_deletion
from caterpillar.cli.client import Client
from caterpillar.cli.connect import connect
from caterpillar.cli.console import say
from caterpillar.cli.lookup import find_class
from caterpillar.cli.member_commands import Name
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, print_json, print_record
from caterpillar.cli.table import print_table

Other = Annotated[str, typer.Argument(help="The other category.")]

category = class_commands("category", "List, arrange, fill and delete categories.")


@category.command()
def show(name: Name, as_json: AsJson = False, server: Server = None) -> None:
    """Show a category's parents, children, size and similarity links."""
    with connect(server) as client:
        found = find_class(client, "category", name)
        links = client.items(f"/v1/categories/{found['id']}/similar")
        similar = {link["name"]: link["distance"] for link in links}
    print_record({**found, "similar": similar}, as_json)


@category.command()
def of(
    unit: Annotated[int, typer.Argument(help="A unit's id.")],
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """List the corpora and categories of a unit, and where it has them from."""
    with connect(server) as client:
        items = client.get(f"/v1/units/{unit}/memberships")["items"]
    (print_json if as_json else print_table)(items)


@category.command()
def link(
    name: Name,
    other: Other,
    distance: Annotated[float, typer.Option(help="A parent is at 1, a sibling at 2.")] = 1,
    server: Server = None,
) -> None:
    """Say that two categories are alike. No membership changes."""
    if not math.isfinite(distance):
        raise typer.BadParameter("not a finite number", param_hint="--distance")
    with connect(server) as client:
        client.request("PUT", _link_path(client, name, other), json={"distance": distance})
    say(f"Linked '{name}' and '{other}' at the distance {distance:g}.")


@category.command()
def unlink(name: Name, other: Other, server: Server = None) -> None:
    """Delete the similarity link between two categories."""
    with connect(server) as client:
        client.request("DELETE", _link_path(client, name, other))
    say(f"Unlinked '{name}' and '{other}'.")


@category.command()
def delete(name: Name, descendants: Descendants = False, server: Server = None) -> None:
    """Delete a category. Its sounds and units stay."""
    with connect(server) as client:
        path = f"/v1/categories/{find_class(client, 'category', name)['id']}"
        report_deletion(client.request("DELETE", path, params={"descendants": descendants}))


def _link_path(client: Client, name: str, other: str) -> str:
    first, second = (find_class(client, "category", item)["id"] for item in (name, other))
    return f"/v1/categories/{first}/similar/{second}"
