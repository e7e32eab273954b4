"""Note units with what their score says of them."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

_PAGE = text("""
    SELECT unit.id, unit.analysis_run_id AS segmentation_id, start_time AS start, end_time AS "end",
           label, confidence, written.*,
           ARRAY(
               SELECT category.name FROM is_in
               JOIN category ON category.id = is_in.descriptor_id
               JOIN is_a ON child_id = category.id
               JOIN category aspect ON aspect.id = parent_id AND aspect.name = 'articulation'
               WHERE unit_id = unit.id ORDER BY 1
           ) AS articulations
    FROM unit, LATERAL (
        SELECT max(number) FILTER (WHERE name = 'score_time') AS score_time,
               max(number) FILTER (WHERE name = 'midi_pitch') AS midi_pitch,
               max(number) FILTER (WHERE name = 'midi_velocity') AS midi_velocity,
               max(number) FILTER (WHERE name = 'polyphony') AS polyphony,
               max(text) FILTER (WHERE name = 'lyrics') AS lyrics
        FROM unit_detail JOIN descriptor ON descriptor.id = descriptor_id WHERE unit_id = unit.id
    ) written
    WHERE unit.analysis_run_id = :run AND type = 'note' AND unit.id > :after
    ORDER BY unit.id LIMIT :count
""")


def page_of_notes(
    connection: Connection, run_id: int, after_id: int, count: int
) -> Sequence[Row[Any]]:
    return connection.execute(_PAGE, {"run": run_id, "after": after_id, "count": count}).all()
