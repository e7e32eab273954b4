"""Puts sounds and units into corpora and categories, and takes them out."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.store.catalogue import Catalogue
from caterpillar.store.classes import lock_hierarchy
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql
from caterpillar.store.scope import Scope

# Each membership that was given, with each unit that it reaches and each class that it implies.
_REASONS = """
    unit JOIN parent_unit ON parent_unit.child_id = unit.id
    JOIN is_in ON is_in.unit_id = parent_unit.parent_id
    JOIN unit holder ON holder.id = is_in.unit_id
    JOIN descriptor given ON given.id = is_in.descriptor_id
    JOIN is_a ON is_a.child_id = given.id
    LEFT JOIN analysis_run run ON run.id = unit.analysis_run_id
    WHERE (unit.id = holder.id OR unit.analysis_run_id = is_in.analysis_run_id
           OR (is_in.analysis_run_id IS NULL AND run.is_on_demand IS NOT TRUE))
"""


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
    lock_hierarchy(connection, shared=True)
    connection.execute(
        text("""
            INSERT INTO is_in (unit_id, descriptor_id, analysis_run_id)
            SELECT unit.id, corpus.id, :run FROM unit, corpus
            WHERE base_file_id = :sound AND type = 'representant' AND corpus.id = ANY (:classes)
            ON CONFLICT DO NOTHING
        """),
        {"sound": sound_id, "classes": list(class_ids), "run": run_id},
    )


def ids_in_scope(connection: Connection, catalogue: Catalogue, scope: Scope) -> list[int]:
    sql = FeatureSql(catalogue)
    where = scope.where(sql)
    query = f"SELECT ARRAY(SELECT unit.id FROM {sql.tables()} WHERE {where})"
    return list(connection.scalar(text(query)))


def representants(connection: Connection, sound_ids: Sequence[int]) -> dict[int, int]:
    """The unit that stands for each of these sounds that exists."""
    query = text(
        "SELECT sound.id, unit.id FROM sound_file sound JOIN unit ON base_file_id = sound.id"
        " WHERE type = 'representant' AND sound.id = ANY (:ids)"
    )
    return {row[0]: row[1] for row in connection.execute(query, {"ids": list(sound_ids)})}


def sounds_of_segmentations(connection: Connection, run_ids: Sequence[int]) -> dict[int, int]:
    query = text(
        "SELECT run.id, sound.id FROM analysis_run_view run"
        " JOIN sound_file sound ON sound.id = base_file_id"
        " WHERE component = 'segmentation' AND run.id = ANY (:ids)"
    )
    return {row[0]: row[1] for row in connection.execute(query, {"ids": list(run_ids)})}


def lock_files_of(connection: Connection, unit_ids: Sequence[int]) -> None:
    """Keep these units from being deleted until the transaction ends."""
    connection.execute(
        text(f"""
            SELECT FROM base_file
            WHERE id IN (SELECT base_file_id FROM unit WHERE id = ANY ({ids_sql(unit_ids)}))
            ORDER BY id FOR NO KEY UPDATE
        """)
    )


def count_members(connection: Connection, class_id: int) -> int:
    """Units, without representants."""
    query = text("SELECT unit_count FROM corpus_summary WHERE corpus_id = :id")
    return int(connection.scalar(query, {"id": class_id}))


def put_units_in(connection: Connection, class_id: int, unit_ids: Sequence[int]) -> None:
    """A sound brings a corpus one segmentation: its newest, unless the corpus has one already."""
    connection.execute(
        text(f"""
            INSERT INTO is_in (unit_id, descriptor_id, analysis_run_id)
            SELECT unit.id, corpus.id,
                   CASE WHEN unit.type = 'representant' AND corpus.kind = 'corpus' THEN (
                       SELECT max(run.id) FROM analysis_run_view run
                       WHERE run.base_file_id = unit.base_file_id
                         AND component = 'segmentation' AND NOT is_on_demand
                   ) END
            FROM unit, corpus
            WHERE corpus.id = :id AND unit.id = ANY ({ids_sql(unit_ids)}) AND NOT (
                unit.type = 'representant' AND corpus.kind = 'corpus'
                AND EXISTS (SELECT FROM is_in WHERE (unit_id, descriptor_id) = (unit.id, :id))
            )
            ON CONFLICT DO NOTHING
        """),
        {"id": class_id},
    )


def take_units_out(connection: Connection, class_id: int, unit_ids: Sequence[int]) -> None:
    """A sound takes along those of its units that were put in singly."""
    ids = ids_sql(unit_ids)
    connection.execute(
        text(f"""
            DELETE FROM is_in WHERE descriptor_id = :id AND unit_id IN (
                SELECT unnest({ids})
                UNION
                SELECT id FROM unit WHERE base_file_id IN (
                    SELECT base_file_id FROM unit WHERE id = ANY ({ids}) AND type = 'representant'
                )
            )
        """),
        {"id": class_id},
    )


def take_segmentations_out(connection: Connection, class_id: int, run_ids: Sequence[int]) -> None:
    connection.execute(
        text("""
            DELETE FROM is_in WHERE descriptor_id = :id AND (
                analysis_run_id = ANY (:runs)
                OR unit_id IN (SELECT id FROM unit WHERE analysis_run_id = ANY (:runs))
            )
        """),
        {"id": class_id, "runs": list(run_ids)},
    )


def members_among(
    connection: Connection, class_id: int, unit_ids: Sequence[int], run_ids: Sequence[int]
) -> list[int]:
    """Of these units, the units of sounds among them, and the units of these segmentations."""
    ids = ids_sql(unit_ids)
    query = f"""
        SELECT ARRAY(
            SELECT unit_id FROM unit_in_corpus WHERE corpus_id = :id
            INTERSECT (
                SELECT id FROM unit WHERE id = ANY ({ids}) AND type <> 'representant'
                UNION SELECT id FROM unit WHERE analysis_run_id = ANY ({ids_sql(run_ids)})
                UNION SELECT id FROM unit WHERE type <> 'representant' AND base_file_id IN (
                    SELECT base_file_id FROM unit WHERE id = ANY ({ids}) AND type = 'representant'
                )
            )
        )
    """
    return list(connection.scalar(text(query), {"id": class_id}))


def reasons_for(
    connection: Connection, class_id: int, unit_ids: Sequence[int], most: int
) -> Sequence[Row[Any]]:
    """The given memberships through which these units are in a class, the widest first."""
    query = f"""
        SELECT reason.*, sound.name AS sound FROM (
            SELECT given.name AS given_to, holder.id AS unit_id, holder.type AS unit_type,
                   holder.base_file_id AS sound_id, count(DISTINCT unit.id) AS unit_count
            FROM {_REASONS} AND is_a.parent_id = :id AND unit.id = ANY ({ids_sql(unit_ids)})
            GROUP BY given.id, holder.id ORDER BY unit_count DESC, holder.id LIMIT :most
        ) reason JOIN base_file sound ON sound.id = sound_id ORDER BY unit_count DESC, unit_id
    """
    return connection.execute(text(query), {"id": class_id, "most": most}).all()


def classes_of_unit(connection: Connection, unit_id: int) -> Sequence[Row[Any]]:
    """Each class that holds the unit, with the nearest given membership that puts it there."""
    query = f"""
        SELECT class.id, class.name, class.kind, reason.* FROM (
            SELECT DISTINCT ON (is_a.parent_id) is_a.parent_id, given.name AS given_to,
                   holder.id AS given_by_unit_id,
                   holder.id <> unit.id OR is_a.kind <> 'self' AS is_inherited
            FROM {_REASONS} AND unit.id = :id
            ORDER BY is_a.parent_id, is_inherited, is_a.distance, holder.id DESC
        ) reason JOIN descriptor class ON class.id = reason.parent_id
        ORDER BY class.kind DESC, class.name
    """
    return connection.execute(text(query), {"id": unit_id}).all()
