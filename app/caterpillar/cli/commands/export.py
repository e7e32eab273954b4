"""`caterpillar export`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.files import check_writable, printable
from caterpillar.cli.lookup import find_class
from caterpillar.cli.options import Server


def export(
    corpus: Annotated[str, typer.Option(metavar="NAME", help="The corpus.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Such as drums.caterpillar.")
    ],
    server: Server = None,
) -> None:
    """Write a corpus as one file, for `import` on another server."""
    check_writable(output)
    with connect(server) as client:
        client.download(f"/v1/corpora/{find_class(client, 'corpus', corpus)['id']}/bundle", output)
    print(f"Wrote {printable(output)}: {output.stat().st_size / 1e6:,.1f} MB.")
