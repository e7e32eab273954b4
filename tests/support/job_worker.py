"""The real worker process, with handlers that fail, stall and die on request."""

import os
import signal
import time
from pathlib import Path

from sqlalchemy import text

from caterpillar.errors import InvalidInputError
from caterpillar_workers import consumer
from caterpillar_workers.process import work


def echo(context, arguments, progress):
    return {**arguments, "pid": os.getpid(), "threads": os.environ["OPENBLAS_NUM_THREADS"]}


def refuse(context, arguments, progress):
    raise InvalidInputError("Too\0quiet.", received=float("nan"), allowed=[1], fix="Play louder.")


def bug(context, arguments, progress):
    return {"ratio": 1 / 0}


def stall(context, arguments, progress):
    """Reports its pid until the file `until` exists."""
    deadline = time.monotonic() + 120
    while not Path(arguments["until"]).exists() and time.monotonic() < deadline:
        progress(0.5, str(os.getpid()))
        time.sleep(0.02)
    return {"pid": os.getpid()}


def query_at_length(context, arguments, progress):
    progress(0.5, str(os.getpid()))
    with context.engine.connect() as connection:
        connection.execute(text("SELECT pg_sleep(120)"))
    return {}


def compute_at_length(context, arguments, progress):
    progress(0.5, str(os.getpid()))
    consumer.LONGEST_DELAY_SECONDS = 0.5
    time.sleep(120)
    return {}


def die(context, arguments, progress):
    os.kill(os.getpid(), signal.SIGKILL)


def lose_connection(context, arguments, progress):
    """Loses its database connection the first time."""
    marker = Path(arguments["marker"])
    if not marker.exists():
        marker.touch()
        with context.engine.connect() as connection:
            connection.execute(text("SELECT pg_terminate_backend(pg_backend_pid())"))
    return {}


if __name__ == "__main__":
    handlers = (echo, refuse, bug, stall, query_at_length, compute_at_length, die, lose_connection)
    work({handler.__name__: handler for handler in handlers})
