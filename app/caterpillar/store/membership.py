"""Puts sounds into corpora and categories."""

from collections.abc import Sequence

from sqlalchemy import Connection, text


def find_or_insert_class(connection: Connection, name: str, kind: str) -> int:
    """The id of a corpus or category, which is made if need be."""
    values = {"name": name, "kind": kind}
    find = text("SELECT id FROM descriptor WHERE (name, kind) = (:name, :kind)")
    insert = text(
        "INSERT INTO descriptor (name, kind) VALUES (:name, :kind)"
        " ON CONFLICT DO NOTHING RETURNING id"
    )
    return int(
        connection.scalar(find, values)
        or connection.scalar(insert, values)
        or connection.scalar(find, values)
    )


def put_sound_in(
    connection: Connection, sound_id: int, class_ids: Sequence[int], run_id: int | None = None
) -> None:
    """Its units inherit the membership: all of them, or those of segmentation `run_id`."""
    if not class_ids:
        return
    connection.execute(
        text("""
            INSERT INTO is_in (unit_id, descriptor_id, analysis_run_id)
            SELECT unit.id, corpus.id, :run FROM unit, corpus
            WHERE base_file_id = :sound AND type = 'representant' AND corpus.id = ANY (:classes)
            ON CONFLICT DO NOTHING
        """),
        {"sound": sound_id, "classes": list(class_ids), "run": run_id},
    )
