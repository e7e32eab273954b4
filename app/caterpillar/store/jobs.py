"""The job table: what was asked for, how far it is, and how it ended."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    TextClause,
    and_,
    case,
    func,
    insert,
    select,
    text,
    update,
)

from caterpillar.errors import ConflictError, NotFoundError
from caterpillar.store.access import owned_sql
from caterpillar.store.job_queue import deliver
from caterpillar.store.limits import check_room_for_job
from caterpillar.store.models import Job, Json

ACTIVE = ("queued", "running")

JobRow = Row[*tuple[Any, ...]]

_COLUMNS = tuple(Job.__table__.columns)


def enqueue(
    connection: Connection,
    kind: str,
    arguments: Json,
    *,
    base_file_id: int | None = None,
    priority: int = 0,
) -> JobRow:
    """Queue a job in the caller's transaction. Higher priorities go first."""
    check_room_for_job(connection)
    job = connection.execute(
        insert(Job)
        .values(kind=kind, arguments=arguments, base_file_id=base_file_id)
        .returning(*_COLUMNS)
    ).one()
    deliver(connection, job.id, priority)
    return job


def find_active(connection: Connection, kind: str, arguments: Json) -> JobRow | None:
    """The viewer's oldest queued or running job with just these arguments."""
    same = and_(Job.kind == kind, Job.arguments == arguments, Job.status.in_(ACTIVE))
    query = select(*_COLUMNS).where(same, Job.owner_id == func.acting_account())
    return connection.execute(query.order_by(Job.id).limit(1)).first()


def get_job(connection: Connection, id: int) -> JobRow:
    job = connection.execute(select(*_COLUMNS).where(Job.id == id, _owned(connection))).first()
    if job is None:
        raise NotFoundError(f"There is no job {id}.", received=id, fix="GET /v1/jobs lists them.")
    return job


def list_jobs(
    connection: Connection,
    *,
    statuses: Sequence[str] = (),
    kinds: Sequence[str] = (),
    ids: Sequence[int] = (),
    after_id: int = 0,
    limit: int,
) -> Sequence[JobRow]:
    """Jobs in order of id. An empty filter lets all through."""
    query = (
        select(*_COLUMNS).where(Job.id > after_id, _owned(connection)).order_by(Job.id).limit(limit)
    )
    for column, wanted in ((Job.status, statuses), (Job.kind, kinds), (Job.id, ids)):
        if wanted:
            query = query.where(column.in_(wanted))
    return connection.execute(query).all()


def cancel_job(connection: Connection, id: int) -> JobRow:
    """Mark a job cancelled. A worker skips it, or breaks it off."""
    connection.execute(
        update(Job)
        .where(Job.id == id, Job.status.in_(ACTIVE), _owned(connection))
        .values(status="cancelled", finished_at=func.now())
    )
    job = get_job(connection, id)
    if job.status != "cancelled":
        raise ConflictError(
            f"Job {id} has already {job.status}, so it cannot be cancelled.",
            received=job.status,
            allowed=list(ACTIVE),
        )
    return job


def begin_attempt(connection: Connection, id: int) -> JobRow | None:
    """Mark a job as running, ousting any earlier attempt; None if it is no longer wanted."""
    return connection.execute(
        update(Job)
        .where(Job.id == id, Job.status.in_(ACTIVE))
        .values(status="running", attempts=Job.attempts + 1, started_at=func.now())
        .returning(*_COLUMNS)
    ).first()


def is_wanted(connection: Connection, attempt: JobRow) -> bool:
    return connection.scalar(select(Job.id).where(_is_current(attempt))) is not None


def record_progress(connection: Connection, attempt: JobRow, fraction: float, message: str) -> bool:
    """False if the attempt is no longer wanted."""
    # Progress is not worth waiting for the disk.
    connection.execute(text("SET LOCAL synchronous_commit = off"))
    change = update(Job).where(_is_current(attempt)).values(progress=fraction, message=message)
    return connection.execute(change).rowcount == 1


def record_result(connection: Connection, attempt: JobRow, result: Json) -> None:
    connection.execute(
        update(Job)
        .where(_is_current(attempt))
        .values(status="succeeded", result=result, progress=1, message="", finished_at=func.now())
    )


def record_failure(connection: Connection, attempt: JobRow, problem: Json) -> None:
    connection.execute(
        update(Job)
        .where(_is_current(attempt))
        .values(status="failed", error=problem, finished_at=func.now())
    )


def put_back(connection: Connection, id: int, *, count_attempt: bool) -> bool:
    """Mark an unfinished job as queued again; False if it has ended."""
    begun = case((Job.status == "running", 1), else_=0)
    attempts = Job.attempts if count_attempt else Job.attempts - begun
    change = (
        update(Job)
        .where(Job.id == id, Job.status.in_(ACTIVE))
        .values(status="queued", attempts=attempts, progress=0, message="")
    )
    return connection.execute(change).rowcount == 1


def _owned(connection: Connection) -> TextClause:
    return text(owned_sql(connection, "job"))


def _is_current(attempt: JobRow) -> ColumnElement[bool]:
    """Keeps a worker that was taken for dead from writing over its successor."""
    return and_(Job.id == attempt.id, Job.status == "running", Job.attempts == attempt.attempts)
