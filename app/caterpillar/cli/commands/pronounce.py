"""`caterpillar pronounce`."""

from typing import Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.connect import connect
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, print_json
from caterpillar.cli.table import print_table

_STRESS_MARKS: tuple[list[str], ...] = ([], ['"'], ["%"])


def pronounce(
    text: Annotated[str, typer.Argument(help="Words, or phones between slashes.")],
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this voice's dictionary and tagger.")
    ] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Show how a text is read: its words spelled out, and their phones in X-SAMPA."""
    with connect(server) as client:
        read = client.post("/v1/pronunciations", text=text, corpus=corpus)
    if as_json:
        print_json(read)
    else:
        print_table([_row(word) for sentence in read["sentences"] for word in sentence["words"]])


def _row(word: Json) -> Json:
    syllables = (
        " ".join(_STRESS_MARKS[one["stress"]] + one["phones"]) for one in word["syllables"]
    )
    return {
        "word": word["text"] + word["punctuation"],
        "phones": " . ".join(syllables),
        "origin": word["origin"],
        "tag": word["tag"],
    }
