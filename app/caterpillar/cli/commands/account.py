"""`caterpillar account`."""

from typing import Annotated, Literal

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import say
from caterpillar.cli.lookup import account_path
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, print_json, print_record, print_secret
from caterpillar.cli.table import print_table

Role = Literal["reader", "contributor", "admin"]
Name = Annotated[str, typer.Argument(help="The account.")]
_ROLES = "A reader browses and synthesises, a contributor also adds sounds, an admin may do all."

account = typer.Typer(help="Add, list, change and delete accounts.")


@account.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option(help=_ROLES)] = "contributor",
    server: Server = None,
) -> None:
    """Make an account, and print its first token. The first account must be an admin."""
    with connect(server) as client:
        made = client.post("/v1/accounts", name=name, role=role)
    say(f"Made the {role} '{made['account']['name']}'.")
    print_secret(made["token"])


@account.command("list")
def list_all(as_json: AsJson = False, server: Server = None) -> None:
    """List the accounts, oldest first."""
    with connect(server) as client:
        items = list(client.items("/v1/accounts"))
    if as_json:
        print_json(items)
    elif items:
        print_table([{key: item[key] for key in ("name", "role")} for item in items])
    else:
        say("There are none, so whoever is on this machine needs no token.")


@account.command()
def show(as_json: AsJson = False, server: Server = None) -> None:
    """Show who you are, and how much of your quotas you use."""
    with connect(server) as client:
        print_record(client.get("/v1/session"), as_json)


@account.command()
def change(
    name: Name,
    role: Annotated[Role | None, typer.Option(help=_ROLES)] = None,
    new_name: Annotated[str | None, typer.Option("--name", help="Rename it.")] = None,
    server: Server = None,
) -> None:
    """Give an account another role or name."""
    with connect(server) as client:
        body = {"name": new_name, "role": role}
        changed = client.request("PATCH", account_path(name), json=body)
    say(f"Saved the {changed['role']} '{changed['name']}'.")


@account.command()
def delete(
    name: Name,
    heir: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who gets what it owns. Default: you.")
    ] = None,
    last: Annotated[
        bool, typer.Option("--last", help="Delete the only account, and so do without tokens.")
    ] = False,
    server: Server = None,
) -> None:
    """Delete an account and its tokens. All that it owns is handed over."""
    with connect(server) as client:
        gone = client.request("DELETE", account_path(name), params={"heir": heir, "last": last})
    rest = f"What it owned is now {gone['heir']}'s" if gone["heir"] else "There are no accounts now"
    say(f"Deleted '{name}'. {rest}.")
