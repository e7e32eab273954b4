"""`caterpillar token`."""

from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import say
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, print_json, print_secret
from caterpillar.cli.table import print_table

Account = Annotated[
    str | None, typer.Option(metavar="NAME", help="Default: your own. Admins may name another.")
]

token = typer.Typer(help="Create, list and revoke API tokens.")


@token.command()
def create(
    name: Annotated[str, typer.Argument(help="What it is for, such as laptop.")],
    account: Account = None,
    days: Annotated[float | None, typer.Option(help="Until it expires. Default: never.")] = None,
    server: Server = None,
) -> None:
    """Make a token, and print it this once."""
    with connect(server) as client:
        print_secret(client.post("/v1/tokens", name=name, account=account, days=days))


@token.command("list")
def list_all(account: Account = None, as_json: AsJson = False, server: Server = None) -> None:
    """List an account's tokens, without their secrets."""
    with connect(server) as client:
        items = list(client.items("/v1/tokens", account=account))
    if as_json:
        print_json(items)
        return
    for item in items:
        item |= {key: value[:16] for key, value in item.items() if key.endswith("_at") and value}
    print_table(items)
    if not items:
        say("There are none.")


@token.command()
def revoke(
    id: Annotated[int, typer.Argument(min=1, help="As `token list` shows it.")],
    server: Server = None,
) -> None:
    """End a token, and sign out the browsers that used it."""
    with connect(server) as client:
        client.request("DELETE", f"/v1/tokens/{id}")
    say(f"Revoked token {id}.")
