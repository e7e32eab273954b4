"""Which sounds have changed since a snapshot."""

from sqlalchemy import Connection, text

UNSEEN = """xid >= pg_snapshot_xmin(:snapshot)::text::bigint
    AND NOT pg_visible_in_snapshot(xid::text::xid8, :snapshot)"""
"""The rows of `sound_change` that the parameter `snapshot` does not see."""


def current_snapshot(connection: Connection) -> str:
    return str(connection.scalar(text("SELECT pg_current_snapshot()::text")))


def changed_since(connection: Connection, snapshot: str) -> set[int] | None:
    """Ids of sounds, deleted ones too. None if any may have changed."""
    query = text(f"""
        SELECT DISTINCT base_file_id FROM sound_change
        WHERE {UNSEEN}
          AND (SELECT kind <> 'sound' FROM base_file WHERE id = base_file_id) IS NOT TRUE
    """)
    changed = set(connection.scalars(query, {"snapshot": snapshot}))
    return None if 0 in changed else changed


def has_deletions_since(connection: Connection, snapshot: str) -> bool:
    """Of a sound, or of the curves that it had before it was cleaned or analysed again."""
    query = text(f"""
        SELECT EXISTS (
            SELECT FROM sound_change WHERE {UNSEEN} AND base_file_id <> 0
              AND NOT EXISTS (SELECT FROM base_file WHERE id = base_file_id)
        )
    """)
    return bool(connection.scalar(query, {"snapshot": snapshot}))


def prune_changes(connection: Connection) -> None:
    """A day's rows stay for pools that are still being built. Later ids came with a dump."""
    connection.execute(
        text("""
            DELETE FROM sound_change WHERE (xid, base_file_id) IN (
                SELECT xid, base_file_id FROM sound_change
                WHERE created_at < now() - interval '1 day' AND (
                    xid < ALL (SELECT split_part(snapshot, ':', 1)::bigint FROM kept_pool)
                    OR xid > pg_snapshot_xmax(pg_current_snapshot())::text::bigint
                )
                FOR UPDATE SKIP LOCKED
            )
        """)
    )
