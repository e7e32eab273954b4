"""Which of a corpus's segmentations a selection uses when its recipe names no unit types."""

from collections.abc import Sequence

from sqlalchemy import Connection, text

from caterpillar.store.literals import ids_sql, text_sql
from caterpillar.store.scope import Scope

PREFERRED_TYPES = ("grain", "segment", "note", "phone", "whole")


def one_cut_per_sound(
    connection: Connection, scope: Scope, preferred: Sequence[str] = PREFERRED_TYPES
) -> Scope:
    """Of each sound, the units of the most preferred type, from the newest run that made any."""
    rows = connection.execute(
        text(f"""
            SELECT DISTINCT ON (file_id) run_id, type FROM (
                SELECT DISTINCT base_file_id AS file_id, analysis_run_id AS run_id, unit.type
                FROM unit JOIN base_file sound ON sound.id = unit.base_file_id
                WHERE {" AND ".join(scope.conditions)}
            ) cut
            ORDER BY file_id, array_position(ARRAY[{", ".join(map(text_sql, preferred))}], type),
                     run_id DESC, type
        """)
    ).all()
    alternatives = [
        f"(unit.type = {text_sql(type_)}"
        f" AND unit.analysis_run_id = ANY ({ids_sql(r.run_id for r in rows if r.type == type_)}))"
        for type_ in sorted({row.type for row in rows})
    ]
    return scope.narrowed(f"({' OR '.join(alternatives or ['false'])})")


def unit_types_in(connection: Connection, scope: Scope) -> list[str]:
    query = (
        "SELECT DISTINCT unit.type FROM unit JOIN base_file sound ON sound.id = unit.base_file_id"
        f" WHERE {' AND '.join(scope.conditions)} ORDER BY 1"
    )
    return list(connection.scalars(text(query)))
