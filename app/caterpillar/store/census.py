"""How much the database holds, cheaply enough to ask every few seconds."""

from typing import Any

from sqlalchemy import Connection, Row, text


def take_census(connection: Connection) -> Row[Any]:
    query = text("""
        SELECT (SELECT count(*) FROM job WHERE status = 'queued') AS jobs_queued,
               (SELECT count(*) FROM job WHERE status = 'running') AS jobs_running,
               (SELECT count(*) FROM job WHERE status = 'failed') AS jobs_failed,
               (SELECT coalesce(extract(epoch FROM now() - min(created_at)), 0)
                FROM job WHERE status = 'queued') AS queue_wait_seconds,
               (SELECT count(*) FROM base_file WHERE kind = 'sound') AS sounds,
               (SELECT greatest(reltuples, 0) FROM pg_class WHERE oid = 'unit'::regclass) AS units,
               pg_database_size(current_database()) AS database_bytes
    """)
    return connection.execute(query).one()
