"""Which of a corpus's segmentations a selection uses."""

from collections.abc import Sequence

from sqlalchemy import Connection, text

from caterpillar.analysis.segmentation import Segmentation
from caterpillar.store.literals import ids_sql, text_sql
from caterpillar.store.scope import NO_REPRESENTANTS, OF_SOUNDS, Scope

PREFERRED_TYPES: tuple[str, ...] = ("grain", "segment", "note", "phone", "whole")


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


def runs_cut_like(
    connection: Connection, sound_ids: Sequence[int], segmentation: Segmentation
) -> dict[int, int]:
    """By sound, a run that cut it just so, if there is one."""
    rows = connection.execute(
        text(f"""
            SELECT base_file_id, min(id) AS id FROM analysis_run_view
            WHERE base_file_id = ANY ({ids_sql(sound_ids)}) AND component = 'segmentation'
              AND arguments = :arguments AND version = :version AND NOT is_edited
            GROUP BY base_file_id
        """),
        {"arguments": str(segmentation), "version": str(segmentation.version)},
    )
    return {row.base_file_id: row.id for row in rows}


def covered_by(scope: Scope, run_ids: Sequence[int]) -> Scope:
    """In place of the scope's units, those of these runs whose middles lie within them."""
    covered = f"""unit.id IN (
        SELECT cut.id FROM (
            SELECT unit.base_file_id,
                   range_agg(numrange(unit.start_time::numeric, unit.end_time::numeric)) AS spans
            FROM unit JOIN base_file sound ON sound.id = unit.base_file_id
            WHERE {" AND ".join(scope.conditions)} GROUP BY 1
        ) held JOIN unit cut USING (base_file_id)
        WHERE cut.analysis_run_id = ANY ({ids_sql(run_ids)})
          AND spans @> ((cut.start_time + cut.end_time) / 2)::numeric
    )"""
    # Units that are cut for a recipe are in no category, so their sounds' categories count.
    member = """coalesce((
        SELECT whole.id FROM analysis_run run JOIN unit whole USING (base_file_id)
        WHERE run.id = unit.analysis_run_id AND run.is_on_demand AND whole.type = 'representant'
    ), unit.id)"""
    return Scope((OF_SOUNDS, NO_REPRESENTANTS, covered), scope.filters, member)
