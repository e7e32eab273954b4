"""Running a job: progress, cancellation, failure, and what happens when its worker dies.

A job may be begun more than once, so a handler must be safe to repeat.
"""

import json
import logging
import time
from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.exc import OperationalError

from caterpillar.errors import CaterpillarError, UnavailableError, lack_of_room
from caterpillar.services.context import Context
from caterpillar.services.job_watch import JobCancelledError, JobWatch
from caterpillar.store import accounts, job_queue, job_turns, jobs
from caterpillar.store.failures import explain_database_failure, is_passing
from caterpillar.store.jobs import JobRow

Progress = Callable[[float, str], None]
"""Reports the fraction done and the current step. Raises JobCancelledError to stop the work."""

Handler = Callable[[Context, dict[str, Any], Progress], dict[str, Any]]

MOST_ATTEMPTS = 3
SECONDS_BETWEEN_REPORTS = 0.2

logger = logging.getLogger(__name__)


def run_job(
    context: Context,
    job_id: int,
    find_handler: Callable[[str], Handler],
    claim: Callable[[], None] = lambda: None,
    on_delay: Callable[[float], None] = lambda seconds: None,
) -> None:
    """Do a queued job and record how it ended. Raises only if that cannot be recorded.

    `claim` shows that the worker is alive, which a restart of the database undoes.
    `on_delay` is told for how many seconds a job that should stop has gone on.
    """
    claim()
    with context.engine.begin() as connection:
        job = jobs.begin_attempt(connection, job_id)
    if job is None:
        return None
    watch = JobWatch(context, job, on_delay)
    watched = context.stopped_by(watch.interruption)
    try:
        with watch:
            handler = find_handler(job.kind)
            result = handler(_owners(watched, job), job.arguments, _Reporter(watched, job))
        with context.engine.begin() as connection:
            jobs.record_result(connection, job, storable(result))
        logger.info("Job succeeded.", extra={"facts": {"job": job.id, "kind": job.kind}})
    except JobCancelledError:
        return None
    except Exception as error:
        if watch.interruption.cause is not None:
            return _give_way(context, job)
        # A deadlock or a dropped connection is no fault of the job's.
        if is_passing(error) and job.attempts < MOST_ATTEMPTS:
            logger.warning("Job %d is tried again after: %s", job.id, error)
            claim()
            # It may have been given to another worker, which then holds its only delivery.
            with context.engine.begin() as connection:
                is_still_ours = jobs.record_progress(connection, job, 0, "")
            if is_still_ours:
                run_job(context, job_id, find_handler, claim, on_delay)
            return None
        problem = storable(_explain(job, error).problem())
        with context.engine.begin() as connection:
            jobs.record_failure(connection, job, problem)
        logger.info("Job failed.", extra={"facts": {"job": job.id, "kind": job.kind}})


def show_alive(connection: Connection, worker_id: int) -> None:
    """Keep a worker's jobs from being rescued for as long as this connection is open."""
    try:
        with connection.begin():
            job_queue.hold_worker_lock(connection, worker_id)
    except OperationalError:  # The database has restarted since. Beginning again reconnects.
        with connection.begin():
            job_queue.hold_worker_lock(connection, worker_id)


def rescue_abandoned_jobs(context: Context) -> None:
    """Queue the jobs of dead workers again, but fail those that keep killing their worker."""
    with context.engine.begin() as connection:
        for delivery in job_queue.withdraw_abandoned(connection):
            for job in jobs.list_jobs(connection, ids=[delivery.job_id or 0], limit=1):
                if job.status == "running" and job.attempts >= MOST_ATTEMPTS:
                    failure = CaterpillarError(
                        f"The worker died each of the {job.attempts} times that it tried this job.",
                        fix="It may have run out of memory: try a shorter sound or fewer workers.",
                    )
                    jobs.record_failure(connection, job, failure.problem())
                elif jobs.put_back(connection, job.id, count_attempt=True):
                    job_queue.deliver(connection, job.id, delivery.priority)


def hand_back_jobs(context: Context, worker_id: int) -> None:
    """Leave the job of a worker that was told to stop to another, at no cost in attempts."""
    with context.engine.begin() as connection:
        _queue_again(connection, job_queue.withdraw_from_worker(connection, worker_id))
        job_turns.favour_next_account(connection)


def pass_turn(context: Context) -> None:
    """Call it after each job, so that accounts take turns."""
    with context.engine.begin() as connection:
        job_turns.favour_next_account(connection)


def _give_way(context: Context, job: JobRow) -> None:
    with context.engine.begin() as connection:
        if jobs.record_progress(connection, job, 0, ""):
            logger.warning("Job %d gives way to another account's, and will begin again.", job.id)
            _queue_again(connection, job_queue.being_done(connection, job.id))


def _queue_again(connection: Connection, deliveries: Sequence[job_queue.Delivery]) -> None:
    for delivery in deliveries:
        if delivery.job_id and jobs.put_back(connection, delivery.job_id, count_attempt=False):
            job_queue.deliver(connection, delivery.job_id, delivery.priority)


class _Reporter:
    """Writes progress: each new step at once, and the same step a few times a second."""

    def __init__(self, context: Context, job: JobRow) -> None:
        self._context = context
        self._job = job
        self._step: str | None = None
        self._due = 0.0

    def __call__(self, fraction: float, message: str) -> None:
        # A counter in the message does not make it a new step.
        step = "".join(filter(str.isalpha, message))
        if step == self._step and time.monotonic() < self._due:
            return
        self._step, self._due = step, time.monotonic() + SECONDS_BETWEEN_REPORTS
        fraction = min(1.0, max(0.0, float(fraction)))
        with self._context.engine.begin() as connection:
            if not jobs.record_progress(connection, self._job, fraction, message):
                raise JobCancelledError


def _owners(context: Context, job: JobRow) -> Context:
    """With the rights that the job's owner has now."""
    with context.engine.connect() as connection:
        owner = accounts.get_account(connection, job.owner_id)
    return context.for_viewer(context.viewer_for(owner.id, owner.name, owner.role))


def _explain(job: JobRow, error: Exception) -> CaterpillarError:
    if isinstance(error, CaterpillarError):
        return error
    if full := lack_of_room(error):
        return full
    logger.error("Job %d (%s) failed.", job.id, job.kind, exc_info=error)
    if isinstance(error, MemoryError):
        return CaterpillarError(
            "The worker ran out of memory.", fix="Try a shorter sound or fewer workers."
        )
    if isinstance(error, OperationalError):
        return explain_database_failure(error)
    if isinstance(error, OSError) and error.strerror:
        return UnavailableError(f"The worker could not read or write a file: {error.strerror}.")
    return CaterpillarError(
        f"An internal error occurred ({type(error).__name__}).", fix="See the worker's log."
    )


def storable(document: dict[str, Any]) -> dict[str, Any]:
    """The document as jsonb accepts it: no NaN, no NUL, no lone surrogate, no Python object."""

    def clean(value: Any) -> Any:
        if isinstance(value, dict):
            return {clean(key): clean(item) for key, item in value.items()}
        if isinstance(value, list):
            return [clean(item) for item in value]
        if isinstance(value, str):
            return value.replace("\0", "?").encode(errors="replace").decode()
        return value

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else str(value)

    cleaned: dict[str, Any] = clean(
        json.loads(json.dumps(document, default=plain), parse_constant=str)
    )
    return cleaned
