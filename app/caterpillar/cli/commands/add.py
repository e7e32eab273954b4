"""`caterpillar add`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.adding import add_sounds
from caterpillar.cli.cleaning import Cancel, Cleaning, Dereverb, DereverbBy, NoiseRegion
from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say, warn
from caterpillar.cli.files import printable
from caterpillar.cli.options import Server
from caterpillar.cli.sidecars import load_score
from caterpillar.cli.sound_files import AUDIO_ENDINGS, SoundFile, find_sounds
from caterpillar.cli.sound_jobs import MODE_HELP
from caterpillar.errors import InvalidInputError

MOST_SKIPPED_SHOWN = 20


def add(
    paths: Annotated[
        list[Path], typer.Argument(help="Sound files, and folders to search.", readable=False)
    ],
    corpus: Annotated[str, typer.Option(metavar="NAME", help="The corpus; made if it is new.")],
    segment: Annotated[
        str | None,
        typer.Option(
            metavar="MODE",
            help=f"{MODE_HELP} Default: by its score or label file, else grain.",
        ),
    ] = None,
    category: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A category for the sounds. May be repeated."),
    ] = None,
    folder_categories: Annotated[
        bool,
        typer.Option("--folder-categories", help="Make a category of each folder within PATHS."),
    ] = False,
    score: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The score of one sound, if its name is another.", readable=False
        ),
    ] = None,
    labels: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Where label files or transcripts are.",
            exists=True,
            file_okay=False,
        ),
    ] = None,
    transcripts: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A table of sounds' names and what is said in them.",
            readable=False,
        ),
    ] = None,
    dereverb: Dereverb = False,
    dereverb_by: DereverbBy = None,
    cancel: Cancel = None,
    noise_region: NoiseRegion = None,
    author: Annotated[str | None, typer.Option(help="In place of the files' tags.")] = None,
    licence: Annotated[
        str | None, typer.Option("--licence", "--license", help="Such as CC-BY-4.0.")
    ] = None,
    origin: Annotated[str | None, typer.Option(help="Where they came from, such as a URL.")] = None,
    server: Server = None,
) -> None:
    """Add sounds to a corpus, and wait until they are analysed."""
    cleaning = Cleaning(dereverb, dereverb_by, cancel, noise_region)
    found = find_sounds(paths, labels, transcripts)
    _show_skipped(found.skipped)
    if not found.sounds and not found.failures:
        raise InvalidInputError(
            f"There are no sound files in {', '.join(map(printable, paths))}.",
            allowed=sorted(AUDIO_ENDINGS),
            fix="Name a file outright to add it whatever its ending.",
        )
    if transcripts is not None:
        _check_found(found.sounds, transcripts, lambda sound: sound.transcript is not None)
    if labels is not None:
        _check_found(
            found.sounds,
            labels,
            lambda sound: any(labels in path.parents for path in sound.sidecars.get("labels", ())),
        )
    if score is not None:
        found.sounds = [_with_score(found.sounds, score)]
    credits = {"author": author, "licence": licence, "origin": origin}
    with _explaining_a_stop(), connect(server, jobs=len(found.sounds)) as client:
        outcome = add_sounds(
            client,
            found.sounds,
            corpus,
            segment,
            category or [],
            folder_categories,
            credits,
            cleaning,
        )
    outcome.failures += found.failures
    outcome.report(corpus)


@contextmanager
def _explaining_a_stop() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        say("Stopped. The sounds that were sent are kept; the same command goes on from here.")
        raise


def _check_found(
    sounds: Sequence[SoundFile], source: Path, is_found: Callable[[SoundFile], bool]
) -> None:
    lacking = [sound.name for sound in sounds if not is_found(sound)]
    if lacking and len(lacking) == len(sounds):
        raise InvalidInputError(
            f"{printable(source)} has nothing for any of the sounds.",
            fix=f"Each label file, or each row's first cell, must be named like {lacking[0]}.",
        )
    if lacking:
        some = ", ".join(lacking[:5])
        warn(f"{printable(source)} has nothing for {count(len(lacking), 'sound')}, such as {some}.")


def _with_score(sounds: Sequence[SoundFile], score: Path) -> SoundFile:
    if len(sounds) != 1:
        raise InvalidInputError(
            f"--score is for one sound, but there are {len(sounds):,}.",
            fix="Give each score the name of its sound, as in take.wav and take.mid.",
        )
    load_score(score)
    return replace(sounds[0], sidecars={**sounds[0].sidecars, "score": [score]})


def _show_skipped(paths: Sequence[Path]) -> None:
    if paths:
        say(f"Skipping {count(len(paths), 'file')}, hidden or not audio:")
    for path in paths[:MOST_SKIPPED_SHOWN]:
        say(f"  {printable(path)}")
    if rest := paths[MOST_SKIPPED_SHOWN:]:
        endings = sorted({printable(path.suffix.lower()) or "no ending" for path in rest})
        say(f"  and {len(rest):,} more ({', '.join(endings)})")
