"""Options that several commands share."""

from typing import Annotated

import typer

Server = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        help="A running server. Default: CATERPILLAR_URL, or else the data in CATERPILLAR_HOME.",
    ),
]
Corpus = Annotated[str, typer.Option(metavar="NAME", help="The corpus.")]
