"""Looks for rows that should not be as they are."""

from sqlalchemy import Connection, text

from caterpillar.store.blob_references import REFERENCES


def needed_blobs(connection: Connection) -> dict[str, str]:
    """By hash, something that refers to it. Without those that a lazy pull has left elsewhere."""
    named = {
        ("base_file", "content_hash"): "kind || ' ' || quote_literal(name)",
        ("base_file", "original_hash"): "'the original of ' || quote_literal(name)",
        ("base_file", "backing_hash"): "'the backing track of ' || quote_literal(name)",
    }
    uses = " UNION ALL ".join(
        f"SELECT {column} AS hash, {named.get((table, column), repr(table))} AS use FROM {table}"
        for table, column in REFERENCES
    )
    query = f"""
        SELECT hash, (array_agg(use ORDER BY use NOT LIKE 'sound %', use))[1]
        FROM ({uses}) uses
        WHERE hash IS NOT NULL AND NOT EXISTS (SELECT FROM remote_blob WHERE content_hash = hash)
        GROUP BY hash ORDER BY hash
    """
    return {row[0]: row[1] for row in connection.execute(text(query))}


def row_faults(connection: Connection) -> list[str]:
    undescribed = text("""
        SELECT sound.name, count(*) FROM unit JOIN base_file sound ON sound.id = base_file_id
        WHERE kind = 'sound' AND type <> 'representant'
          AND NOT EXISTS (SELECT FROM unit_summary WHERE unit_id = unit.id)
        GROUP BY sound.id ORDER BY sound.id
    """)
    faults = [
        f"{count:,} units of '{name}' have no values."
        for name, count in connection.execute(undescribed)
    ]
    out_of_step = connection.scalar(
        text("""
            SELECT count(*) FROM corpus_units meant
            FULL JOIN unit_in_corpus kept USING (corpus_id, unit_id)
            WHERE meant.unit_id IS NULL OR kept.unit_id IS NULL
        """)
    )
    stranded = text("""
        SELECT id FROM job WHERE status IN ('queued', 'running')
        EXCEPT SELECT (args ->> 'job_id')::bigint FROM procrastinate_jobs ORDER BY 1
    """)
    faults += [f"No worker will get job {id}: cancel it." for id in connection.scalars(stranded)]
    return [*faults, *([f"{out_of_step:,} memberships are out of step."] if out_of_step else [])]
