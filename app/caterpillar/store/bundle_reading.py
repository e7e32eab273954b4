"""Reads a corpus's sounds as the documents of a bundle. Only its own units leave the server."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.formats.bundles.documents import (
    AudioFacts,
    BundledCategory,
    BundledDescriptor,
    BundledSegmentation,
    BundledSidecar,
    GivenRow,
    GivenValues,
    Membership,
    Original,
    Part,
    SoundDescription,
)
from caterpillar.store.bulk import ROWS_AT_ONCE, read_matrix
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.literals import ids_sql
from caterpillar.store.sidecars import SPEECH_KINDS, speech_hash

UNIT_ORDER = 'start_time, end_time, type COLLATE "C", unit.id'


@dataclass(frozen=True)
class DescribedSound:
    description: SoundDescription
    contents: dict[str, bytes]
    """By hash, the parts that are not in the blob store."""


def sounds_of_corpus(connection: Connection, corpus_id: int) -> Sequence[Row[Any]]:
    query = text("""
        SELECT * FROM base_file WHERE kind = 'sound' AND id IN (
            SELECT base_file_id FROM unit_in_corpus JOIN unit ON unit.id = unit_id
            WHERE corpus_id = :id AND type <> 'representant'
        ) ORDER BY name COLLATE "C", content_hash COLLATE "C", id
    """)
    return connection.execute(query, {"id": corpus_id}).all()


def describe_sound(
    connection: Connection, catalogue: Catalogue, corpus_id: int, sound_id: int
) -> DescribedSound | None:
    """None if the corpus has none of its units."""
    values = {"sound": sound_id, "corpus": corpus_id}
    units = connection.execute(
        text(f"""
            SELECT * FROM unit WHERE base_file_id = :sound AND (type = 'representant' OR EXISTS (
                SELECT FROM unit_in_corpus WHERE (corpus_id, unit_id) = (:corpus, unit.id) OFFSET 0
            ))
            ORDER BY analysis_run_id NULLS FIRST, {UNIT_ORDER}
        """),
        values,
    ).all()
    if len(units) < 2:
        return None
    numbers = {unit.id: number for number, unit in enumerate(units)}
    runs = {key: list(group) for key, group in groupby(units[1:], lambda u: u.analysis_run_id)}
    places = {run_id: place for place, run_id in enumerate(runs)}
    segmentations = [_segmentation(connection, run_id, own) for run_id, own in runs.items()]
    sound = connection.execute(text("SELECT * FROM base_file WHERE id = :sound"), values).one()
    analysis, summaries = (
        _analysis(connection, sound_id),
        _summaries(connection, catalogue, units[1:]),
    )
    used = [item.sidecar_hash for item in segmentations if item.is_whole]
    sidecars = connection.execute(
        text("SELECT * FROM sidecar WHERE base_file_id = :sound ORDER BY kind"), values
    ).all()
    if speech_hash(sidecars) in used:
        used += [row.content_hash for row in sidecars if row.kind in SPEECH_KINDS]
    kept = [(row, bytes(row.content)) for row in sidecars if row.content_hash in used]
    description = SoundDescription(
        audio=AudioFacts.model_validate(sound, from_attributes=True),
        versions=dict(sorted(analysis.versions.items())),
        analysis_version=analysis.version,
        curves=Part(hash=analysis.feature_hash, size=analysis.size),
        summaries=Part.of(summaries),
        columns=[(n, c, catalogue.descriptors[n].width) for n, c in catalogue.slots],
        segmentations=segmentations,
        memberships=_memberships(connection, numbers, places),
        values=_given_values(connection, sound_id, numbers, places),
        original=sound.original_hash
        and Original(hash=sound.original_hash, size=sound.original_size, cleaning=sound.cleaning),
        noise_region=sound.noise_region,
        own_curves=_own_curves(connection, sound_id),
        sidecars=[
            BundledSidecar(kind=row.kind, name=row.name, hash=row.content_hash, size=len(content))
            for row, content in kept
        ],
    )
    contents = {description.summaries.hash: summaries}
    return DescribedSound(description, contents | {row.content_hash: data for row, data in kept})


def read_categories(connection: Connection, names: Collection[str]) -> list[BundledCategory]:
    """These and their ancestors, without the built-in ones."""
    rows = connection.execute(
        text("""
            SELECT DISTINCT ON (own.name) own.name, own.description, ARRAY(
                       SELECT parent.name FROM is_a JOIN category parent ON parent.id = parent_id
                       WHERE child_id = own.id AND is_a.kind = 'given' ORDER BY 1
                   ) AS parents
            FROM category used JOIN is_a ON child_id = used.id
            JOIN category own ON own.id = parent_id
            WHERE used.name = ANY (:names) AND NOT own.is_builtin ORDER BY own.name, own.id
        """),
        {"names": list(names)},
    )
    return [BundledCategory.model_validate(row, from_attributes=True) for row in rows]


def read_own_descriptors(connection: Connection, names: Collection[str]) -> list[BundledDescriptor]:
    query = text("""
        SELECT DISTINCT ON (name) * FROM feature_type
        WHERE name = ANY (:names) AND NOT is_builtin ORDER BY name, id
    """)
    rows = connection.execute(query, {"names": list(names)})
    return [BundledDescriptor.model_validate(row, from_attributes=True) for row in rows]


def _segmentation(
    connection: Connection, run_id: int, units: list[Row[Any]]
) -> BundledSegmentation:
    run = connection.execute(
        text("""
            SELECT *, (SELECT count(*) FROM unit WHERE analysis_run_id = run.id) AS unit_count
            FROM analysis_run_view run WHERE id = :id
        """),
        {"id": run_id},
    ).one()
    numbers = {unit.id: number for number, unit in enumerate(units)}

    def pairs(columns: str, table: str, condition: str) -> list[tuple[int, int]]:
        first = columns.partition(",")[0]
        is_own = f"{first} = ANY ({ids_sql(numbers)})"
        query = f"SELECT {columns} FROM {table} WHERE {is_own} AND {condition}"
        linked = connection.execute(text(query))
        return sorted((numbers[one], numbers[other]) for one, other in linked if other in numbers)

    is_whole = run.unit_count == len(units)
    return BundledSegmentation(
        segment=run.arguments,
        version=run.version,
        is_edited=run.is_edited or not is_whole,
        is_whole=is_whole,
        sidecar_hash=run.sidecar_hash if is_whole else None,
        starts=[unit.start_time for unit in units],
        ends=[unit.end_time for unit in units],
        types=[unit.type for unit in units],
        labels=[unit.label for unit in units],
        confidences=[unit.confidence for unit in units],
        next_pairs=pairs("previous_id, next_id", "next_unit", "true"),
        parent_pairs=pairs("child_id, parent_id", "parent_unit", "kind = 'given'"),
    )


def _analysis(connection: Connection, sound_id: int) -> Row[Any]:
    """The oldest run that any of the sound's values come from."""
    query = text("""
        SELECT version, feature_hash, file.size, (
                   SELECT coalesce(jsonb_object_agg(selection, version), '{}') FROM analyses
                   WHERE feature_analysis_id = run.feature_analysis_id
               ) AS versions
        FROM analysis_run_view run JOIN base_file file ON file.id = feature_file_id
        WHERE base_file_id = :sound AND component = 'curves'
        ORDER BY EXISTS (SELECT FROM unit_summary WHERE analysis_run_id = run.id) DESC, run.id
        LIMIT 1
    """)
    return connection.execute(query, {"sound": sound_id}).one()


