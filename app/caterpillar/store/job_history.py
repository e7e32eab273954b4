"""Forgets jobs that ended long ago."""

from sqlalchemy import Connection, text

DAYS_KEPT = 30
_MOST_AT_ONCE = 20_000


def prune_jobs(connection: Connection) -> int:
    """Those stay from which a sound, a target or a synthesis reads its state. Gives how many went.

    That is a file's last job, the failures that name the corpora of a sound without units, and
    the job of a synthesis without audio.
    """
    query = text("""
        DELETE FROM job WHERE id IN (
            SELECT id FROM job old
            WHERE finished_at < now() - make_interval(days => :days)
              AND status NOT IN ('queued', 'running')
              AND NOT EXISTS (SELECT FROM synthesis WHERE job_id = old.id AND audio_hash IS NULL)
              AND (base_file_id IS NULL OR (
                  EXISTS (SELECT FROM job WHERE base_file_id = old.base_file_id AND id > old.id)
                  AND (status = 'succeeded' OR EXISTS (
                      SELECT FROM unit
                      WHERE base_file_id = old.base_file_id AND type <> 'representant'
                  ))
              ))
            LIMIT :most FOR UPDATE SKIP LOCKED
        )
    """)
    return connection.execute(query, {"days": DAYS_KEPT, "most": _MOST_AT_ONCE}).rowcount
