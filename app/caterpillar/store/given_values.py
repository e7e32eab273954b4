"""Static values that users give, and their way to the units."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.selection.features import KnownDescriptor
from caterpillar.store import loading, runs, sounds
from caterpillar.store.access import require_own, visible_unit_sql

COMPONENT = "import"

Value = float | str | Sequence[float | None] | None
"""A number (1 or 0 for a boolean), a text or a symbol's name, a vector, or no value."""


@dataclass(frozen=True, slots=True)
class Given:
    """A value for one unit, for a span in seconds, or else for a whole file."""

    value: Value
    unit_id: int | None = None
    start: float | None = None
    end: float | None = None


# Spans meet units second by second, which spares comparing every span with every unit.
_DERIVE = text("""
    WITH given AS MATERIALIZED (
        SELECT given_value.* FROM given_value JOIN analysis_run run ON run.id = analysis_run_id
        WHERE base_file_id = :file AND (:run IS NULL OR run.id = :run)
    ), own AS MATERIALIZED (
        SELECT id, type, (start_time + end_time) / 2 AS middle FROM unit WHERE base_file_id = :file
    ), seconds AS MATERIALIZED (
        SELECT given.*, generate_series(floor(start_time)::int, floor(end_time)::int) AS second
        FROM given WHERE start_time IS NOT NULL
    ), reached AS (
        SELECT unit_id, id, 0::float8 extent, analysis_run_id, descriptor_id, number, text, vector
        FROM given WHERE unit_id IS NOT NULL
        UNION ALL
        SELECT own.id, given.id, 'infinity', analysis_run_id, descriptor_id, number, text, vector
        FROM given, own WHERE unit_id IS NULL AND start_time IS NULL
        UNION ALL
        SELECT own.id, seconds.id, end_time - start_time, analysis_run_id, descriptor_id,
               number, text, vector
        FROM seconds JOIN own ON floor(middle)::int = second
        WHERE start_time <= middle AND middle < end_time AND type <> 'representant'
    )
    INSERT INTO unit_detail (unit_id, analysis_run_id, descriptor_id, number, text, characteristics)
    SELECT DISTINCT ON (unit_id, descriptor_id)
           unit_id, analysis_run_id, descriptor_id, number, text, vector
    FROM reached ORDER BY unit_id, descriptor_id, analysis_run_id DESC, extent, id DESC
    ON CONFLICT (unit_id, descriptor_id) DO UPDATE
    SET (analysis_run_id, number, text, characteristics)
        = (excluded.analysis_run_id, excluded.number, excluded.text, excluded.characteristics)
    WHERE excluded.analysis_run_id > unit_detail.analysis_run_id
""")


def give_values(
    connection: Connection, file_id: int, descriptor: KnownDescriptor, given: Sequence[Given]
) -> int:
    """Record one run of static values on a file, and pass them to its units. Gives the run."""
    numbers = symbol_numbers(connection, descriptor, given)
    run_id = insert_import_run(connection, file_id, descriptor)
    record_values(connection, run_id, descriptor, given, numbers)
    connection.execute(_DERIVE, {"file": file_id, "run": run_id})
    return run_id


def record_values(
    connection: Connection,
    run_id: int,
    descriptor: KnownDescriptor,
    given: Sequence[Given],
    symbols: dict[str, int],
) -> None:
    """Add values to a run. They reach the units with `inherit_values`."""
    rows = [
        {"unit_id": item.unit_id, "start_time": item.start, "end_time": item.end}
        | _columns(item.value, descriptor, symbols)
        for item in given
    ]
    loading.prepare_for_loading(connection)
    connection.execute(
        text("""
            INSERT INTO given_value (analysis_run_id, descriptor_id, unit_id, start_time, end_time,
                                     number, text, vector)
            SELECT :run, :descriptor, unit_id, start_time, end_time, number, text, vector
            FROM json_populate_recordset(NULL::given_value, :rows)
        """),
        {"run": run_id, "descriptor": descriptor.id, "rows": json.dumps(rows)},
    )


