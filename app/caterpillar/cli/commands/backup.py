"""`caterpillar backup`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.console import count, progress
from caterpillar.cli.files import printable
from caterpillar.errors import UnavailableError


def backup(folder: Annotated[Path, typer.Argument(help="New, or an earlier backup.")]) -> None:
    """Copy the database and the stored files into a folder."""
    from caterpillar.services.backups import back_up
    from caterpillar.services.context import open_context
    from caterpillar.settings import Settings

    with open_context(Settings()) as context, progress("Backing up") as advance:
        try:
            files = back_up(context, folder, lambda done: advance(done, ""))
        except OSError as error:
            raise UnavailableError(
                f"Cannot write to {printable(folder)}: {error.strerror}."
            ) from None
    print(f"Backed up the database and {count(files, 'file')} to {printable(folder)}.")
