"""`caterpillar analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.console import count
from caterpillar.cli.files import (
    check_writable,
    naming,
    open_to_read,
    printable,
    warn_of_damage,
    writing,
)
from caterpillar.errors import InvalidInputError


def analyze(
    audio: Annotated[Path, typer.Argument(help="The sound to describe.", readable=False)],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The table, as CSV.")
    ],
    descriptors: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The descriptors to write; by default, every curve."),
    ] = None,
) -> None:
    """Write a sound's descriptors frame by frame. Needs no database."""
    from caterpillar.analysis.analyser import analyse_file
    from caterpillar.analysis.frame_table import curve_names, write_frame_table

    names = curve_names(descriptors)
    open_to_read(audio).close()
    check_writable(output)
    if output.exists() and output.samefile(audio):
        raise InvalidInputError(
            f"Writing {printable(output)} would overwrite the sound.", fix="Try -o frames.csv."
        )
    with naming(audio):
        curves = analyse_file(audio, names)
    warn_of_damage(audio)
    with writing(output) as file:
        write_frame_table(curves, file)
    frames = count(len(curves.values[names[0]]), "frame")
    # On the error stream, so that the table can go to /dev/stdout.
    typer.echo(
        f"Wrote {printable(output)}: {frames} of {count(len(names), 'descriptor')}.", err=True
    )
