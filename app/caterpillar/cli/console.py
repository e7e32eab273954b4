"""Messages and progress. They go to standard error, leaving standard output to results."""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from caterpillar.errors import CaterpillarError

Advance = Callable[[float, str], None]

SECONDS_BETWEEN_LINES = 5.0
MOST_ALLOWED_SHOWN = 30
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

# Names of files may hold brackets and colons, which are not markup.
_console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def inert(text: str) -> str:
    """With a stand-in for each character that would steer a terminal."""
    return _CONTROL.sub("\ufffd", text)


def say(message: str) -> None:
    _console.print(inert(message))


def warn(message: str) -> None:
    _console.print(f"Warning: {inert(message)}", style="yellow")


def show_error(error: CaterpillarError) -> None:
    _console.print(f"Error: {inert(error.detail)}", style="red")
    if error.received is not None and _as_text(error.received) not in error.detail:
        say(f"  Received: {_as_text(error.received)}")
    if error.allowed:
        say(f"  Allowed: {_as_text(error.allowed)}")
    if error.fix:
        say(f"  {error.fix}")


def count(number: int, noun: str) -> str:
    """'1 sound', '1,200 units'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def progress(title: str) -> Iterator[Advance]:
    """Yields `advance(fraction, message)`: a bar on a terminal, otherwise a line now and then."""
    if not _console.is_interactive:
        yield _plain_lines(title)
        return
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[message]}", markup=False),
    )
    with Progress(*columns, console=_console, transient=True) as bar:
        task = bar.add_task(title, total=1, message="")
        yield lambda fraction, message: bar.update(task, completed=fraction, message=inert(message))


def _plain_lines(title: str) -> Advance:
    say(f"{title}...")
    due, shown = time.monotonic() + SECONDS_BETWEEN_LINES, ""

    def advance(fraction: float, message: str) -> None:
        nonlocal due, shown
        line = f"{title}: {fraction:.0%} {message}".rstrip()
        if line != shown and time.monotonic() >= due:
            due, shown = time.monotonic() + SECONDS_BETWEEN_LINES, line
            say(line)

    return advance


def _as_text(value: Any) -> str:
    if isinstance(value, list):
        shown = ", ".join(_as_text(item) for item in value[:MOST_ALLOWED_SHOWN])
        more = len(value) - MOST_ALLOWED_SHOWN
        return f"{shown} and {more} more" if more > 0 else shown
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
