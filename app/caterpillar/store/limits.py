"""Quotas and rate limits. They are counted in the database, so they hold across processes."""

from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import QuotaError, TooManyError
from caterpillar.store.access import ACTING
from caterpillar.store.viewer import viewer_of

_SECONDS_FOR_JOBS = 2
# Each file counts in full even if its bytes are there already, or a quota would show that.
# A render has three bytes to a sample.
_STORED_BYTES = text(f"""
    SELECT coalesce(sum(size), 0) FROM (
        SELECT size + coalesce(original_size, 0) + coalesce(backing_size, 0) AS size
        FROM base_file WHERE owner_id = {ACTING} AND kind <> 'feature'
        UNION ALL
        SELECT octet_length(content) FROM sidecar JOIN base_file ON id = base_file_id
        WHERE owner_id = {ACTING}
        UNION ALL
        SELECT size FROM model WHERE owner_id = {ACTING}
        UNION ALL
        SELECT (3 * (outcome -> 'duration')::float8 * (outcome -> 'sample_rate')::float8
                  * (outcome -> 'channels')::float8)::bigint
        FROM synthesis WHERE owner_id = {ACTING}
    ) stored
""")


def stored_bytes(connection: Connection) -> int:
    return int(connection.scalar(_STORED_BYTES))


def active_jobs(connection: Connection) -> int:
    """Without this transaction's own, so that one request is taken whole or not at all."""
    query = text(f"""
        SELECT count(*) FROM job
        WHERE owner_id = {ACTING} AND status IN ('queued', 'running') AND created_at <> now()
    """)
    return int(connection.scalar(query))


def check_storage(connection: Connection) -> None:
    """Call it last in a transaction that has stored something, which then counts."""
    if most := viewer_of(connection).most_bytes:
        _lock_quotas(connection)
        if (used := stored_bytes(connection)) > most:
            raise over_quota(used, most)


def over_quota(needed: int, most: int) -> QuotaError:
    return QuotaError(
        f"That takes {needed:,} bytes of storage in all, and your quota is {most:,}.",
        received=needed,
        allowed={"most": most},
        fix="Delete sounds, targets or syntheses, or ask for a higher CATERPILLAR_QUOTA_BYTES.",
    )


def check_room_for_job(connection: Connection) -> None:
    if most := viewer_of(connection).most_jobs:
        _lock_quotas(connection)
        if (count := active_jobs(connection)) >= most:
            raise TooManyError(
                f"You have {count:,} jobs queued or running.",
                allowed={"most": most},
                fix="Wait for some, cancel some, or ask for a higher CATERPILLAR_QUOTA_JOBS.",
            ).retry_in(_SECONDS_FOR_JOBS)


def count_request(connection: Connection, caller: str) -> Row[Any]:
    """Its `requests` in this minute of the clock, and the `seconds` left of that."""
    counted = connection.execute(
        text("""
            INSERT INTO request_count AS old VALUES (:caller, date_trunc('minute', now()), 1)
            ON CONFLICT (caller) DO UPDATE SET minute = greatest(old.minute, excluded.minute),
                count = CASE WHEN old.minute < excluded.minute THEN 1 ELSE old.count + 1 END
            RETURNING count AS requests, 60 - floor(extract(second FROM now()))::int AS seconds
        """),
        {"caller": caller},
    ).one()
    if counted.requests == 1:
        connection.execute(
            text("""
                DELETE FROM request_count WHERE caller IN (
                    SELECT caller FROM request_count WHERE minute < now() - interval '2 minutes'
                    FOR UPDATE SKIP LOCKED
                )
            """)
        )
    return counted


def _lock_quotas(connection: Connection) -> None:
    connection.execute(text("SELECT pg_advisory_xact_lock(hashtext('quota ' || acting_account()))"))
