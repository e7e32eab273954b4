"""`caterpillar add`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Client, ProblemError
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, progress, say, warn
from caterpillar.cli.files import open_to_read, printable
from caterpillar.cli.options import Server
from caterpillar.cli.sound_files import AUDIO_ENDINGS, SoundFile, find_sounds
from caterpillar.cli.waiting import failure_of, wait_for_jobs
from caterpillar.errors import CaterpillarError, InvalidInputError, UnreadableFileError

MOST_SKIPPED_SHOWN = 20


@dataclass
class Outcome:
    added: int = 0
    unchanged: int = 0
    units: int = 0
    failures: list[tuple[Path, str]] = field(default_factory=list)

    def summary(self, corpus: str) -> str:
        parts = [f"{count(self.added, 'sound')} analysed into {count(self.units, 'unit')}"]
        if self.unchanged:
            parts.append(f"{self.unchanged:,} already analysed")
        if self.failures:
            parts.append(f"{len(self.failures):,} failed")
        return f"Corpus '{corpus}': {', '.join(parts)}."


def add(
    paths: Annotated[
        list[Path], typer.Argument(help="Sound files, and folders to search.", readable=False)
    ],
    corpus: Annotated[str, typer.Option(metavar="NAME", help="The corpus; made if it is new.")],
    segment: Annotated[
        str | None,
        typer.Option(metavar="MODE", help="How to cut sounds into units: grain, onset or file."),
    ] = None,
    category: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A category for the sounds. May be repeated."),
    ] = None,
    server: Server = None,
) -> None:
    """Add sounds to a corpus, and wait until they are analysed."""
    found = find_sounds(paths)
    _show_skipped(found.skipped)
    if not found.sounds and not found.failures:
        raise InvalidInputError(
            f"There are no sound files in {', '.join(map(printable, paths))}.",
            allowed=sorted(AUDIO_ENDINGS),
            fix="Name a file outright to add it whatever its ending.",
        )
    with connect(server, jobs=len(found.sounds)) as client:
        outcome = add_sounds(client, found.sounds, corpus, segment, category or [])
    outcome.failures += found.failures
    print(outcome.summary(corpus), flush=True)
    for path, reason in sorted(outcome.failures):
        say(f"Failed: {printable(path)}: {reason}")
    if outcome.failures:
        raise typer.Exit(1)


def add_sounds(
    client: Client,
    sounds: Sequence[SoundFile],
    corpus: str,
    segment: str | None = None,
    categories: Sequence[str] = (),
) -> Outcome:
    """Send the files and wait for their analysis, going on past those that fail."""
    outcome = Outcome()
    queued: list[tuple[SoundFile, int]] = []
    form = {"corpus": corpus, "segment": segment, "category": list(categories)}
    with progress(f"Sending {count(len(sounds), 'file')}") as advance:
        for number, sound in enumerate(sounds):
            advance(number / len(sounds), sound.name)
            try:
                with open_to_read(sound.path) as file:
                    job = client.upload("/v1/sounds", file, name=sound.name, **form)["job"]
            except (ProblemError, UnreadableFileError) as error:
                if _would_recur(error, [corpus, segment, *categories]):
                    raise
                outcome.failures.append((sound.path, str(error)))
                continue
            if job is None:
                outcome.unchanged += 1
            else:
                queued.append((sound, job["id"]))
    jobs = wait_for_jobs(client, (id for _, id in queued), "Analysing")
    counted: set[int] = set()
    for sound, id in queued:
        if failure := failure_of(jobs[id]):
            outcome.failures.append((sound.path, str(failure)))
        elif id in counted:
            outcome.unchanged += 1
        else:
            counted.add(id)
            outcome.added += 1
            outcome.units += jobs[id]["result"]["unit_count"]
            for warning in jobs[id]["result"]["warnings"]:
                warn(f"{printable(sound.path)}: {warning}")
    return outcome


def _would_recur(error: CaterpillarError, options: Sequence[str | None]) -> bool:
    """Whether the fault is in the options or the server, so that every file would meet it."""
    if error.code == InvalidInputError.code:
        return error.received is None or error.received in options
    return error.status in (401, 403, 404, 503)


def _show_skipped(paths: Sequence[Path]) -> None:
    if paths:
        say(f"Skipping {count(len(paths), 'file')}, hidden or not audio:")
    for path in paths[:MOST_SKIPPED_SHOWN]:
        say(f"  {printable(path)}")
    if rest := paths[MOST_SKIPPED_SHOWN:]:
        endings = sorted({printable(path.suffix.lower()) or "no ending" for path in rest})
        say(f"  and {len(rest):,} more ({', '.join(endings)})")
