"""`caterpillar segment`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caterpillar.cli.console import count, say, warn
from caterpillar.cli.files import (
    check_writable,
    naming,
    open_to_read,
    printable,
    warn_of_damage,
    writing,
)
from caterpillar.cli.sidecars import SidecarFinder, choose_labels, label_format
from caterpillar.cli.sound_jobs import MODE_HELP
from caterpillar.errors import InvalidInputError

if TYPE_CHECKING:
    from caterpillar.formats.labels import Label


def segment(
    audio: Annotated[Path, typer.Argument(help="A sound file.", readable=False)],
    mode: Annotated[str, typer.Option("--mode", metavar="MODE", help=MODE_HELP)] = "onset",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Audacity labels, unless it ends in .csv or .sdif. Default: print them.",
            readable=False,
        ),
    ] = None,
) -> None:
    """Cut a sound, and write its units as labels. Needs no database."""
    from caterpillar.analysis.analyser import analyse_file
    from caterpillar.analysis.segmentation import cut, parse_segmentation
    from caterpillar.analysis.segmentation.labelled import label_warnings
    from caterpillar.formats.labels import Label, write_labels

    segmentation = parse_segmentation(mode)
    if segmentation.sidecar == "score":
        raise InvalidInputError(
            "Cutting by a score has a command of its own.",
            fix="Use: caterpillar align AUDIO SCORE --labels FILE",
        )
    open_to_read(audio).close()
    if output is not None:
        if output.exists() and output.samefile(audio):
            raise InvalidInputError(f"{printable(output)} is the sound itself.", fix="Name a .txt.")
        check_writable(output)
    given = _labels_of(audio, segmentation.tier) if segmentation.reads_labels else []
    with naming(audio):
        curves = analyse_file(audio, segmentation.curve_names)
    warn_of_damage(audio)
    cuts = cut(curves, segmentation, given)
    for warning in label_warnings(given, curves.duration):
        warn(warning)
    has_types = segmentation.has_parts or segmentation.mode == "foreground"
    texts = [
        " ".join(filter(None, [text, kind if has_types else None]))
        for text, kind in zip(cuts.labels, cuts.types, strict=True)
    ]
    labels = list(map(Label, cuts.starts.tolist(), cuts.ends.tolist(), texts))
    if output is None:
        sys.stdout.buffer.write(write_labels(labels, "audacity"))
        return
    with writing(output) as file:
        file.write(write_labels(labels, label_format(output)))
    say(f"Wrote {count(len(labels), 'label')} to {printable(output)}.")


def _labels_of(audio: Path, tier: str | None) -> "list[Label]":
    from caterpillar.formats.labels import read_labels, read_wav_cues

    candidates = SidecarFinder().beside(audio).get("labels")
    path = choose_labels(candidates) if candidates else audio
    with open_to_read(path) as file, naming(path):
        return read_labels(file.read(), tier) if candidates else read_wav_cues(file)
