"""The notes of a sound that came with its score."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.alignment.aligner import align
from caterpillar.alignment.fit import check_fit
from caterpillar.alignment.note_units import note_units
from caterpillar.alignment.result import Alignment
from caterpillar.alignment.signal import read_signal
from caterpillar.analysis.segmentation import Segmentation
from caterpillar.errors import NotFoundError
from caterpillar.formats.scores import read_score
from caterpillar.services.context import Context
from caterpillar.services.curves import AnalysedFile
from caterpillar.services.segmentations import store_cuts
from caterpillar.services.sidecars import SCORE
from caterpillar.store import given_values, membership, notes, segmentations, sounds
from caterpillar.store.catalogue import load_catalogue


def align_sidecar(audio_path: Path, sidecar: Row[Any], segmentation: Segmentation) -> Alignment:
    score = read_score(bytes(sidecar.content))
    alignment = align(read_signal(audio_path), score, segmentation.method)
    fix = f"If {sidecar.name} is the right one, cut by score:min_fit=0."
    check_fit(alignment, segmentation.parameters["min_fit"], fix)
    return alignment


def store_notes(
    connection: Connection, file: AnalysedFile, alignment: Alignment, segmentation: Segmentation
) -> int:
    """Gives the run, which also holds the score's values. The caller holds the file's lock."""
    units = note_units(alignment, with_parts=segmentation.has_parts)
    stored = store_cuts(connection, file, units.cuts, str(segmentation), segmentation.version)
    ids, given = stored.unit_ids.tolist(), defaultdict(list)
    for unit_id, values in zip(ids, units.values, strict=True):
        for name, value in values.items():
            given[name].append(given_values.Given(value, unit_id))
    descriptors = load_catalogue(connection).descriptors
    for name, items in given.items():
        given_values.record_values(connection, stored.run_id, descriptors[name], items, {})
    given_values.inherit_values(connection, file.id)
    for name, places in sorted(units.articulations.items()):
        category_id = membership.find_or_insert_class(connection, name, "category")
        membership.put_units_in(connection, category_id, [ids[place] for place in places])
    return stored.run_id


def list_notes(
    context: Context, sound_id: int, segmentation_id: int | None, after_id: int, count: int
) -> Sequence[Row[Any]]:
    """Those of the newest segmentation by a score, unless one is named. None if there is none."""
    with context.engine.connect() as connection:
        sounds.get_sound(connection, sound_id)
        runs = segmentations.of_sound(connection, sound_id)
        aligned = [run.id for run in runs if run.segment.partition(":")[0] == SCORE]
        if segmentation_id is not None and segmentation_id not in aligned:
            raise NotFoundError(
                f"Segmentation {segmentation_id} is not one of sound {sound_id} by its score.",
                received=segmentation_id,
                allowed=aligned,
            )
        if not aligned:
            return []
        return notes.page_of_notes(connection, segmentation_id or aligned[-1], after_id, count)