def _summaries(connection: Connection, catalogue: Catalogue, units: Sequence[Row[Any]]) -> bytes:
    elements = [
        f"packed[{position + element}]"
        for (name, _), position in catalogue.slots.items()
        for element in range(catalogue.descriptors[name].width)
    ]
    parts = []
    for first in range(0, len(units), ROWS_AT_ONCE):
        ids = ids_sql(unit.id for unit in units[first : first + ROWS_AT_ONCE])
        rest = f"""
            FROM unnest({ids}) WITH ORDINALITY asked (id, place)
            LEFT JOIN LATERAL (SELECT packed FROM unit_summary WHERE unit_id = id OFFSET 0) own
                ON true
            ORDER BY place
        """
        parts.append(read_matrix(connection, elements, rest).astype("<f4").tobytes())
    return b"".join(parts)


def _memberships(
    connection: Connection, numbers: dict[int, int], places: dict[int, int]
) -> list[Membership]:
    rows = connection.execute(
        text(f"""
            SELECT name, analysis_run_id AS run_id, array_agg(DISTINCT unit_id) AS unit_ids
            FROM is_in JOIN category ON category.id = descriptor_id
            WHERE unit_id = ANY ({ids_sql(numbers)}) GROUP BY 1, 2 ORDER BY name COLLATE "C", 2
        """)
    )
    return [
        Membership(
            category=row.name,
            units=sorted(numbers[unit_id] for unit_id in row.unit_ids),
            segmentation=places.get(row.run_id),
        )
        for row in rows
        if row.run_id is None or row.run_id in places
    ]


def _given_values(
    connection: Connection, sound_id: int, numbers: dict[int, int], places: dict[int, int]
) -> list[GivenValues]:
    rows = connection.execute(
        text("""
            SELECT given_value.*, descriptor.name FROM given_value
            JOIN analysis_run run ON run.id = analysis_run_id
            JOIN descriptor ON descriptor.id = descriptor_id
            WHERE base_file_id = :sound ORDER BY run.id, descriptor.name COLLATE "C", given_value.id
        """),
        {"sound": sound_id},
    )
    shown = (row for row in rows if row.unit_id is None or row.unit_id in numbers)
    return [
        GivenValues(
            descriptor=name,
            segmentation=places.get(run_id),
            rows=[
                GivenRow(
                    unit=numbers.get(row.unit_id),
                    start=row.start_time,
                    end=row.end_time,
                    value=next(
                        (v for v in (row.text, row.vector, row.number) if v is not None), None
                    ),
                )
                for row in group
            ],
        )
        for (run_id, name), group in groupby(shown, lambda row: (row.analysis_run_id, row.name))
    ]


def _own_curves(connection: Connection, sound_id: int) -> dict[str, Part]:
    query = text("""
        SELECT DISTINCT ON (arguments) arguments, feature_hash, file.size
        FROM analysis_run_view run JOIN base_file file ON file.id = feature_file_id
        WHERE base_file_id = :sound AND component = 'import' ORDER BY arguments, run.id DESC
    """)
    rows = connection.execute(query, {"sound": sound_id})
    return {row.arguments: Part(hash=row.feature_hash, size=row.size) for row in rows}
