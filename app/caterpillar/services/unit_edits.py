"""Adding, moving and deleting units by hand."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.analysis.segmentation.editing import Layout, Piece
from caterpillar.analysis.segmentation.tiling import SEGMENT
from caterpillar.analysis.segmentation.unit_types import BRIDGES, PARTS, REPRESENTANT, checked_type
from caterpillar.errors import ConflictError, InvalidInputError
from caterpillar.services import names
from caterpillar.services.context import Context
from caterpillar.services.curves import AnalysedFile, ensure_curves
from caterpillar.services.segmentations import COMPONENT, MANUAL, describe_new_units, lock_sound
from caterpillar.services.speech.corrections import follow_labels
from caterpillar.store import loading, membership, runs, segmentations, sounds, unit_edits


@dataclass(frozen=True)
class NewUnit:
    sound_id: int
    start: float
    end: float
    type: str | None = None
    label: str | None = None
    corpus: str | None = None
    segmentation_id: int | None = None
    parent_id: int | None = None


@dataclass(frozen=True)
class Edited:
    """The unit as it is now, and the other units that followed it."""

    id: int
    sound_id: int
    segmentation_id: int
    type: str
    start: float
    end: float
    label: str | None
    also_changed: list[int]
    also_deleted: list[int]


def add_unit(context: Context, new: NewUnit) -> Edited:
    with _editing(context, new.sound_id) as (connection, file):
        run = _segmentation_for(connection, new)
        layout = Layout(unit_edits.read_pieces(connection, run.id), file.curves.duration)
        parents = frozenset(() if new.parent_id is None else [new.parent_id])
        if any(layout.pieces[key].type in BRIDGES for key in parents):
            raise ConflictError(
                "A dinote or diphone holds only its two halves.", received=new.parent_id
            )
        made = None if run.segment == MANUAL else parse_segmentation(run.segment)
        usual = made.unit_type if made and not parents else SEGMENT
        kind = usual if new.type is None else checked_type(new.type)
        with_parts = bool(made and made.has_parts and not parents and kind not in PARTS)
        key = layout.add(
            Piece(new.start, new.end, kind, new.label or None, parents), with_parts=with_parts
        )
        return _edited(layout, key, _save(connection, file, run.id, layout), file.id, run.id)


def change_unit(
    context: Context, unit_id: int, changes: Mapping[str, Any], *, move_neighbours: bool = False
) -> Edited:
    """`changes` has some of start, end and label."""
    with _editing_unit(context, unit_id) as (connection, file, run_id, layout):
        start, end = changes.get("start"), changes.get("end")
        if (start, end) != (None, None):
            layout.move(unit_id, start, end, neighbours=move_neighbours)
        if "label" in changes:
            layout.relabel(unit_id, changes["label"] or None)
        return _edited(layout, unit_id, _save(connection, file, run_id, layout), file.id, run_id)


def delete_unit(context: Context, unit_id: int) -> None:
    with _editing_unit(context, unit_id) as (connection, file, run_id, layout):
        layout.remove(unit_id)
        _save(connection, file, run_id, layout)


@contextmanager
def _editing(context: Context, sound_id: int) -> Iterator[tuple[Connection, AnalysedFile]]:
    with context.engine.connect() as connection:
        if (sound := sounds.get_sound(connection, sound_id, to_change=True)).duration is None:
            raise ConflictError(
                f"Sound {sound_id} has not been analysed.",
                received=sound.status,
                fix="Wait for its job, or add it again.",
            )
    file = ensure_curves(context, sound_id)
    with context.engine.begin() as connection:
        lock_sound(connection, sound_id)
        yield connection, file


@contextmanager
def _editing_unit(
    context: Context, unit_id: int
) -> Iterator[tuple[Connection, AnalysedFile, int, Layout]]:
    with context.engine.connect() as connection:
        sound_id = _editable(connection, unit_id).base_file_id
    with _editing(context, sound_id) as (connection, file):
        run_id = _editable(connection, unit_id).analysis_run_id
        layout = Layout(unit_edits.read_pieces(connection, run_id), file.curves.duration)
        yield connection, file, run_id, layout


def _editable(connection: Connection, unit_id: int) -> Row[Any]:
    unit = unit_edits.get_unit(connection, unit_id)
    if unit.type == REPRESENTANT:
        raise ConflictError(
            f"Unit {unit_id} is the representant of sound {unit.base_file_id}, "
            "and always stands for all of it.",
            received=unit_id,
            fix="Choose one of the sound's other units, or change the sound itself.",
        )
    return unit


def _segmentation_for(connection: Connection, new: NewUnit) -> Row[Any]:
    """The only one that fits what was given. A corpus without one gets a new, manual one."""
    every = fitting = list(segmentations.of_sound(connection, new.sound_id))
    corpus = None if new.corpus is None else names.class_name(new.corpus, "corpus")
    if corpus is not None:
        fitting = [run for run in fitting if corpus in run.corpora]
    if new.segmentation_id is not None:
        fitting = [run for run in fitting if run.id == new.segmentation_id]
    if new.parent_id is not None:
        parents_run = _editable(connection, new.parent_id).analysis_run_id
        fitting = [run for run in fitting if run.id == parents_run]
    if len(fitting) == 1:
        return fitting[0]
    if corpus is not None and not (fitting or new.segmentation_id or new.parent_id):
        program_id = runs.find_or_insert_program(connection, COMPONENT, "1", MANUAL)
        run_id = runs.insert_run(connection, new.sound_id, program_id)
        corpus_id = membership.find_or_insert_class(connection, corpus, "corpus")
        membership.put_sound_in(connection, new.sound_id, [corpus_id], run_id)
        return segmentations.get_segmentation(connection, run_id)
    raise InvalidInputError(
        f"Sound {new.sound_id} has {len(fitting) or 'no'} segmentations that the unit could join.",
        allowed=[
            f"{run.id}: {run.segment} in {' and '.join(run.corpora) or 'no corpus'}"
            for run in fitting or every
        ],
        fix="Name one by its id or its corpus.",
    )


def _save(
    connection: Connection, file: AnalysedFile, run_id: int, layout: Layout
) -> dict[int, int]:
    loading.prepare_for_loading(connection)
    ids = unit_edits.write_layout(connection, file.id, run_id, layout)
    if layout.pieces != layout.original:
        segmentations.mark_edited(connection, run_id)
        follow_labels(connection, run_id)
    describe_new_units(connection, file)
    return ids


def _edited(layout: Layout, key: int, ids: Mapping[int, int], sound_id: int, run_id: int) -> Edited:
    start, end, kind, label, _ = layout.pieces[key]
    changed = sorted(id for other, id in ids.items() if other != key)
    deleted = sorted(layout.original.keys() - layout.pieces.keys())
    return Edited(ids.get(key, key), sound_id, run_id, kind, start, end, label, changed, deleted)
