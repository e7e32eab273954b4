"""`caterpillar sound`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.cleaning import Cancel, Cleaning, Dereverb, DereverbBy, NoiseRegion
from caterpillar.cli.client import Client, Json, ProblemError
from caterpillar.cli.connect import MANY_JOBS, connect
from caterpillar.cli.console import count, progress, say
from caterpillar.cli.lookup import find_sound
from caterpillar.cli.options import Server
from caterpillar.cli.records import AsJson, Yes, confirm_deletion, print_json, print_record
from caterpillar.cli.sound_jobs import Outcome
from caterpillar.cli.table import print_table
from caterpillar.errors import ConflictError, InvalidInputError

COLUMNS = ("id", "name", "status", "duration", "format", "sample_rate", "channels", "corpora")
_CURVE_ROUTES = {".sdif": "/v1/exports/sounds/{}", ".json": "/v1/sounds/{}/curves"}

Sound = Annotated[str, typer.Argument(help="Its name, or else its id.")]
Sounds = Annotated[list[str] | None, typer.Argument(help="Names, or else ids.")]
InCorpus = Annotated[
    str | None, typer.Option(metavar="EXPRESSION", help="Sounds with a unit in this corpus.")
]
Status = Annotated[str | None, typer.Option(help="analysing, ready or failed.")]
Note = Annotated[str | None, typer.Option(metavar="TEXT")]

sound = typer.Typer(help="List, inspect, change, clean and delete sounds.")


@sound.command("list")
def list_sounds(
    corpus: InCorpus = None,
    status: Status = None,
    name: Annotated[str | None, typer.Option(metavar="PART", help="A part of the name.")] = None,
    content_hash: Annotated[str | None, typer.Option("--hash", help="SHA-256 of the file.")] = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """List sounds, oldest first. Durations are seconds."""
    search = {"corpus": corpus, "status": status, "content_hash": content_hash}
    with connect(server) as client:
        found = list(client.items("/v1/sounds", name_contains=name, **search))
    if as_json:
        print_json(found)
    else:
        print_table([{column: item[column] for column in COLUMNS} for item in found])
        say(f"{count(len(found), 'sound')}.")


@sound.command()
def show(sound: Sound, as_json: AsJson = False, server: Server = None) -> None:
    """Show all that is known of a sound."""
    with connect(server) as client:
        print_record(find_sound(client, sound), as_json)


@sound.command()
def edit(
    sound: Sound,
    name: Note = None,
    author: Note = None,
    licence: Annotated[str | None, typer.Option("--licence", "--license", metavar="TEXT")] = None,
    origin: Note = None,
    comment: Note = None,
    as_json: AsJson = False,
    server: Server = None,
) -> None:
    """Rename or annotate a sound. Empty text clears a note."""
    notes = {"author": author, "licence": licence, "origin": origin, "comment": comment}
    changes = {key: value for key, value in {"name": name, **notes}.items() if value is not None}
    with connect(server) as client:
        path = f"/v1/sounds/{find_sound(client, sound)['id']}"
        print_record(client.request("PATCH", path, json=changes), as_json)


@sound.command()
def clean(
    sounds: Sounds = None,
    corpus: InCorpus = None,
    dereverb: Dereverb = False,
    dereverb_by: DereverbBy = None,
    cancel: Cancel = None,
    noise_region: NoiseRegion = None,
    restore: Annotated[
        bool, typer.Option("--restore", help="Go back to the original audio first.")
    ] = False,
    server: Server = None,
) -> None:
    """Clean sounds, or mark their noise. The cleaned audio is played; the original is kept."""
    if not (sounds or corpus):
        raise InvalidInputError("No sound is named.", fix="Give names or --corpus.")
    cleaning, outcome = Cleaning(dereverb, dereverb_by, cancel, noise_region), Outcome()
    form = {**cleaning.form(), "restore": restore}
    with connect(server, jobs=len(sounds) if sounds else MANY_JOBS) as client:
        for item in _choose(client, sounds, corpus, None):
            path, name = f"/v1/sounds/{item['id']}/cleaning", Path(item["name"])
            try:
                with ExitStack() as stack:
                    files = cleaning.files(stack)
                    outcome.expect(name, client.request("POST", path, data=form, files=files))
            except ProblemError as error:
                if error.code != ConflictError.code:
                    raise
                outcome.failures.append((name, str(error)))
        outcome.wait(client, "Cleaning")
    say(f"Changed {count(outcome.added, 'sound')}; {outcome.unchanged:,} needed no change.")
    for name, reason in outcome.failures:
        say(f"Failed: {name}: {reason}")
    if outcome.failures:
        raise typer.Exit(1)


@sound.command()
def download(
    sound: Sound,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")],
    format: Annotated[str | None, typer.Option(help="Convert to wav, flac or ogg.")] = None,
    server: Server = None,
) -> None:
    """Save a sound: exactly as it was added, or with --format as it is played."""
    with connect(server) as client:
        path = f"/v1/sounds/{find_sound(client, sound)['id']}"
        client.download(f"{path}/{'audio' if format else 'original'}", output, format=format)
    say(f"Wrote {output}.")


@sound.command()
def export(
    sound: Sound,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .sdif or .json file.")],
    descriptors: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Needed for JSON. SDIF default: those it has types for."),
    ] = None,
    server: Server = None,
) -> None:
    """Save a sound's curves frame by frame: as SDIF with its units, or as JSON."""
    ending = output.suffix.lower()
    if ending not in _CURVE_ROUTES:
        raise InvalidInputError(
            f"Curves cannot be saved as '{ending}'.",
            allowed=list(_CURVE_ROUTES),
            fix="For a CSV table, run `caterpillar analyze` on the sound file.",
        )
    if ending == ".json" and not descriptors:
        raise InvalidInputError(
            "No curve is named.", fix="Give --descriptors, such as f0,loudness."
        )
    with connect(server) as client:
        path = _CURVE_ROUTES[ending].format(find_sound(client, sound)["id"])
        client.download(path, output, descriptors=descriptors)
    say(f"Wrote {output}.")


