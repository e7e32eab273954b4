"""Keeps a voice's descriptors and categories in step with labels that are edited by hand."""

from collections import defaultdict

from sqlalchemy import Connection

from caterpillar.analysis.segmentation.unit_types import PHONE, SEMIPHONE
from caterpillar.speech.voice.categories import categories_of
from caterpillar.speech.voice.corrections import values_by_labels
from caterpillar.store import given_values, speech_units, unit_edits
from caterpillar.store.catalogue import load_catalogue


def follow_labels(connection: Connection, run_id: int) -> None:
    """Nothing happens to other segmentations. `inherit_values` then passes the values on."""
    pieces = unit_edits.read_pieces(connection, run_id)
    if not any(piece.type == SEMIPHONE for piece in pieces.values()):
        return
    given, members = defaultdict(list), defaultdict(list)
    for unit_id, values in values_by_labels(pieces).items():
        for name, value in values.items():
            given[name].append(given_values.Given(value, unit_id))
        if pieces[unit_id].type == PHONE:
            for name in categories_of(str(values["phone"])):
                members[name].append(unit_id)
    descriptors = load_catalogue(connection).descriptors
    for name, items in given.items():
        speech_units.forget_given(connection, descriptors[name].id, run_id, items)
        given_values.record_values(connection, run_id, descriptors[name], items, {})
    speech_units.take_out_of_categories(connection, run_id)
    speech_units.put_in_categories(connection, members)
