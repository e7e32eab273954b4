"""The `caterpillar` command."""

import gc
import signal
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from caterpillar.cli import commands
from caterpillar.cli.console import show_error
from caterpillar.discovery import modules_of
from caterpillar.errors import CaterpillarError, lack_of_room
from caterpillar.scratch import gathered_temporary_files

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in modules_of(commands):
    name = module.__name__.rpartition(".")[2]
    command = getattr(module, name)
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=name.rstrip("_"), no_args_is_help=True)
    else:
        app.command(name.rstrip("_"))(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"caterpillar {version('caterpillar-server')}")
        raise typer.Exit


@app.callback()
def caterpillar(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Make new sound out of pieces of your own. Start with `caterpillar demo`."""


def main() -> None:
    # Loading the server makes a great many objects and no garbage.
    gc.set_threshold(50_000)
    # Unwind as after Ctrl-C, so that workers and the embedded database are stopped in order.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with gathered_temporary_files():
            app(prog_name="caterpillar")
    except CaterpillarError as error:
        show_error(error)
        sys.exit(1)
    except OSError as error:
        if (full := lack_of_room(error)) is None:
            raise
        show_error(full)
        sys.exit(1)
