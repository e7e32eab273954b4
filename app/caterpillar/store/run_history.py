"""Which analyses have been run, and which sounds are behind."""

from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.store.access import visible_run_sql
from caterpillar.store.scope import Scope


def list_programs(connection: Connection, after_id: int, count: int) -> list[Row[Any]]:
    query = text(f"""
        SELECT *, (
            SELECT coalesce(jsonb_object_agg(descriptor, version), '{{}}')
            FROM analyses_view WHERE feature_analysis_id = program.id
        ) AS descriptors
        FROM feature_analysis program WHERE id > :after AND (sees_all() OR EXISTS (
            SELECT FROM analysis_run_view run
            WHERE feature_analysis_id = program.id AND {visible_run_sql(connection, "run")}
        )) ORDER BY id LIMIT :count
    """)
    return list(connection.execute(query, {"after": after_id, "count": count}))


def list_runs(connection: Connection, file_id: int, after_id: int, count: int) -> list[Row[Any]]:
    query = text(
        "SELECT *, feature_analysis_id AS analysis_id FROM analysis_run_view run"
        f" WHERE base_file_id = :file AND {visible_run_sql(connection, 'run')}"
        " AND id > :after ORDER BY id LIMIT :count"
    )
    return list(connection.execute(query, {"file": file_id, "after": after_id, "count": count}))


def analysed_sounds(connection: Connection, scope: Scope, version: str) -> dict[int, bool]:
    """For each sound with curves, whether any of its units has values from another version."""
    query = text(f"""
        SELECT base_file_id, bool_or(
            version <> :version AND EXISTS (SELECT FROM unit_summary WHERE analysis_run_id = run.id)
        )
        FROM analysis_run_view run
        WHERE component = 'curves' AND base_file_id IN (
            SELECT sound.id FROM unit JOIN base_file sound ON sound.id = unit.base_file_id
            WHERE {" AND ".join(scope.conditions)}
        )
        GROUP BY 1 ORDER BY 1
    """)
    return {row[0]: row[1] for row in connection.execute(query, {"version": version})}


def retire_curves(connection: Connection, file_id: int, current_run_id: int) -> list[str]:
    """Delete what older runs computed. The runs stay on record. Gives the hashes let go of."""
    values = {"file": file_id, "run": current_run_id}
    older = (
        "SELECT id FROM analysis_run_view"
        " WHERE base_file_id = :file AND component = 'curves' AND id <> :run"
    )
    for table in ("unit_summary", "unit_detail"):
        connection.execute(text(f"DELETE FROM {table} WHERE analysis_run_id IN ({older})"), values)
    feature_file_ids = connection.scalars(
        text(f"SELECT feature_file_id FROM analysis_run WHERE id IN ({older})"), values
    ).all()
    connection.execute(
        text(f"UPDATE analysis_run SET feature_file_id = NULL WHERE id IN ({older})"), values
    )
    unused = text("""
        DELETE FROM base_file WHERE id = ANY (CAST(:ids AS bigint[]))
        AND NOT EXISTS (SELECT FROM analysis_run WHERE feature_file_id = base_file.id)
        RETURNING content_hash
    """)
    return list(connection.scalars(unused, {"ids": list(feature_file_ids)}))
