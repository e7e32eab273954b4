"""`caterpillar pull`."""

from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.options import Server
from caterpillar.cli.transfers import finish_transfer


def pull(
    url: Annotated[str, typer.Argument(help="The other server.")],
    corpus: Annotated[str, typer.Option(metavar="NAME", help="The corpus on that server.")],
    name: Annotated[str | None, typer.Option("--as", metavar="NAME", help="Its name here.")] = None,
    lazy: Annotated[
        bool, typer.Option("--lazy", help="Fetch audio only when it is first needed.")
    ] = False,
    remote_token: Annotated[
        str | None,
        typer.Option(metavar="TOKEN", envvar="CATERPILLAR_REMOTE_TOKEN", help="For that server."),
    ] = None,
    server: Server = None,
) -> None:
    """Copy a corpus from another server. Run it again to resume, or to follow changes."""
    with connect(server, jobs=1) as client:
        accepted = client.post(
            "/v1/pulls", url=url, corpus=corpus, name=name, token=remote_token, lazy=lazy
        )
        finish_transfer(client, accepted, "Pulling")