def inherit_values(connection: Connection, file_id: int) -> None:
    """Derive the units' given values anew, after units were cut or moved, or a run deleted."""
    run_ids = connection.scalars(
        text(
            "SELECT id FROM analysis_run run WHERE base_file_id = :file"
            " AND EXISTS (SELECT FROM given_value WHERE analysis_run_id = run.id)"
        ),
        {"file": file_id},
    ).all()
    if run_ids:
        forget = text("DELETE FROM unit_detail WHERE analysis_run_id = ANY (:runs)")
        connection.execute(forget, {"runs": run_ids})
        connection.execute(_DERIVE, {"file": file_id, "run": None})


def insert_import_run(
    connection: Connection,
    file_id: int,
    descriptor: KnownDescriptor,
    feature_file_id: int | None = None,
) -> int:
    """Takes the file's lock, so that runs take effect in the order of their ids."""
    require_own(connection, sounds.get_file(connection, file_id, lock=True), "sound")
    name, version = descriptor.name, str(descriptor.id)
    program_id = runs.find_or_insert_program(connection, COMPONENT, version, name, {name: 1})
    return runs.insert_run(connection, file_id, program_id, feature_file_id=feature_file_id)


def forget_characteristics(connection: Connection, file_id: int, descriptor_id: int) -> None:
    """Delete what was computed from a curve that has been replaced."""
    connection.execute(
        text(
            "DELETE FROM unit_detail USING unit WHERE unit.id = unit_id"
            " AND base_file_id = :file AND descriptor_id = :descriptor"
        ),
        {"file": file_id, "descriptor": descriptor_id},
    )


def find_units(connection: Connection, unit_ids: Sequence[int]) -> dict[int, Row[Any]]:
    """Those of the units that exist, by id, with `base_file_id` and the name `file`."""
    query = text(
        "SELECT id, base_file_id, file FROM unit_view"
        f" WHERE id = ANY (:ids) AND {visible_unit_sql(connection, 'unit_view.id')}"
    )
    return {row.id: row for row in connection.execute(query, {"ids": list(map(int, unit_ids))})}


def _columns(value: Value, descriptor: KnownDescriptor, symbols: dict[str, int]) -> dict[str, Any]:
    if value is None:
        return {}
    if isinstance(value, str):
        return {"text": value, "number": symbols.get(value)}
    numbers: Any = value
    if descriptor.width > 1:
        return {"vector": [_number(item) for item in numbers]}
    return {"number": _number(numbers)}


def _number(value: float | None) -> float | None:
    return None if value is None or value != value else float(value)


def symbol_numbers(
    connection: Connection, descriptor: KnownDescriptor, given: Sequence[Given]
) -> dict[str, int]:
    """Symbols are numbered from 1 as they first occur."""
    if descriptor.datatype != "symbol":
        return {}
    names = list(dict.fromkeys(item.value for item in given if isinstance(item.value, str)))
    values = {"id": descriptor.id, "names": names}
    known = text(
        "SELECT name, number FROM symbol WHERE descriptor_id = :id AND name = ANY (:names)"
    )
    if len(connection.execute(known, values).all()) < len(names):
        sounds.lock_name(connection, f"symbols {descriptor.id}")
        connection.execute(
            text("""
                INSERT INTO symbol (descriptor_id, number, name)
                SELECT :id, row_number() OVER (ORDER BY place)
                       + (SELECT coalesce(max(number), 0) FROM symbol WHERE descriptor_id = :id),
                       name
                FROM unnest(CAST(:names AS text[])) WITH ORDINALITY new (name, place)
                WHERE name NOT IN (SELECT name FROM symbol WHERE descriptor_id = :id)
            """),
            values,
        )
    return {row.name: row.number for row in connection.execute(known, values)}
