"""Takes jobs from Procrastinate, one at a time, in the background."""

import asyncio
import contextlib
import threading
import time
from collections.abc import Mapping
from functools import partial
from typing import Self

from procrastinate import App, JobContext, PsycopgConnector
from sqlalchemy.exc import OperationalError

from caterpillar.errors import InvalidInputError, UnavailableError
from caterpillar.services.context import Context
from caterpillar.services.jobs import Handler, hand_back_jobs, pass_turn, run_job, show_alive
from caterpillar.store.job_queue import TASK_NAME

# Notifications wake the worker. Polling covers one that came before it began to listen.
SECONDS_BETWEEN_POLLS = 1.0
SECONDS_TO_STOP = 2.0
# Array code cannot be broken off, except with its process.
LONGEST_DELAY_SECONDS = 30.0
# Heartbeats only serve to tidy Procrastinate's list of workers; locks show who lives.
SECONDS_UNTIL_FORGOTTEN = 30 * 86_400


class Consumer:
    """Works while entered. On leaving, an unfinished job goes back to the queue at once."""

    def __init__(self, context: Context, handlers: Mapping[str, Handler]) -> None:
        self._context = context
        self._handlers = handlers
        self._worker_id: int | None = None
        self._busy = False
        self._stopping = False
        self._delay = 0.0
        self._fault: BaseException | None = None
        self._loop = asyncio.new_event_loop()
        self._consuming = self._loop.create_task(self._consume())
        self._thread = threading.Thread(target=self._run_loop, daemon=True)

    def __enter__(self) -> Self:
        self._sign_of_life = self._context.engine.connect()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._loop.call_soon_threadsafe(self._consuming.cancel)
        deadline = time.monotonic() + SECONDS_TO_STOP
        while self._thread.is_alive() and not self._busy and time.monotonic() < deadline:
            self._thread.join(0.01)
        if self._worker_id is not None and self._fault is None:
            hand_back_jobs(self._context, self._worker_id)

    def check(self) -> None:
        """Raise if jobs are no longer being taken."""
        if self._fault is not None:
            raise self._fault
        if self._delay > LONGEST_DELAY_SECONDS:
            raise UnavailableError("A job does not stop when told to, so its worker ends.")
        if self._consuming.done():
            self._consuming.result()
            raise UnavailableError("The worker lost its connection to the queue.")

    def _run_loop(self) -> None:
        # check() reports a failure.
        with contextlib.suppress(Exception, asyncio.CancelledError):
            self._loop.run_until_complete(self._consuming)

    async def _consume(self) -> None:
        app = App(connector=PsycopgConnector(conninfo=self._context.conninfo, min_size=1))

        @app.task(name=TASK_NAME, pass_context=True)
        def receive(delivery: JobContext, job_id: int) -> None:
            assert delivery.job.worker_id is not None
            self._do(job_id, delivery.job.worker_id)

        async with app.open_async():
            await app.run_worker_async(
                concurrency=1,
                delete_jobs="always",
                install_signal_handlers=False,
                fetch_job_polling_interval=SECONDS_BETWEEN_POLLS,
                stalled_worker_timeout=SECONDS_UNTIL_FORGOTTEN,
            )

    def _do(self, job_id: int, worker_id: int) -> None:
        self._worker_id, self._busy = worker_id, True
        try:
            if not self._stopping:
                claim = partial(show_alive, self._sign_of_life, worker_id)
                run_job(self._context, job_id, self._find_handler, claim, self._note_delay)
                self._delay = 0.0
                with contextlib.suppress(OperationalError):
                    pass_turn(self._context)
        except BaseException as error:
            self._fault = error
        if self._stopping or self._fault is not None:
            # Returning would tell Procrastinate that the job is done. The process is about to end.
            threading.Event().wait()
        self._busy = False

    def _note_delay(self, seconds: float) -> None:
        self._delay = seconds

    def _find_handler(self, kind: str) -> Handler:
        if kind not in self._handlers:
            raise InvalidInputError(
                f"This worker cannot do jobs of the kind '{kind}'.",
                received=kind,
                allowed=sorted(self._handlers),
                fix="Run the same version of Caterpillar in the server and in its workers.",
            )
        return self._handlers[kind]
