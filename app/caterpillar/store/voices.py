"""Reads the phones and words of a voice."""

import numpy as np
from sqlalchemy import Connection, text

from caterpillar.analysis.segmentation.unit_types import PHONE, WORD
from caterpillar.selection.features import parse_feature
from caterpillar.speech.voice.prediction import CONTEXT
from caterpillar.speech.voice.prosody import MEASURED, Voice
from caterpillar.store.bulk import read_matrix
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.feature_sql import FeatureSql
from caterpillar.store.literals import ids_sql
from caterpillar.store.scope import Scope

# About an hour of speech. More would hardly change what is predicted.
MOST_PHONES = 40_000


def read_voice(connection: Connection, catalogue: Catalogue, scope: Scope) -> Voice:
    """Its phones are in order of content, so that two servers predict alike."""
    phone_ids, word_ids = (_ids(connection, scope, kind) for kind in (PHONE, WORD))
    contexts = _given(connection, catalogue, phone_ids, CONTEXT)
    phone_ids = [id_ for id_ in phone_ids if "phone" in contexts[id_]]
    sql = FeatureSql(catalogue)
    columns = [sql.values(parse_feature(name, catalogue.descriptors)) for name in MEASURED]
    table = read_matrix(
        connection,
        [column for feature in columns for column in feature],
        f"FROM {sql.tables()} JOIN unnest({ids_sql(phone_ids)}) WITH ORDINALITY asked (id, place)"
        " ON asked.id = unit.id ORDER BY place",
    )
    edges = np.cumsum(list(map(len, columns)))[:-1]
    words = _given(connection, catalogue, word_ids, ("word", "phonetic_word")).values()
    return Voice(
        [contexts[id_] for id_ in phone_ids],
        dict(zip(MEASURED, np.split(table, edges, axis=1), strict=True)),
        [(str(word["word"]), str(word["phonetic_word"])) for word in words if len(word) == 2],
    )


def _ids(connection: Connection, scope: Scope, unit_type: str) -> list[int]:
    query = f"""
        SELECT ARRAY(
            SELECT unit.id FROM unit JOIN base_file sound ON sound.id = unit.base_file_id
            WHERE {" AND ".join(scope.of_types([unit_type]).conditions)}
            ORDER BY content_hash COLLATE "C", start_time, unit.id LIMIT {MOST_PHONES}
        )
    """
    return list(connection.scalar(text(query)))


def _given(
    connection: Connection, catalogue: Catalogue, unit_ids: list[int], names: tuple[str, ...]
) -> dict[int, dict[str, float | str]]:
    by_id = {catalogue.descriptors[name].id: name for name in names}
    query = f"""
        SELECT unit_id, descriptor_id, number, text FROM unit_detail
        WHERE unit_id = ANY ({ids_sql(unit_ids)}) AND descriptor_id = ANY ({ids_sql(by_id)})
          AND num_nonnulls(number, text) > 0
    """
    values: dict[int, dict[str, float | str]] = {id_: {} for id_ in unit_ids}
    for unit_id, descriptor_id, number, words in connection.execute(text(query)).all():
        values[unit_id][by_id[descriptor_id]] = number if words is None else words
    return values
