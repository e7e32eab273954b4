"""Keeps a number of worker processes running."""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from caterpillar.errors import UnavailableError
from caterpillar.scratch import clear_abandoned, temporary_folder
from caterpillar.settings import Settings

# -P keeps a user's own numpy.py in the current folder from being imported.
WORKER_COMMAND = (sys.executable, "-P", "-m", "caterpillar_workers")

# Workers are the parallelism. Threads within each would fight for the same cores.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
MOST_DEFAULT_WORKERS = 4
# More than a job's attempts, since a file can make a library end its process with an exit code.
MOST_FAILED_STARTS = 4
SECONDS_TO_COUNT_AS_STARTED = 30.0
SECONDS_TO_STOP = 10.0

logger = logging.getLogger(__name__)


def default_worker_count() -> int:
    """One for each core, but few enough for a laptop's memory."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return min(cores or 1, MOST_DEFAULT_WORKERS)


class WorkerPool:
    """While entered, runs `count` workers and replaces any that ends."""

    def __init__(
        self, settings: Settings, count: int, command: Sequence[str] = WORKER_COMMAND
    ) -> None:
        self._command = command
        self._environment = {**os.environ, **settings.environment(), **ONE_THREAD}
        self._stop = threading.Event()
        self._failed_starts = [0] * count
        self._keepers = [
            threading.Thread(target=self._keep_running, args=(place,), daemon=True)
            for place in range(count)
        ]

    def __enter__(self) -> Self:
        for keeper in self._keepers:
            keeper.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for keeper in self._keepers:
            keeper.join()

    def check(self) -> None:
        """Raise if no worker manages to start, so that nobody waits for a job for ever."""
        if min(self._failed_starts, default=0) >= MOST_FAILED_STARTS:
            raise UnavailableError("The workers cannot start.", fix="See their messages above.")

    def _keep_running(self, place: int) -> None:
        pause = 0.0
        while not self._stop.wait(pause):
            began = time.monotonic()
            code = self._run_one()
            with suppress(OSError):
                clear_abandoned(temporary_folder())
            if code is None:
                return
            logger.warning("A worker ended (exit code %d) and is being replaced.", code)
            # A negative code is a signal: the job or the system killed a worker that did start.
            failed = code > 0 and time.monotonic() - began < SECONDS_TO_COUNT_AS_STARTED
            self._failed_starts[place] = self._failed_starts[place] + 1 if failed else 0
            pause = min(0.1 + self._failed_starts[place] ** 2 / 4, 30.0)

    def _run_one(self) -> int | None:
        """The exit code of a worker that ended by itself, or None once the pool is stopped."""
        try:
            # In a session of its own, Ctrl-C does not reach it in the middle of its start.
            worker = subprocess.Popen(
                self._command,
                env=self._environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )
        except OSError as error:
            logger.error("A worker could not be started: %s", error)
            return 1
        with worker:
            while not self._stop.wait(0.1):
                if worker.poll() is not None:
                    return worker.returncode
            worker.terminate()
            try:
                worker.wait(SECONDS_TO_STOP)
            except subprocess.TimeoutExpired:
                worker.kill()
        return None
