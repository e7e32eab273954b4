"""Accounts take turns at the workers. Priorities only order the jobs of one account."""

from sqlalchemy import Connection, text

from caterpillar.store.job_queue import FAVOUR, TASK_NAME

# A job that holds its owner's only worker is borne with this many times as long.
PATIENCE_FOR_AN_ONLY_JOB = 10

_ACCOUNTS = """
    SELECT owner_id, count(*) FILTER (WHERE status = 'running') AS running,
           min(created_at) FILTER (WHERE status = 'queued') AS waiting_since
    FROM job WHERE status IN ('queued', 'running') GROUP BY owner_id
"""
_QUEUED = """
    procrastinate_jobs delivery JOIN job ON job.id = (delivery.args ->> 'job_id')::bigint
    AND job.status = 'queued' AND delivery.task_name = :task
"""
_NEXT_ACCOUNT = text(f"""
    WITH waiting AS (SELECT * FROM ({_ACCOUNTS}) account WHERE waiting_since IS NOT NULL)
    SELECT owner_id FROM waiting WHERE (SELECT count(*) FROM waiting) > 1
    ORDER BY running,
             (SELECT max(started_at) FROM job WHERE owner_id = waiting.owner_id) NULLS FIRST,
             waiting_since
    LIMIT 1
""")
_FAVOURING = text(f"""
    UPDATE procrastinate_jobs SET priority = priority + :favour WHERE id = (
        SELECT delivery.id FROM {_QUEUED}
        WHERE job.owner_id = :owner AND delivery.status = 'todo' AND priority < :favour
        ORDER BY priority DESC, delivery.id LIMIT 1 FOR UPDATE OF delivery SKIP LOCKED
    )
""")
# Each try of an only job may last as long as all before it, so that the job does end.
# While a favoured job is queued, a worker has been freed already.
_IN_THE_WAY = text(f"""
    WITH account AS ({_ACCOUNTS}), patience AS (SELECT make_interval(secs => :seconds) AS usual)
    SELECT job.id FROM job JOIN account USING (owner_id), patience
    WHERE status = 'running'
      AND EXISTS (SELECT FROM account WHERE running = 0 AND waiting_since < now() - usual)
      AND (running > 1 OR now() - started_at > greatest(usual * :times, started_at - created_at))
      AND NOT EXISTS (SELECT FROM {_QUEUED} WHERE priority >= :favour)
    ORDER BY running DESC, started_at DESC LIMIT 1
""")


def favour_next_account(connection: Connection) -> None:
    """Call it as a worker becomes free. It then serves whoever has had the least of late."""
    if (owner := connection.scalar(_NEXT_ACCOUNT)) is not None:
        connection.execute(_FAVOURING, {"owner": owner, "favour": FAVOUR, "task": TASK_NAME})


def job_in_the_way(connection: Connection, seconds: float) -> int | None:
    """The running job that should give way to an account that has been without a worker."""
    values = {"seconds": seconds, "times": PATIENCE_FOR_AN_ONLY_JOB}
    job_id: int | None = connection.scalar(
        _IN_THE_WAY, {**values, "favour": FAVOUR, "task": TASK_NAME}
    )
    return job_id
