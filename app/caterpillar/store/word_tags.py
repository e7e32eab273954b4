"""The words of a voice's recordings, and the parts of speech that a tagger gives them."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.store.access import owned_sql
from caterpillar.store.scope import corpus_scope

# The tags go into the run that cut the words. Corrections are later runs, and the newest run wins.
_REPLACE_TAGS = text("""
    DELETE FROM given_value WHERE analysis_run_id = :run AND descriptor_id = :descriptor;
    DELETE FROM unit_detail WHERE analysis_run_id = :run AND descriptor_id = :descriptor;
    WITH own AS MATERIALIZED (
        SELECT id, start_time, end_time FROM unit
        WHERE analysis_run_id = :run AND type <> 'sentence'
    ), words AS MATERIALIZED (
        SELECT word.start_time, word.end_time, tag
        FROM unnest(CAST(:words AS bigint[]), CAST(:tags AS text[])) tagged (id, tag)
        JOIN own word USING (id)
    ), added AS (
        INSERT INTO given_value (analysis_run_id, descriptor_id, unit_id, text)
        SELECT DISTINCT ON (own.id) :run, :descriptor, own.id, tag
        FROM (
            SELECT *, generate_series(floor(start_time)::int, floor(end_time)::int) AS second
            FROM words
        ) word JOIN own ON floor(own.start_time)::int = second
        WHERE own.start_time >= word.start_time AND own.end_time <= word.end_time
        RETURNING unit_id, text
    )
    INSERT INTO unit_detail (unit_id, analysis_run_id, descriptor_id, text)
    SELECT unit_id, :run, :descriptor, text FROM added
    ON CONFLICT (unit_id, descriptor_id) DO UPDATE
    SET (analysis_run_id, text) = (excluded.analysis_run_id, excluded.text)
    WHERE excluded.analysis_run_id > unit_detail.analysis_run_id
""")


def runs_with_words(connection: Connection, corpus_id: int) -> list[Row[Any]]:
    """`run_id` and `file_id` of the segmentations in a corpus that the viewer may change."""
    query = text(f"""
        SELECT DISTINCT unit.analysis_run_id AS run_id, unit.base_file_id AS file_id
        FROM unit JOIN base_file sound ON sound.id = unit.base_file_id
        WHERE unit.id IN (SELECT unit_id FROM unit_in_corpus WHERE corpus_id = :corpus)
          AND unit.type IN ('word', 'phone') AND {owned_sql(connection, "sound")}
        ORDER BY 1
    """)
    return list(connection.execute(query, {"corpus": corpus_id}))


def words_of_run(connection: Connection, run_id: int) -> list[Row[Any]]:
    """In order of time: `id`, `label`, and `sentence`, the id of the unit above or None."""
    query = text("""
        SELECT word.id, word.label, (
            SELECT min(above.id) FROM parent_unit JOIN unit above ON above.id = parent_id
            WHERE child_id = word.id AND above.type = 'sentence'
        ) AS sentence
        FROM unit word WHERE analysis_run_id = :run AND type = 'word' AND label <> ''
        ORDER BY start_time
    """)
    return list(connection.execute(query, {"run": run_id}))


def replace_tags(
    connection: Connection, run_id: int, descriptor_id: int, tags: Mapping[int, str]
) -> None:
    """Give each word's tag, by its id, to it and all units inside. The caller locks the file."""
    values = {"words": list(tags), "tags": list(tags.values())}
    connection.execute(_REPLACE_TAGS, {"run": run_id, "descriptor": descriptor_id, **values})


def sentence_labels(connection: Connection, corpus: str) -> list[str]:
    """The words of each sentence in a corpus expression."""
    query = text(f"""
        SELECT unit.label FROM unit JOIN base_file sound ON sound.id = unit.base_file_id
        WHERE {" AND ".join(corpus_scope(connection, corpus).conditions)}
          AND unit.type = 'sentence' AND unit.label <> '' ORDER BY unit.id
    """)
    return list(connection.scalars(query))
