"""Listing, exporting and deleting the segmentations of a sound."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Row

from caterpillar.analysis.segmentation.unit_types import PARTS
from caterpillar.formats.labels import Label
from caterpillar.services.context import Context
from caterpillar.services.segmentations import lock_sound
from caterpillar.store import loading, segmentations, sounds, unit_edits


def list_segmentations(
    context: Context, sound_id: int, after_id: int, count: int
) -> Sequence[Row[Any]]:
    with context.engine.connect() as connection:
        sounds.get_sound(connection, sound_id)
        return segmentations.page_of_sound(connection, sound_id, after_id, count)


def get_segmentation(context: Context, segmentation_id: int) -> Row[Any]:
    with context.engine.connect() as connection:
        return segmentations.get_segmentation(connection, segmentation_id)


def labels_of(context: Context, segmentation_id: int, types: Sequence[str]) -> list[Label]:
    """Of the units of these types; by default of all but the parts of notes."""
    with context.engine.connect() as connection:
        segmentations.get_segmentation(connection, segmentation_id)
        pieces = unit_edits.read_pieces(connection, segmentation_id).values()
    types = types or list({piece.type for piece in pieces}.difference(PARTS)) or PARTS
    return [Label(each.start, each.end, each.label or "") for each in pieces if each.type in types]


def delete_segmentation(context: Context, segmentation_id: int) -> None:
    with context.engine.begin() as connection:
        sound_id = segmentations.get_segmentation(connection, segmentation_id).sound_id
        sounds.get_sound(connection, sound_id, to_change=True)
        lock_sound(connection, sound_id)
        loading.prepare_for_loading(connection)
        segmentations.delete_segmentation(connection, segmentation_id)
