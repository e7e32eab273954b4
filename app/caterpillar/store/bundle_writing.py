"""Stores what a bundle says of a sound. It takes no advisory lock for each, of which few fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, text

from caterpillar.analysis.segmentation import Cuts
from caterpillar.formats.bundles.documents import AudioFacts, BundledSegmentation, BundledSound
from caterpillar.store import loading, runs
from caterpillar.store.bundle_reading import UNIT_ORDER
from caterpillar.store.literals import ids_sql

CREDITS = ("author", "licence", "origin", "comment")


def find_or_insert_sound(
    connection: Connection, corpus_id: int, name: str, sound: BundledSound, audio: AudioFacts
) -> tuple[int, bool]:
    """That of the corpus's owner with these bytes and this name, and whether it is new."""
    values = {"corpus": corpus_id, "name": name, **sound.audio.model_dump(), **audio.model_dump()}
    owner = "(SELECT owner_id FROM descriptor WHERE id = :corpus)"
    found = connection.scalar(
        text(f"""
            SELECT id FROM base_file
            WHERE (kind, name, content_hash, owner_id) = ('sound', :name, :hash, {owner})
            ORDER BY id LIMIT 1 FOR NO KEY UPDATE
        """),
        values,
    )
    sound_id = found or connection.scalar(
        text(f"""
            INSERT INTO base_file (kind, name, content_hash, size, owner_id)
            VALUES ('sound', :name, :hash, :size, {owner}) RETURNING id
        """),
        values,
    )
    connection.execute(
        text("""
            UPDATE base_file
            SET (format, sample_rate, channels, bits, sample_type, sample_count, duration) = (
                :format, :sample_rate, :channels, :bits, :sample_type, :sample_count, :duration
            ) WHERE id = :id AND duration IS NULL
        """),
        {**values, "id": sound_id, "duration": audio.sample_count / audio.sample_rate},
    )
    return sound_id, found is None


def follow_credits(
    connection: Connection, sound_id: int, before: dict[str, Any], now: dict[str, Any]
) -> None:
    """What was changed here since `before` was received stays."""
    for name in CREDITS:
        if now[name] != before.get(name):
            connection.execute(
                text(f"""
                    UPDATE base_file SET {name} = :now
                    WHERE id = :id AND coalesce({name}, '') IN ('', :before)
                """),
                {"id": sound_id, "now": now[name], "before": before.get(name)},
            )


def curves_run(connection: Connection, sound_id: int, version: str) -> int | None:
    query = text("""
        SELECT max(id) FROM analysis_run_view
        WHERE (base_file_id, component, version) = (:sound, 'curves', :version)
          AND feature_file_id IS NOT NULL
    """)
    found: int | None = connection.scalar(query, {"sound": sound_id, "version": version})
    return found


def find_segmentation(
    connection: Connection, sound_id: int, bundled: BundledSegmentation
) -> tuple[int, list[int]] | None:
    """A run with just these units, and their ids."""
    rows = connection.execute(
        text(f"""
            SELECT run.id, units.* FROM analysis_run_view run, LATERAL (
                SELECT array_agg(id) AS ids, array_agg(start_time) AS starts,
                       array_agg(end_time) AS ends, array_agg(type) AS types,
                       array_agg(label) AS labels
                FROM (SELECT * FROM unit WHERE analysis_run_id = run.id ORDER BY {UNIT_ORDER}) unit
            ) units
            WHERE (base_file_id, component, arguments) = (:sound, 'segmentation', :segment)
              AND NOT is_on_demand ORDER BY run.id DESC
        """),
        {"sound": sound_id, "segment": bundled.segment},
    )
    wanted = (bundled.starts, bundled.ends, bundled.types, bundled.labels)
    return next(((row.id, row.ids) for row in rows if tuple(row[2:]) == wanted), None)


def insert_segmentation(
    connection: Connection, sound_id: int, bundled: BundledSegmentation
) -> tuple[int, list[int]]:
    program = runs.find_or_insert_program(
        connection, "segmentation", bundled.version, bundled.segment
    )
    run_id = runs.insert_run(connection, sound_id, program)
    connection.execute(
        text("UPDATE analysis_run SET is_edited = :edited, sidecar_hash = :hash WHERE id = :id"),
        {"id": run_id, "edited": bundled.is_edited, "hash": bundled.sidecar_hash},
    )
    cuts = Cuts(
        np.array(bundled.starts),
        np.array(bundled.ends),
        bundled.types,
        np.array(bundled.confidences, np.float32),
        bundled.labels,
        np.array(bundled.next_pairs, np.int64).reshape(-1, 2),
        np.array(bundled.parent_pairs, np.int64).reshape(-1, 2),
    )
    return run_id, loading.insert_units(connection, sound_id, run_id, cuts).tolist()


def insert_memberships(
    connection: Connection, class_id: int, unit_ids: Sequence[int], run_id: int | None
) -> list[int]:
    """Gives the ids of the rows that were not there yet."""
    query = text(f"""
        INSERT INTO is_in (unit_id, descriptor_id, analysis_run_id)
        SELECT unnest({ids_sql(unit_ids)}), :class, :run ON CONFLICT DO NOTHING RETURNING id
    """)
    return list(connection.scalars(query, {"class": class_id, "run": run_id}))


def delete_memberships(connection: Connection, row_ids: Sequence[int]) -> None:
    if row_ids:
        connection.execute(text(f"DELETE FROM is_in WHERE id = ANY ({ids_sql(row_ids)})"))


def delete_unused_runs(connection: Connection, run_ids: Sequence[int]) -> list[str]:
    """But no segmentation with a unit in a corpus. Gives the hashes of the curves that went."""
    if not run_ids:
        return []
    file_ids = connection.scalars(
        text(f"""
            DELETE FROM analysis_run run WHERE id = ANY ({ids_sql(run_ids)}) AND NOT EXISTS (
                SELECT FROM unit JOIN unit_in_corpus ON unit_id = unit.id
                JOIN descriptor ON descriptor.id = corpus_id AND kind = 'corpus'
                WHERE analysis_run_id = run.id
            ) RETURNING feature_file_id
        """)
    ).all()
    files = ids_sql(filter(None, file_ids))
    return list(
        connection.scalars(
            text(f"DELETE FROM base_file WHERE id = ANY ({files}) RETURNING content_hash")
        )
    )


def is_in_any_corpus(connection: Connection, sound_id: int) -> bool:
    query = text("""
        SELECT EXISTS (
            SELECT FROM unit JOIN is_in ON unit_id = unit.id
            JOIN descriptor ON descriptor.id = descriptor_id AND kind = 'corpus'
            WHERE base_file_id = :sound
        )
    """)
    return bool(connection.scalar(query, {"sound": sound_id}))


def describe_class(connection: Connection, class_id: int, description: str) -> Row[Any]:
    """Gives it the description unless it has one. Gives its row, with `has_parents`."""
    connection.execute(
        text("""
            UPDATE descriptor SET description = :text
            WHERE id = :id AND description = '' AND :text <> '' AND NOT is_builtin
        """),
        {"id": class_id, "text": description},
    )
    query = text("""
        SELECT *, EXISTS (SELECT FROM is_a WHERE child_id = :id AND kind = 'given') AS has_parents
        FROM descriptor WHERE id = :id
    """)
    return connection.execute(query, {"id": class_id}).one()
