"""A score as a written target: a unit for each note, in voices of one note at a time."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Note, Score
from caterpillar.formats.scores.voices import (
    Span,
    assign_voices,
    rounded_span,
    without_legato_overlaps,
)
from caterpillar.selection.recipe import LONGEST_TARGET_SECONDS
from caterpillar.selection.target_document import TargetDocument
from caterpillar.selection.target_vocabulary import CATEGORY, build_document
from caterpillar.selection.typical_drums import typical_drum

# Drum machines write strokes of no length, though the drum rings on.
DRUM_SECONDS = 0.25
CHORD_SECONDS = 0.03

_DRUM_KEYS = {
    "kick": (35, 36),
    "snare": (37, 38, 40),
    "tom": (41, 43, 45, 47, 48, 50),
    "hi-hat": (42, 44, 46),
    "crash": (49, 52, 55, 57),
    "ride": (51, 53, 59),
    "hand drum": (60, 61, 62, 63, 64),
    "shaker": (69, 70, 82),
}
_DRUMS = {key: name for name, keys in _DRUM_KEYS.items() for key in keys}


def score_document(score: Score) -> TargetDocument:
    """Drums get voices of their own, after those of the pitched notes."""
    if score.duration > LONGEST_TARGET_SECONDS:
        raise InvalidInputError(
            f"The score lasts {score.duration:.0f} s.",
            allowed={"most": LONGEST_TARGET_SECONDS},
            fix="Check its tempo, or split it.",
        )
    units: list[dict[str, Any]] = []
    for are_drums in (False, True):
        notes = [note for note in score.notes if note.is_drum == are_drums]
        spans = _drum_spans(notes) if are_drums else without_legato_overlaps(notes)
        voices, polyphonies = assign_voices(spans, [note.pitch for note in notes])
        first_voice = max((unit["voice"] + 1 for unit in units), default=0)
        units += [
            {
                "start": start,
                "end": end,
                "voice": first_voice + voice,
                "values": _values(note, count),
            }
            for note, (start, end), voice, count in zip(
                notes, spans, voices, polyphonies, strict=True
            )
        ]
    return build_document({"units": sorted(units, key=lambda unit: (unit["start"], unit["voice"]))})


def velocity_level(velocity: int) -> float:
    """In dB, by the law of General MIDI: amplitude goes with the square of velocity."""
    return -20 + 40 * math.log10(velocity / 80)


def _values(note: Note, polyphony: int) -> dict[str, Any]:
    values: dict[str, Any] = {
        "midi_pitch": None if note.is_drum else note.pitch,
        "midi_velocity": note.velocity,
        "level": round(velocity_level(note.velocity), 2),
        "polyphony": None if note.is_drum else polyphony,
        "lyrics": note.lyric,
        CATEGORY: next(iter(note.articulations), None),
    }
    if note.is_drum:
        category = _DRUMS.get(note.pitch, "percussion")
        drum = typical_drum(note.pitch, category)
        level = round(values["level"] + drum.level_db, 2)
        values |= {CATEGORY: category, "level": level, **drum.values()}
    return {name: value for name, value in values.items() if value is not None}


def _drum_spans(notes: Sequence[Note]) -> list[Span]:
    onsets = [*(note.start for note in notes), math.inf]
    spans = []
    for note in notes:
        following = onsets[bisect_right(onsets, note.start + CHORD_SECONDS)]
        spans.append(
            rounded_span(note.start, min(following, max(note.end, note.start + DRUM_SECONDS)))
        )
    return spans
