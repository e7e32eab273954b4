"""The phones of a corpus's sounds, and which segmentations hold them."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.analysis.segmentation.spoken import PREDICTED, SPEECH
from caterpillar.analysis.segmentation.unit_types import PHONE
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.scope import Scope


def read_phones(connection: Connection, catalogue: Catalogue, scope: Scope) -> Sequence[Row[Any]]:
    """A row for each sound, with arrays in order of time.

    Of several segmentations it takes given labels before predicted ones, and then the newest.
    Predicted labels count as given once somebody has edited them.
    """
    sql = FeatureSql(catalogue)
    where = scope.of_types([PHONE]).where(sql)
    query = f"""
        SELECT DISTINCT ON (run.base_file_id) run.base_file_id AS sound_id, cut.*,
               run.arguments = '{PREDICTED.name}' AND NOT run.is_edited AS is_predicted
        FROM (
            SELECT unit.analysis_run_id AS run_id,
                   array_agg(unit.id ORDER BY unit.start_time, unit.id) AS unit_ids,
                   array_agg(unit.label ORDER BY unit.start_time, unit.id) AS phones,
                   array_agg(unit.start_time ORDER BY unit.start_time, unit.id) AS starts,
                   array_agg(unit.end_time ORDER BY unit.start_time, unit.id) AS ends
            FROM {sql.tables()} WHERE {where} AND unit.label <> '' GROUP BY unit.analysis_run_id
        ) cut JOIN analysis_run_view run ON run.id = cut.run_id
        WHERE split_part(run.arguments, ':', 1) IN ('{SPEECH.name}', '{PREDICTED.name}')
        ORDER BY run.base_file_id, is_predicted, run.id DESC
    """
    return connection.execute(text(query)).all()


def whole_sounds(connection: Connection, corpus_id: int) -> Sequence[Row[Any]]:
    """The sounds that were put into a corpus or one below it, with `corpus_ids` and `run_ids`."""
    query = text("""
        SELECT sound.id, sound.name, sound.owner_id, sound.content_hash,
               array_agg(DISTINCT is_in.descriptor_id) AS corpus_ids,
               array_agg(DISTINCT is_in.analysis_run_id) AS run_ids
        FROM is_a JOIN is_in ON is_in.descriptor_id = is_a.child_id
        JOIN corpus_only ON corpus_only.id = is_a.child_id
        JOIN unit ON unit.id = is_in.unit_id AND unit.type = 'representant'
        JOIN sound_file sound ON sound.id = unit.base_file_id
        WHERE is_a.parent_id = :corpus
        GROUP BY sound.id, sound.name, sound.owner_id, sound.content_hash ORDER BY sound.id
    """)
    return connection.execute(query, {"corpus": corpus_id}).all()
