"""Stops a running job that is no longer wanted, or that keeps another account waiting."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from sqlalchemy.exc import OperationalError

from caterpillar.services.context import Context
from caterpillar.store import job_turns, jobs
from caterpillar.store.interruption import BrokenOffError, Interruption

SECONDS_BETWEEN_LOOKS = 1.0


class JobCancelledError(Exception):
    """The job was cancelled or deleted while it ran."""


class JobWatch:
    """Watches while entered. `on_delay` is told for how many seconds the job has not stopped."""

    def __init__(
        self, context: Context, job: jobs.JobRow, on_delay: Callable[[float], None]
    ) -> None:
        self.interruption = Interruption()
        self._context, self._job, self._on_delay = context, job, on_delay
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def _watch(self) -> None:
        cause = None
        while cause is None and not self._ended.wait(SECONDS_BETWEEN_LOOKS):
            with suppress(OperationalError):
                cause = self._cause_to_stop()
        since = time.monotonic()
        while cause is not None and not self._ended.is_set():
            self.interruption.interrupt(cause)
            self._on_delay(time.monotonic() - since)
            self._ended.wait(SECONDS_BETWEEN_LOOKS)

    def _cause_to_stop(self) -> Exception | None:
        patience = self._context.settings.job_patience
        with self._context.engine.connect() as connection:
            if not jobs.is_wanted(connection, self._job):
                return JobCancelledError()
            if patience and job_turns.job_in_the_way(connection, patience) == self._job.id:
                return BrokenOffError("The job gives way to another account's.")
        return None
