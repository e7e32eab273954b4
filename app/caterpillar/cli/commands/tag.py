"""`caterpillar tag`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.files import check_writable, open_to_read, printable, writing
from caterpillar.cli.lookup import find_model
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, print_json, print_record
from caterpillar.errors import InvalidInputError


def tag(
    name: Annotated[str, typer.Argument(help="A model of the kind tagger.")],
    file: Annotated[Path, typer.Argument(help="CoNLL-U, word/TAG text or plain text.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default, standard output.")
    ] = None,
    evaluate: Annotated[
        bool, typer.Option("--evaluate", help="Print how the tags compare with the file's own.")
    ] = False,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Tag each word of a text with its part of speech."""
    if output:
        check_writable(output)
    with open_to_read(file) as data, connect(server) as client:
        tagged = client.upload(f"/v1/models/{find_model(client, name)['id']}/tagged-files", data)
    if evaluate and tagged["evaluation"] is None:
        raise InvalidInputError(
            f"{printable(file)} has no tags to compare with.", fix="Leave out --evaluate."
        )
    if output:
        with writing(output) as written:
            written.write(tagged["text"].encode())
        say(f"Wrote {count(tagged['words'], 'tagged word')} to {printable(output)}.")
    if evaluate:
        print_record(tagged["evaluation"], as_json)
    elif as_json:
        print_json(tagged)
    elif not output:
        sys.stdout.buffer.write(tagged["text"].encode())
