"""Adding a sound: the request that stores it, and the job that analyses it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO

from sqlalchemy import Connection, Row

from caterpillar.analysis.segmentation import cut, parse_segmentation
from caterpillar.errors import UnreadableFileError
from caterpillar.services import names
from caterpillar.services.blobs import store_blob
from caterpillar.services.context import Context
from caterpillar.services.curves import ensure_curves
from caterpillar.services.jobs import Progress
from caterpillar.services.segmentations import find_segmentation, store_cuts
from caterpillar.store import jobs, loading, membership, runs, sounds

JOB_KIND = "analyse_sound"
DEFAULT_SEGMENTATION = "grain"


@dataclass(frozen=True)
class AddedSound:
    sound: Row[Any]
    job: Row[Any] | None
    """None if the sound was analysed and cut this way before."""


def add_sound(
    context: Context,
    stream: BinaryIO,
    name: str | None,
    corpus: str,
    segment: str | None = None,
    categories: Sequence[str] = (),
) -> AddedSound:
    name, corpus = names.file_name(name), names.class_name(corpus, "corpus")
    category_names = sorted({names.class_name(item, "category") for item in categories})
    segmentation = parse_segmentation(segment or DEFAULT_SEGMENTATION)
    if not stream.read(1):
        raise UnreadableFileError("The file is empty.", received=name)

    with context.engine.begin() as connection:
        blob = store_blob(context, connection, stream)
        corpus_id = membership.find_or_insert_class(connection, corpus, "corpus")
        category_ids = [
            membership.find_or_insert_class(connection, item, "category") for item in category_names
        ]
        sound_id = sounds.find_or_insert_sound(connection, blob, name, corpus_id)
        arguments = {
            "sound_id": sound_id,
            "segment": str(segmentation),
            "corpus_id": corpus_id,
            "category_ids": category_ids,
        }
        job = None
        if run_id := find_segmentation(connection, sound_id, segmentation):
            _join_classes(connection, arguments, run_id)
        else:
            job = jobs.find_active(connection, JOB_KIND, arguments) or jobs.enqueue(
                connection, JOB_KIND, arguments, base_file_id=sound_id
            )
        return AddedSound(sounds.get_sound(connection, sound_id), job)


def analyse_sound(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    """Units, values and membership are committed together, so a second run finds all or none."""
    sound_id, segmentation = arguments["sound_id"], parse_segmentation(arguments["segment"])
    file = ensure_curves(context, sound_id, lambda done: progress(0.8 * done, "Analysing"))
    progress(0.8, "Storing units")
    with context.engine.begin() as connection:
        sounds.get_file(connection, sound_id, lock=True)
        run_id = find_segmentation(connection, sound_id, segmentation)
        if run_id is None:
            cuts = cut(file.curves, segmentation)
            run_id = store_cuts(
                connection, file, cuts, str(segmentation), segmentation.version
            ).run_id
        _join_classes(connection, arguments, run_id)
        unit_count = runs.count_units(connection, run_id)
    with context.engine.begin() as connection:
        loading.refresh_statistics(connection)
    return {"sound_id": sound_id, "unit_count": unit_count, "warnings": []}


def _join_classes(connection: Connection, arguments: Mapping[str, Any], run_id: int) -> None:
    membership.put_sound_in(connection, arguments["sound_id"], [arguments["corpus_id"]], run_id)
    membership.put_sound_in(connection, arguments["sound_id"], arguments["category_ids"])