@sound.command()
def verify(sounds: Sounds = None, corpus: InCorpus = None, server: Server = None) -> None:
    """Check that the stored files are whole; by default all. Exits 1 if one is not."""
    faults = []
    with connect(server) as client, progress("Checking") as advance:
        chosen = _choose(client, sounds, corpus, None)
        for done, item in enumerate(chosen):
            advance(done / len(chosen), item["name"])
            answer = client.get(f"/v1/sounds/{item['id']}/integrity")
            if answer["integrity"] != "intact":
                faults.append({"id": item["id"], "name": item["name"], **answer})
    print_table(faults)
    say(f"{len(chosen) - len(faults):,} of {count(len(chosen), 'sound')} intact.")
    if faults:
        say("Adding a file again mends it.")
        raise typer.Exit(1)


@sound.command()
def delete(
    sounds: Sounds = None,
    corpus: InCorpus = None,
    status: Status = None,
    yes: Yes = False,
    server: Server = None,
) -> None:
    """Delete sounds and their units from every corpus. Your own files are not touched."""
    if not (sounds or corpus or status):
        raise InvalidInputError("No sound is named.", fix="Give names, --corpus or --status.")
    with connect(server) as client:
        chosen = _choose(client, sounds, corpus, status)
        if chosen:
            names = [item["name"] for item in chosen]
            confirm_deletion(f"Delete {count(len(chosen), 'sound')} for good?", names, yes)
        with progress("Deleting") as advance:
            for done, item in enumerate(chosen):
                advance(done / len(chosen), item["name"])
                client.request("DELETE", f"/v1/sounds/{item['id']}")
    say(f"Deleted {count(len(chosen), 'sound')}.")


def _choose(
    client: Client, names: list[str] | None, corpus: str | None, status: str | None
) -> list[Json]:
    if not names:
        return list(client.items("/v1/sounds", corpus=corpus, status=status))
    if corpus is not None or status is not None:
        raise InvalidInputError("Sounds are both named and searched for.", fix="Do one of the two.")
    return list({item["id"]: item for item in (find_sound(client, n) for n in names)}.values())
