"""`caterpillar restore`."""

from pathlib import Path
from typing import Annotated

import typer

from caterpillar.cli.console import count, progress


def restore(folder: Annotated[Path, typer.Argument(help="Written by `backup`.")]) -> None:
    """Restore a backup into a new home or an empty database."""
    from caterpillar.services import backups
    from caterpillar.settings import Settings

    with progress("Restoring") as advance:
        files = backups.restore(Settings(), folder, lambda done: advance(done, ""))
    print(f"Restored the database and {count(files, 'file')}.")
