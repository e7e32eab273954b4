"""`caterpillar check`."""

from typing import Annotated

import typer

from caterpillar.cli.console import count, progress, say


def check(
    prune: Annotated[
        bool, typer.Option("--prune", help="Delete stored files that nothing refers to.")
    ] = False,
) -> None:
    """Verify the stored files against the database. Exits with 1 if there is a fault."""
    from caterpillar.services import backups
    from caterpillar.services.context import open_context
    from caterpillar.settings import Settings

    with open_context(Settings()) as context, progress("Checking") as advance:
        found = backups.check(context, lambda done: advance(done, ""), prune=prune)
    for fault in found.faults:
        say(fault)
    unused = f"; {found.unused:,} unused{', now deleted' if prune else ''}" if found.unused else ""
    print(
        f"Checked {count(found.blob_count, 'file')}: {count(len(found.faults), 'fault')}{unused}."
    )
    if found.faults:
        raise typer.Exit(1)
