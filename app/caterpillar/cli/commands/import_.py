"""`caterpillar import`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.files import open_to_read
from caterpillar.cli.options import Server
from caterpillar.cli.transfers import finish_transfer


def import_(
    bundle: Annotated[Path, typer.Argument(help="A file from `export`.", readable=False)],
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default the name that it had.")
    ] = None,
    server: Server = None,
) -> None:
    """Take in a corpus from a bundle, without analysing it again."""
    with open_to_read(bundle) as file, connect(server, jobs=1) as client:
        finish_transfer(client, client.upload("/v1/imports", file, corpus=corpus), "Importing")
