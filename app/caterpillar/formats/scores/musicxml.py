"""A MusicXML score as it is played: repeats unfolded, ties joined, grace notes given time."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from xml.etree.ElementTree import Element

from caterpillar.formats.scores.musicxml_file import number, open_musicxml
from caterpillar.formats.scores.musicxml_parts import Measure, WrittenNote, read_part
from caterpillar.formats.scores.repeats import playing_order
from caterpillar.formats.scores.score import (
    DEFAULT_VELOCITY,
    Note,
    Part,
    Score,
    assemble_score,
    check_note_count,
    pedal_spans,
)
from caterpillar.formats.scores.tempo import TempoMap

GRACE_SECONDS = 0.06
_DECIMALS = 9
_TIE_REACH_BEATS = 0.01


@dataclass
class _Played:
    written: WrittenNote
    start: float
    end: float
    lyric: str | None


def read_musicxml(data: bytes) -> Score:
    root = open_musicxml(data)
    listed = {item.get("id"): item for item in root.iter("score-part")}
    elements = _measures_by_part(root)
    headings = [listed.get(part_id, Element("score-part")) for part_id in elements]
    written = list(map(read_part, elements.values(), map(_drum_keys, headings)))
    order = playing_order(list(elements.values()))
    columns: dict[int, list[Measure]] = defaultdict(list)
    for measures in written:
        for index, measure in enumerate(measures):
            columns[index].append(measure)
    # Marks count too, as repeats multiply them like notes.
    sizes = [
        sum(max(len(m.notes), len(m.pedal), len(m.tempos)) for m in column)
        for column in columns.values()
    ]
    check_note_count(sum(sizes[index] for index in order))
    lengths = [
        max(measure.length for measure in column) or column[0].nominal_length
        for column in columns.values()
    ]
    *starts, end = accumulate((lengths[index] for index in order), initial=0.0)
    timeline = list(zip(order, starts, strict=True))
    tempo = TempoMap.from_marks(_tempo_marks(list(columns.values()), timeline))

    notes: list[Note] = []
    parts: list[Part] = []
    for heading, measures in zip(headings, written, strict=True):
        if not any(measure.notes for measure in measures):
            continue
        played = [(index, start) for index, start in timeline if index < len(measures)]
        notes += _timed(_tied(measures, played), len(parts), tempo)
        moves = (
            (tempo.seconds(round(start + place, _DECIMALS)), is_down)
            for index, start in played
            for place, is_down in measures[index].pedal
        )
        program = _midi_number(heading.findtext("midi-instrument/midi-program"))
        name = heading.findtext("part-name", "").strip()
        parts.append(Part(name, program, pedal_spans(moves, tempo.seconds(end))))
    return assemble_score(notes, parts, tempo)


def _measures_by_part(root: Element) -> dict[str | None, list[Element]]:
    parts: dict[str | None, list[Element]] = defaultdict(list)
    for part in root.findall("part"):
        parts[part.get("id")] += part.findall("measure")
    # A timewise score has its parts within its measures.
    for part in root.findall("measure/part"):
        parts[part.get("id")].append(part)
    return parts


def _midi_number(counted_from_one: str | None) -> int:
    return min(127, max(0, round(number(counted_from_one)) - 1))


def _drum_keys(heading: Element) -> dict[str | None, int]:
    return {
        instrument.get("id"): _midi_number(key)
        for instrument in heading.iter("midi-instrument")
        if (key := instrument.findtext("midi-unpitched"))
    }


def _tempo_marks(
    columns: Sequence[Sequence[Measure]], timeline: Sequence[tuple[int, float]]
) -> Iterator[tuple[float, float]]:
    """Each measure begins at the tempo written before it, also when a repeat leads there."""
    marks, current = [], TempoMap().changes[0].beat_seconds
    for column in columns:
        own = sorted(mark for measure in column for mark in measure.tempos)
        marks.append([(0.0, current), *own])
        current = marks[-1][-1][1]
    for index, start in timeline:
        yield from ((round(start + place, _DECIMALS), seconds) for place, seconds in marks[index])


def _tied(measures: Sequence[Measure], timeline: Sequence[tuple[int, float]]) -> list[_Played]:
    notes: list[_Played] = []
    open_ties: dict[int, dict[str, _Played]] = defaultdict(dict)
    passes: Counter[int] = Counter()
    for index, measure_start in timeline:
        passes[index] += 1
        for item in sorted(measures[index].notes, key=lambda note: note.place):
            start = round(measure_start + item.place, _DECIMALS)
            end = round(measure_start + item.place + item.length, _DECIMALS)
            is_grace = item.grace_order is not None
            waiting = open_ties[item.pitch]
            voices = [item.voice, *(waiting if "stop" in item.ties else ())]
            for voice in () if is_grace else voices:
                if voice in waiting and abs(waiting[voice].end - start) < _TIE_REACH_BEATS:
                    note = waiting.pop(voice)
                    note.end = end
                    break
            else:
                lyric = item.verses.get(passes[index], item.verses.get(1))
                notes.append(note := _Played(item, start, end, lyric))
            if "start" in item.ties and not is_grace:
                waiting[item.voice] = note
    return notes


def _timed(played: Sequence[_Played], part: int, tempo: TempoMap) -> Iterator[Note]:
    """Grace notes come on the beat, and take at most half of the note that they lead to."""
    together: dict[tuple[str, float], list[tuple[int | None, Note]]] = defaultdict(list)
    for item in played:
        written = item.written
        note = Note(
            tempo.seconds(item.start),
            tempo.seconds(item.end),
            item.start,
            item.end,
            written.pitch,
            written.velocity or DEFAULT_VELOCITY,
            part,
            tuple(written.articulations),
            item.lyric,
            is_grace=written.grace_order is not None,
            is_drum=written.is_drum,
        )
        together[written.voice, item.start].append((written.grace_order, note))
    for group in together.values():
        # Graces after a barline carry on from those before it.
        slots, count, previous = [], 0, None
        for order, _ in group:
            count += order is not None and order != previous
            previous = order
            slots.append(count - 1)
        room = [(note.end - note.start) / 2 for order, note in group if order is None]
        step = min([GRACE_SECONDS, *(seconds / max(count, 1) for seconds in room)])
        for slot, (order, note) in zip(slots, group, strict=True):
            if order is None:
                yield replace(note, start=note.start + count * step) if count else note
            else:
                yield replace(
                    note, start=note.start + slot * step, end=note.start + (slot + 1) * step
                )
