"""Notes as voices, each of one note at a time."""

from bisect import bisect_right
from collections.abc import Sequence

from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores.score import Note

MOST_VOICES = 256
SHORTEST_NOTE_SECONDS = 0.02
LEGATO_SECONDS = 0.15
LEGATO_SHARE = 0.4

Span = tuple[float, float]


def rounded_span(start: float, end: float) -> Span:
    return round(start, 6), round(end, 6)


def without_legato_overlaps(notes: Sequence[Note]) -> list[Span]:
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
        spans.append(rounded_span(note.start, end))
    return spans


def assign_voices(spans: Sequence[Span], pitches: Sequence[int]) -> tuple[list[int], list[int]]:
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
