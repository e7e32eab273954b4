"""`caterpillar worker`."""

import time
from typing import Annotated

import typer

from caterpillar.cli.console import count
from caterpillar.logs import configure_logs


def worker(
    workers: Annotated[int, typer.Option(min=1, max=256, help="Worker processes.")] = 1,
) -> None:
    """Do queued jobs until Ctrl-C, for a server with the same database and storage."""
    from caterpillar.services.context import open_context
    from caterpillar.services.worker_pool import WorkerPool
    from caterpillar.settings import Settings

    settings = Settings()
    configure_logs(settings.log_format, "worker")
    with open_context(settings), WorkerPool(settings, workers):
        print(f"Waiting for jobs with {count(workers, 'worker')}. Ctrl-C stops it.", flush=True)
        while True:
            time.sleep(3600)
