"""Delivery of jobs to workers through Procrastinate, and which deliveries were left behind.

A worker holds an advisory lock on its id for as long as it lives. PostgreSQL frees the lock the
moment the process dies, whereas a heartbeat is late to show death and stops when a laptop sleeps.
"""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, Row, text
from sqlalchemy.exc import DBAPIError

if TYPE_CHECKING:
    from procrastinate import App

TASK_NAME = "run_job"
FAVOUR = 1000
"""Is added to the priority of a delivery whose account is next."""

_WORKER_LOCKS = 0x4A4F4253
_DELIVERIES = """
    SELECT delivery.id, mod(delivery.priority, :favour) AS priority, job.id AS job_id
    FROM procrastinate_jobs delivery
    LEFT JOIN job ON job.id = (delivery.args ->> 'job_id')::bigint
    WHERE delivery.status = 'doing' AND delivery.task_name = :task AND {condition}
    FOR UPDATE OF delivery SKIP LOCKED
"""
# A new worker takes its lock between fetching its first job and marking it as running.
_ABANDONED = """
    NOT EXISTS (
        SELECT FROM pg_locks
        WHERE locktype = 'advisory' AND objsubid = 2 AND granted
          AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
          AND classid::bigint = :locks AND objid::bigint = delivery.worker_id)
    AND (job.status = 'running' OR now() - interval '10 seconds' > (
        SELECT max(at) FROM procrastinate_events WHERE job_id = delivery.id))
"""

Delivery = Row[*tuple[Any, ...]]


def deliver(connection: Connection, job_id: int, priority: int) -> None:
    """Offer a job to the workers, which are woken when the transaction commits."""
    task = _procrastinate().configure_task(TASK_NAME, connection=connection, priority=priority)
    try:
        task.defer(job_id=job_id)
    except Exception as error:
        # Procrastinate wraps the database's errors, by which callers know to try again.
        if isinstance(error.__cause__, DBAPIError):
            raise error.__cause__ from None
        raise


def hold_worker_lock(connection: Connection, worker_id: int) -> None:
    """Show that a worker lives, until this connection closes."""
    # The probes let the server notice a worker whose machine vanished, within a minute.
    connection.execute(text("SET tcp_keepalives_idle = 30"))
    connection.execute(text("SET tcp_keepalives_interval = 10"))
    connection.execute(text("SET tcp_keepalives_count = 3"))
    connection.execute(
        text("SELECT pg_advisory_lock(:locks, :worker)"),
        {"locks": _WORKER_LOCKS, "worker": worker_id},
    )


def withdraw_abandoned(connection: Connection) -> Sequence[Delivery]:
    """Take back the deliveries of dead workers: their `job_id` (None if deleted) and `priority`."""
    return _withdraw(connection, _ABANDONED, locks=_WORKER_LOCKS)


def withdraw_from_worker(connection: Connection, worker_id: int) -> Sequence[Delivery]:
    """Take back what a stopping worker holds."""
    return _withdraw(connection, "delivery.worker_id = :worker", worker=worker_id)


def being_done(connection: Connection, job_id: int) -> Sequence[Delivery]:
    """The delivery of a running job. Its worker ends it."""
    query = text(_DELIVERIES.format(condition="job.id = :job"))
    return connection.execute(query, {"task": TASK_NAME, "favour": FAVOUR, "job": job_id}).all()


def _withdraw(connection: Connection, condition: str, **values: int) -> Sequence[Delivery]:
    query = text(_DELIVERIES.format(condition=condition))
    deliveries = connection.execute(query, {"task": TASK_NAME, "favour": FAVOUR, **values}).all()
    for delivery in deliveries:
        connection.execute(
            text("SELECT procrastinate_finish_job_v1(:id, 'aborted', true)"), {"id": delivery.id}
        )
    return deliveries


@cache
def _procrastinate() -> "App":
    # Imported here, because it takes a third of a second and most commands queue nothing.
    from procrastinate import App
    from procrastinate.contrib.sqlalchemy import SQLAlchemyPsycopg2Connector

    return App(connector=SQLAlchemyPsycopg2Connector())
