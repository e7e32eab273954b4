"""A score as a written target: a unit for each note, in voices of one note at a time."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Note, Score
from caterpillar.selection.recipe import LONGEST_TARGET_SECONDS
from caterpillar.selection.target_document import TargetDocument
from caterpillar.selection.target_vocabulary import CATEGORY, build_document

MOST_VOICES = 256
SHORTEST_NOTE_SECONDS = 0.02
# Drum machines write strokes of no length, though the drum rings on.
DRUM_SECONDS = 0.25
CHORD_SECONDS = 0.03
LEGATO_SECONDS = 0.15
LEGATO_SHARE = 0.4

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

Span = tuple[float, float]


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
        spans = _drum_spans(notes) if are_drums else _without_legato_overlaps(notes)
        voices, polyphonies = _voices(spans, [note.pitch for note in notes])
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
        CATEGORY: _DRUMS.get(note.pitch, "percussion")
        if note.is_drum
        else next(iter(note.articulations), None),
    }
    return {name: value for name, value in values.items() if value is not None}


def _span(start: float, end: float) -> Span:
    return round(start, 6), round(end, 6)


def _drum_spans(notes: Sequence[Note]) -> list[Span]:
    onsets = [*(note.start for note in notes), math.inf]
    spans = []
    for note in notes:
        following = onsets[bisect_right(onsets, note.start + CHORD_SECONDS)]
        spans.append(_span(note.start, min(following, max(note.end, note.start + DRUM_SECONDS))))
    return spans


def _without_legato_overlaps(notes: Sequence[Note]) -> list[Span]:
    """A note that is released just after the next one begins ends there."""
    onsets = [note.start for note in notes]
    spans = []
    for note in notes:
        end = max(note.end, note.start + SHORTEST_NOTE_SECONDS)
        reach = min(LEGATO_SECONDS, LEGATO_SHARE * (end - note.start))
        # What was lengthened above must not run into the next note either.
        earliest = max(note.start + 1e-3, min(end - reach, note.end - 1e-6))
        first = bisect_right(onsets, earliest)
        for later in notes[first : min(bisect_right(onsets, end), first + MOST_VOICES)]:
            if later.end > end + 1e-6 or later.start >= note.end - 1e-6:
                end = later.start
                break
        spans.append(_span(note.start, end))
    return spans


def _voices(spans: Sequence[Span], pitches: Sequence[int]) -> tuple[list[int], list[int]]:
    """Each note's voice, and the most notes that sound at once during it.

    Notes take a free voice in order of start, which needs no more voices than ever sound at once.
    Among the free ones, each takes that nearest to its rank from the top.
    """
    order = sorted(range(len(spans)), key=lambda index: (spans[index][0], -pitches[index]))
    ranks, polyphonies = [0] * len(spans), [1] * len(spans)
    sounding: list[int] = []
    for index in order:
        sounding = [other for other in sounding if spans[other][1] > spans[index][0]] + [index]
        if len(sounding) > MOST_VOICES:
            raise InvalidInputError(
                f"At {spans[index][0]:g} s, more than {MOST_VOICES} notes sound at once."
            )
        sounding.sort(key=lambda other: -pitches[other])
        for rank, other in enumerate(sounding):
            ranks[other] = max(ranks[other], rank)
            polyphonies[other] = max(polyphonies[other], len(sounding))

    voices, free_from = [0] * len(spans), [0.0] * max(polyphonies, default=0)
    for index in order:
        (start, end), rank = spans[index], ranks[index]
        free = (voice for voice, time in enumerate(free_from) if time <= start)
        voices[index] = min((voice == 0 < rank, abs(voice - rank), voice) for voice in free)[2]
        free_from[voices[index]] = end
    return voices, polyphonies
