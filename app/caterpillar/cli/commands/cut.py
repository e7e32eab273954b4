"""`caterpillar cut`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import ProblemError
from caterpillar.cli.connect import MANY_JOBS, connect
from caterpillar.cli.lookup import find_sound
from caterpillar.cli.options import Server
from caterpillar.cli.sound_jobs import MODE_HELP, Outcome
from caterpillar.errors import InvalidInputError


def cut(
    segment: Annotated[str, typer.Option(metavar="MODE", help=MODE_HELP)],
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="Cut every sound of this corpus.")
    ] = None,
    sound: Annotated[
        str | None, typer.Option(metavar="NAME", help="Cut only this sound, by name or id.")
    ] = None,
    into: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The corpus for the units. Default: that of --corpus."),
    ] = None,
    keep: Annotated[
        bool, typer.Option("--keep", help="Leave the sounds' present units in that corpus too.")
    ] = False,
    server: Server = None,
) -> None:
    """Cut sounds again, without a new analysis. Each sound keeps its other segmentations."""
    destination = into or corpus
    if destination is None or (corpus is None and sound is None):
        raise InvalidInputError(
            "Say which sounds to cut, and where their units go.",
            fix="Give --corpus NAME, or --sound NAME with --into NAME.",
        )
    outcome = Outcome()
    with connect(server, jobs=MANY_JOBS if sound is None else 1) as client:
        if sound is not None:
            sounds = [find_sound(client, sound)]
        else:
            sounds = list(client.items("/v1/sounds", corpus=corpus))
        if into is None and sounds and not any(corpus in each["corpora"] for each in sounds):
            raise InvalidInputError(
                f"'{corpus}' is not a corpus that these sounds were added to.",
                fix="Name the corpus for the new units with --into.",
            )
        body = {"segment": segment, "corpus": destination, "replace": not keep}
        for each in sounds:
            try:
                answer = client.post(f"/v1/sounds/{each['id']}/segmentations", **body)
            except ProblemError as error:
                if error.status != 404:
                    raise
                outcome.failures.append((Path(each["name"]), str(error)))
            else:
                outcome.expect(Path(each["name"]), answer)
        outcome.wait(client, "Cutting")
    outcome.report(destination, "cut")
