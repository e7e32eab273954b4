"""Waits for a synthesis, and saves it."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.client import Client, Json
from caterpillar.cli.console import count, warn
from caterpillar.cli.exporting import check_export, save_export
from caterpillar.cli.files import check_writable, printable, writing
from caterpillar.cli.waiting import wait_for_result
from caterpillar.errors import InvalidInputError

FORMATS = ("wav", "flac", "ogg")

Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="The result: .wav, .flac or .ogg.")
]
ReportFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the chosen units here, as JSON.")
]
Exports = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Also write a Reaper project (.rpp or .zip), labels (.txt), .sdif, .csv, .json, "
        "a plot (.png) or the credits (a name that ends in credits.txt). Repeatable.",
    ),
]


@dataclass(frozen=True)
class Destinations:
    audio: Path
    report: Path | None = None
    exports: Sequence[Path] = ()

    def check(self, *inputs: Path | None) -> None:
        """Fail before the work rather than after it."""
        _audio_format(self.audio)
        for path in self.exports:
            check_export(path)
        taken = [path for path in inputs if path]
        for output in filter(None, [self.audio, self.report, *self.exports]):
            check_writable(output)
            for other in taken:
                if _same_file(output, other):
                    raise InvalidInputError(
                        f"Writing {printable(output)} would overwrite {printable(other)}, "
                        "which this command also uses.",
                        fix="Choose another name.",
                    )
            taken.append(output)

    def save(self, client: Client, accepted: Json) -> Json:
        """From the answer to a request for a synthesis. Gives the report."""
        wait_for_result(client, accepted["job"]["id"], "Synthesising")
        path = f"/v1/syntheses/{accepted['synthesis']['id']}"
        report = client.get(path)
        client.download(f"{path}/audio", self.audio, format=_audio_format(self.audio))
        if self.report:
            with writing(self.report) as file:
                file.write(json.dumps(report, indent=2).encode() + b"\n")
        for export in self.exports:
            save_export(client, report["id"], export)
        for warning in report["warnings"]:
            warn(warning)
        sounds = {unit["sound"] for unit in report["units"]}
        print(
            f"Wrote {printable(self.audio)}: {report['duration']:.1f} s, "
            f"{count(len(report['units']), 'unit')} from {count(len(sounds), 'sound')} "
            f"(synthesis {report['id']}).",
            flush=True,
        )
        return report


def _audio_format(output: Path) -> str:
    ending = output.suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise InvalidInputError(
            f"The ending of {printable(output)} is not that of a format that can be written.",
            allowed=[f".{name}" for name in FORMATS],
            fix=f"Try -o {printable(output.stem) or 'result'}.wav.",
        )
    return ending


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
