"""The register of kept pools. Each has a schema, which a transaction puts on its search path."""

import json
import uuid
from collections.abc import Mapping
from typing import Any

from psycopg2 import errorcodes
from sqlalchemy import Connection, Row, text
from sqlalchemy.exc import DBAPIError

SCHEMA_PREFIX = "caterpillar_pool_"
MOST_POOLS = 24

_GONE = (errorcodes.UNDEFINED_TABLE, errorcodes.INVALID_SCHEMA_NAME)


def lock_pool(connection: Connection, key: str) -> Row[Any] | None:
    """Keeps others from building or changing it until the transaction ends."""
    lock = text("SELECT pg_advisory_xact_lock(hashtextextended(:name, 0))")
    connection.execute(lock, {"name": f"pool {key}"})
    # A cache need not wait for the disk.
    connection.execute(text("SET LOCAL synchronous_commit = off"))
    touch = text("UPDATE kept_pool SET used_at = now() WHERE key = :key RETURNING *")
    return connection.execute(touch, {"key": key}).first()


def server_identity(connection: Connection) -> str:
    """Snapshots mean nothing on another server, to which a dump may have taken the register."""
    return str(connection.scalar(text("SELECT system_identifier FROM pg_control_system()")))


def create_schema(connection: Connection) -> str:
    name = f"{SCHEMA_PREFIX}{uuid.uuid4().hex}"
    connection.execute(text(f"CREATE SCHEMA {name}"))
    return name


def use_schema(connection: Connection, name: str) -> None:
    query = text(
        "SELECT set_config('search_path', :name || ', ' || current_setting('search_path'), true)"
    )
    connection.execute(query, {"name": name})


def record_pool(
    connection: Connection, key: str, name: str, snapshot: str, size: int, facts: Mapping[str, Any]
) -> None:
    connection.execute(
        text("""
            INSERT INTO kept_pool (key, schema_name, snapshot, size, facts)
            VALUES (:key, :name, :snapshot, :size, :facts)
            ON CONFLICT (key) DO UPDATE SET (schema_name, snapshot, size, facts)
                = (excluded.schema_name, excluded.snapshot, excluded.size, excluded.facts)
        """),
        {"key": key, "name": name, "snapshot": snapshot, "size": size, "facts": json.dumps(facts)},
    )


def enter_pool(connection: Connection, name: str) -> Row[Any] | None:
    """Its row, unless it has been dropped. It then lasts until the transaction ends."""
    try:
        connection.execute(text(f"LOCK TABLE {name}.pool IN ACCESS SHARE MODE"))
    except DBAPIError as error:
        if getattr(error.orig, "pgcode", None) in _GONE:
            return None
        raise
    use_schema(connection, name)
    query = text("SELECT * FROM kept_pool WHERE schema_name = :name")
    return connection.execute(query, {"name": name}).first()


def drop_old_pools(connection: Connection, most_bytes: int) -> None:
    """The least recently used, and those that were replaced. The newest and any in use stay."""
    if not connection.scalar(
        text("SELECT pg_try_advisory_xact_lock(hashtext('caterpillar.pools'))")
    ):
        return
    connection.execute(
        text("""
            DELETE FROM kept_pool WHERE key IN (
                SELECT key FROM kept_pool WHERE key IN (
                    SELECT key FROM (
                        SELECT key, row_number() OVER newer AS place, sum(bytes) OVER newer AS total
                        FROM kept_pool, LATERAL (
                            SELECT sum(pg_total_relation_size(oid)) AS bytes FROM pg_class
                            WHERE relnamespace = to_regnamespace(schema_name) AND relkind = 'r'
                        ) tables
                        WINDOW newer AS (ORDER BY used_at DESC, key)
                    ) ranked
                    WHERE place > 1 AND (place > :count OR total > :bytes)
                )
                FOR UPDATE SKIP LOCKED
            )
        """),
        {"count": MOST_POOLS, "bytes": most_bytes},
    )
    orphans = text("""
        SELECT nspname FROM pg_namespace
        WHERE starts_with(nspname, :prefix) AND nspname NOT IN (SELECT schema_name FROM kept_pool)
    """)
    # Each is dropped with all its locks held, so a few at a time.
    for name in connection.scalars(orphans, {"prefix": SCHEMA_PREFIX}).all()[:8]:
        try:
            with connection.begin_nested():
                connection.execute(
                    text(f'LOCK TABLE "{name}".pool NOWAIT; DROP SCHEMA "{name}" CASCADE')
                )
        except DBAPIError as error:
            if getattr(error.orig, "pgcode", None) not in (errorcodes.LOCK_NOT_AVAILABLE, *_GONE):
                raise
