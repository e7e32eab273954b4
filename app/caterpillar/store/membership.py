"""Puts sounds and units into corpora and categories, and takes them out."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.store.access import ACTING, require_own, require_own_units, visible_run_sql
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.class_names import named_sql, stored_name
from caterpillar.store.classes import lock_hierarchy
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql
from caterpillar.store.scope import Scope


def find_or_insert_class(connection: Connection, name: str, kind: str) -> int:
    """The id of a corpus or category that the viewer may fill, which is made if need be."""
    values = {"name": name, "kind": kind}
    find = text(f"""
        SELECT * FROM corpus WHERE kind = :kind AND {named_sql([name])}
        AND (kind = 'corpus' OR is_builtin OR owner_id = {ACTING})
        ORDER BY owner_id = {ACTING} DESC LIMIT 1
    """)
    if (row := connection.execute(find, values).first()) is None:
        insert = "INSERT INTO descriptor (name, kind) VALUES (:name, :kind) ON CONFLICT DO NOTHING"
        connection.execute(text(insert), {**values, "name": stored_name(connection, kind, name)})
        row = connection.execute(find, values).one()
    if not row.is_builtin:
        require_own(connection, row, kind)
    return int(row.id)


def put_sound_in(
    connection: Connection, sound_id: int, class_ids: Sequence[int], run_id: int | None = None
) -> None:
    """Its units inherit the membership: all of them, or those of segmentation `run_id`."""
    if not class_ids:
        return
    require_own_units(connection, list(representants(connection, [sound_id]).values()))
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
        f" AND {visible_run_sql(connection, 'run')}"
    )
    return {row[0]: row[1] for row in connection.execute(query, {"ids": list(run_ids)})}


def lock_files_of(connection: Connection, unit_ids: Sequence[int]) -> None:
    """Keep these units from being deleted until the transaction ends."""
    connection.execute(
        text(f"""
            SELECT FROM base_file
            WHERE id = ANY (ARRAY(
                SELECT DISTINCT base_file_id FROM unit WHERE id = ANY ({ids_sql(unit_ids)})
            ))
            ORDER BY id FOR NO KEY UPDATE
        """)
    )


def count_members(connection: Connection, class_id: int) -> int:
    """Units, without representants."""
    query = text("SELECT unit_count FROM corpus_summary WHERE corpus_id = :id")
    return int(connection.scalar(query, {"id": class_id}))


def put_units_in(connection: Connection, class_id: int, unit_ids: Sequence[int]) -> None:
    """A sound brings a corpus one segmentation: its newest, unless the corpus has one already."""
    require_own_units(connection, unit_ids)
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
    delete = f"""
        DELETE FROM is_in WHERE descriptor_id = :id
        AND unit_id = ANY (ARRAY(SELECT id FROM ({_with_sounds_units(unit_ids)}) named))
    """
    connection.execute(text(delete), {"id": class_id})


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
    query = f"""
        SELECT ARRAY(
            SELECT unit_id FROM unit_in_corpus WHERE corpus_id = :id
            INTERSECT (
                SELECT id FROM ({_with_sounds_units(unit_ids)}) named WHERE type <> 'representant'
                UNION SELECT id FROM unit WHERE analysis_run_id = ANY ({ids_sql(run_ids)})
            )
        )
    """
    return list(connection.scalar(text(query), {"id": class_id}))


def reasons_for(
    connection: Connection, class_id: int, unit_ids: Sequence[int], most: int
) -> Sequence[Row[Any]]:
    """The given memberships through which these units are in a class, the widest first."""
    query = f"""
        SELECT holder_id AS unit_id, holder_type AS unit_type, base_file_id AS sound_id,
               (SELECT name FROM base_file WHERE id = base_file_id) AS sound,
               (SELECT name FROM corpus WHERE id = given_id) AS given_to,
               count(DISTINCT unit_id) AS unit_count
        FROM ({_reasons(unit_ids)}) reason
        WHERE class_id = :id AND given_id IN (SELECT id FROM corpus)
        GROUP BY holder_id, holder_type, base_file_id, given_id
        ORDER BY unit_count DESC, holder_id, given_id LIMIT :most
    """
    return connection.execute(text(query), {"id": class_id, "most": most}).all()


def classes_of_unit(connection: Connection, unit_id: int) -> Sequence[Row[Any]]:
    """Each class that holds the unit, with the nearest given membership that puts it there."""
    query = f"""
        SELECT DISTINCT ON (class.kind, class.name) class.id, class.name, class.kind,
               given.name AS given_to, holder_id AS given_by_unit_id,
               holder_id <> unit_id OR given_id <> class_id AS is_inherited
        FROM ({_reasons([unit_id])}) reason
        JOIN corpus class ON class.id = class_id JOIN corpus given ON given.id = given_id
        ORDER BY class.kind DESC, class.name, is_inherited, distance, holder_id DESC
    """
    return connection.execute(text(query)).all()


def _with_sounds_units(unit_ids: Sequence[int]) -> str:
    """A query of these units, and of all units of the sounds that some of them stand for."""
    ids = ids_sql(unit_ids)
    return f"""
        SELECT id, type FROM unit WHERE id = ANY ({ids})
        UNION
        SELECT id, type FROM unit WHERE base_file_id = ANY (ARRAY(
            SELECT base_file_id FROM unit WHERE id = ANY ({ids}) AND type = 'representant'
        ))
    """


def _reasons(unit_ids: Sequence[int]) -> str:
    """A query of each membership that reaches each of these units, with each class it implies."""
    # OFFSET 0 keeps these index lookups per unit, whatever stale statistics say.
    return f"""
        SELECT unit.id AS unit_id, holder.id AS holder_id, holder.type AS holder_type,
               unit.base_file_id, is_a.child_id AS given_id, is_a.parent_id AS class_id,
               is_a.distance
        FROM (SELECT * FROM unit WHERE id = ANY ({ids_sql(unit_ids)}) OFFSET 0) unit,
             LATERAL (SELECT parent_id FROM parent_unit WHERE child_id = unit.id OFFSET 0) link,
             LATERAL (SELECT * FROM is_in WHERE unit_id = link.parent_id OFFSET 0) is_in,
             LATERAL (SELECT id, type FROM unit WHERE id = is_in.unit_id OFFSET 0) holder,
             LATERAL (SELECT * FROM is_a WHERE child_id = is_in.descriptor_id OFFSET 0) is_a
        WHERE unit.id = holder.id OR unit.analysis_run_id = is_in.analysis_run_id
           OR (is_in.analysis_run_id IS NULL AND NOT EXISTS (
               SELECT FROM analysis_run WHERE id = unit.analysis_run_id AND is_on_demand
           ))
    """
