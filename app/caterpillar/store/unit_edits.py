"""Reads a segmentation's units for editing, and writes back what changed."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.analysis.segmentation.editing import Layout, Piece
from caterpillar.errors import NotFoundError
from caterpillar.store.access import visible_unit_sql


def get_unit(connection: Connection, unit_id: int) -> Row[Any]:
    """A unit of a sound; those of targets are not for editing."""
    query = text(
        "SELECT unit.* FROM unit JOIN sound_file sound ON sound.id = base_file_id"
        f" WHERE unit.id = :id AND {visible_unit_sql(connection, 'unit.id')}"
    )
    if (row := connection.execute(query, {"id": unit_id}).first()) is None:
        raise NotFoundError(f"There is no unit {unit_id}.", received=unit_id)
    return row


def read_pieces(connection: Connection, run_id: int) -> dict[int, Piece]:
    """By id, in order of time."""
    values = {"run": run_id}
    parents = defaultdict(set)
    links = text(
        "SELECT child_id, parent_id FROM unit JOIN parent_unit ON child_id = unit.id"
        " WHERE analysis_run_id = :run AND kind = 'given'"
    )
    for child, parent in connection.execute(links, values):
        parents[child].add(parent)
    units = text(
        "SELECT id, start_time, end_time, type, label FROM unit WHERE analysis_run_id = :run"
        " ORDER BY start_time, end_time, id"
    )
    return {
        id: Piece(start, end, kind, label, frozenset(parents.get(id, ())))
        for id, start, end, kind, label in connection.execute(units, values)
    }


def write_layout(
    connection: Connection, sound_id: int, run_id: int, layout: Layout
) -> dict[int, int]:
    """Gives the unit id for each key of a piece that is new or changed."""
    removed = list(layout.original.keys() - layout.pieces.keys())
    connection.execute(text("DELETE FROM unit WHERE id = ANY (:ids)"), {"ids": removed})
    insert = text(
        "INSERT INTO unit (base_file_id, analysis_run_id, start_time, end_time, type, label)"
        " VALUES (:sound, :run, :start, :end, :type, :label) RETURNING id"
    )
    update = text(
        "UPDATE unit SET (start_time, end_time, type, label) = (:start, :end, :type, :label)"
        " WHERE id = :id RETURNING id"
    )
    ids = {}
    for key, piece in layout.changed().items():
        values = {**piece._asdict(), "id": key, "sound": sound_id, "run": run_id}
        ids[key] = connection.scalar(update if key in layout.original else insert, values)
    _link_parents(connection, layout, ids)
    _link_neighbours(connection, layout, ids)
    _forget_values(connection, [key for key in ids if any(layout.shifted_ends(key))])
    return ids


def _link_parents(connection: Connection, layout: Layout, ids: dict[int, int]) -> None:
    """A link only ever ends with its unit, so there are none to delete."""
    link = text(
        "INSERT INTO parent_unit (child_id, parent_id) VALUES (:child, :parent)"
        " ON CONFLICT DO NOTHING"
    )
    for key, child in ids.items():
        known = layout.original[key].parents if key in layout.original else frozenset()
        for parent in layout.pieces[key].parents - known:
            connection.execute(link, {"child": child, "parent": ids.get(parent, parent)})


def _link_neighbours(connection: Connection, layout: Layout, ids: dict[int, int]) -> None:
    """Links at an end that stays where it was are left alone."""
    shifted = {key: layout.shifted_ends(key) for key in ids}
    starts = {key for key in ids if shifted[key][0]}
    ends = {key for key in ids if shifted[key][1]}
    connection.execute(
        text("DELETE FROM next_unit WHERE next_id = ANY (:starts) OR previous_id = ANY (:ends)"),
        {"starts": list(starts), "ends": list(ends)},
    )
    link = text("INSERT INTO next_unit (previous_id, next_id) VALUES (:previous, :next)")
    for first, second in layout.touching():
        if first in ends or second in starts:
            pair = {"previous": ids.get(first, first), "next": ids.get(second, second)}
            connection.execute(link, pair)


def _forget_values(connection: Connection, unit_ids: Collection[int]) -> None:
    """All that comes from curves. Static values that a user gave stay."""
    connection.execute(
        text("""
            WITH summaries AS (DELETE FROM unit_summary WHERE unit_id = ANY (:ids))
            DELETE FROM unit_detail USING descriptor
            WHERE unit_id = ANY (:ids) AND descriptor.id = descriptor_id
              AND (is_dynamic OR is_builtin)
        """),
        {"ids": list(unit_ids)},
    )
