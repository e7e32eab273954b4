"""The descriptors that follow from the phones' labels, once those were edited by hand."""

from bisect import bisect_left
from collections.abc import Mapping

from caterpillar.analysis.segmentation.editing import Piece
from caterpillar.analysis.segmentation.unit_types import DIPHONE, PHONE, SEMIPHONE, SYLLABLE, WORD
from caterpillar.speech.phones import SILENCE
from caterpillar.speech.voice.utterance import Utterance, Values


def values_by_labels(pieces: Mapping[int, Piece]) -> dict[int, Values]:
    """By the key of each unit that has any. A phone without a label is a pause."""
    phones = sorted((piece.start, key) for key, piece in pieces.items() if piece.type == PHONE)
    utterance = Utterance([pieces[key].label or SILENCE for _, key in phones], [])
    places, starts = {key: n for n, (_, key) in enumerate(phones)}, [start for start, _ in phones]
    values = dict(zip(places, utterance.phone_values(), strict=True))
    for key, piece in pieces.items():
        if piece.type in (SYLLABLE, WORD):
            span = range(bisect_left(starts, piece.start), bisect_left(starts, piece.end))
            own: Values = {f"phonetic_{piece.type}": utterance.spelt(span)}
            own |= {"word": piece.label.lower()} if piece.type == WORD and piece.label else {}
            for each in (key, *(phones[place][1] for place in span)):
                values[each] = values.get(each, {}) | own
        elif piece.type == DIPHONE and piece.label:
            values[key] = {"diphone": piece.label}
    halves = utterance.semiphone_values()
    for key, piece in pieces.items():
        for parent in piece.parents & places.keys() if piece.type == SEMIPHONE else ():
            is_closing = piece.start > pieces[parent].start
            values[key] = values[parent] | halves[2 * places[parent] + is_closing]
    return values
