"""The options with which `add` and `sound clean` treat a noisy recording."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Annotated

import typer

from caterpillar.cli.client import Json
from caterpillar.cli.files import open_to_read
from caterpillar.errors import InvalidInputError

METHODS = ("wpe", "focus")

Dereverb = Annotated[bool, typer.Option("--dereverb", help="Take the room out of speech.")]
DereverbBy = Annotated[
    str | None,
    typer.Option(metavar="METHOD", help="wpe, as --dereverb; or focus, which mostly does harm."),
]
Cancel = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A backing track to take out.", readable=False),
]
NoiseRegion = Annotated[
    str | None,
    typer.Option(metavar="START-END", help="Seconds that hold only noise, or none."),
]


@dataclass(frozen=True)
class Cleaning:
    dereverb: bool = False
    method: str | None = None
    backing: Path | None = None
    noise_region: str | None = None

    def __post_init__(self) -> None:
        if self.method not in (None, *METHODS):
            raise InvalidInputError(
                f"There is no way to dereverberate named '{self.method}'.", allowed=list(METHODS)
            )
        if self.backing is not None:
            open_to_read(self.backing).close()

    def form(self) -> Json:
        method = self.method or (METHODS[0] if self.dereverb else None)
        fields = {"dereverb": method, "noise_region": self.noise_region}
        return {key: value for key, value in fields.items() if value}

    def files(self, stack: ExitStack) -> dict[str, tuple[str, IO[bytes]]]:
        if self.backing is None:
            return {}
        return {"backing": ("backing", stack.enter_context(open_to_read(self.backing)))}
