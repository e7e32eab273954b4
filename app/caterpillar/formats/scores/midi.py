"""The notes of a MIDI file. Each channel of each track is a part."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from caterpillar.formats.scores import midi_messages as midi
from caterpillar.formats.scores.midi_messages import Message
from caterpillar.formats.scores.score import (
    Note,
    Part,
    Score,
    assemble_score,
    check_note_count,
    pedal_spans,
)
from caterpillar.formats.scores.tempo import TempoMap

_LYRIC_REACH_SECONDS = 0.25


def read_midi(data: bytes) -> Score:
    file = midi.read_messages(data)
    of_kind: dict[int, list[Message]] = defaultdict(list)
    for message in file.messages:
        of_kind[message.kind].append(message)
    tempo = TempoMap.from_marks(
        (
            (message.tick / file.ticks_per_unit, microseconds / 1e6)
            for message in of_kind[midi.TEMPO]
            if (microseconds := int.from_bytes(message.data[:3]))
        ),
        in_seconds=file.counts_seconds,
    )

    def seconds(tick: int) -> float:
        place = tick / file.ticks_per_unit
        return place if file.counts_seconds else tempo.seconds(place)

    def beats(tick: int) -> float:
        place = tick / file.ticks_per_unit
        return tempo.beats(place) if file.counts_seconds else place

    strokes = sorted(_strokes(file.messages))
    check_note_count(len(strokes))
    lanes = sorted({(on.track, on.channel) for on, _ in strokes})
    part_of = {lane: index for index, lane in enumerate(lanes)}
    notes = [
        Note(
            seconds(on.tick),
            seconds(off),
            beats(on.tick),
            beats(off),
            pitch=min(on.data[0], 127),
            velocity=min(on.data[1], 127),
            part=part_of[on.track, on.channel],
            is_drum=on.channel == midi.DRUM_CHANNEL,
        )
        for on, off in strokes
    ]

    moves = defaultdict(list)
    for message in of_kind[midi.CONTROL]:
        if message.data[0] == midi.SUSTAIN_PEDAL:
            moves[message.channel].append((seconds(message.tick), message.data[1] >= 64))
    pedal = {key: pedal_spans(moves[key], seconds(file.messages[-1].tick)) for key in moves}
    names = {item.track: _text(item.data) for item in reversed(of_kind[midi.TRACK_NAME])}
    programs = {item.channel: item.data[0] & 0x7F for item in reversed(of_kind[midi.PROGRAM])}
    parts = [
        Part(names.get(track, ""), programs.get(channel, 0), pedal.get(channel, ()))
        for track, channel in lanes
    ]

    syllables = defaultdict(list)
    for message in of_kind[midi.LYRIC] or _karaoke(of_kind[midi.TEXT]):
        # Slashes begin a line or a verse on a karaoke screen.
        if text := _text(message.data).lstrip("/\\").strip():
            syllables[message.track].append((seconds(message.tick), text))
    sung_parts: dict[int, list[int]] = defaultdict(list)
    for index, note in enumerate(notes):
        if not note.is_drum:
            sung_parts[note.part].append(index)
    tracks = {track for track, _ in lanes}
    apart = sorted(item for track in syllables.keys() - tracks for item in syllables[track])
    _sing(notes, list(sung_parts.values()), apart)
    for track in syllables.keys() & tracks:
        own = [part_of.get((track, channel), -1) for channel in range(16)]
        _sing(notes, [sung_parts[part] for part in own if part in sung_parts], syllables[track])
    return assemble_score(notes, parts, tempo)


def _strokes(messages: Sequence[Message]) -> Iterator[tuple[Message, int]]:
    """Each note-on with the tick of its end. A key that is never released ends with the file."""
    held: dict[tuple[int, int, int], deque[Message]] = defaultdict(deque)
    for message in messages:
        if message.kind in (midi.NOTE_ON, midi.NOTE_OFF):
            waiting = held[message.track, message.channel, message.data[0]]
            if message.kind == midi.NOTE_ON and message.data[1]:
                waiting.append(message)
            elif waiting:
                yield waiting.popleft(), message.tick
    for waiting in held.values():
        ends = [*(on.tick for on in waiting), messages[-1].tick][1:]
        yield from zip(waiting, ends, strict=True)


def _karaoke(texts: Sequence[Message]) -> list[Message]:
    """A .kar file keeps its syllables as text messages, in the track whose headings have an @."""
    tracks = {text.track for text in texts if text.data.startswith((b"@T", b"@L"))}
    return [text for text in texts if text.track in tracks and not text.data.startswith(b"@")]


def _sing(notes: list[Note], parts: list[list[int]], syllables: list[tuple[float, str]]) -> None:
    """Give the syllables to the nearest notes of the part whose rhythm fits them best."""
    if not parts or not syllables:
        return

    def nearest(part: list[int], time: float) -> tuple[float, int]:
        after = bisect_left(part, time + 1e-9, key=lambda index: notes[index].start)
        around = part[max(0, after - 1) : after + 1]
        return min((abs(notes[index].start - time), index) for index in around)

    def misfit(part: list[int]) -> tuple[float, int]:
        gaps = (min(nearest(part, time)[0], _LYRIC_REACH_SECONDS) for time, _ in syllables[:100])
        return sum(gaps), len(part)

    singer = min(parts, key=misfit)
    for time, text in syllables:
        gap, index = nearest(singer, time)
        if gap <= _LYRIC_REACH_SECONDS:
            notes[index] = replace(notes[index], lyric=(notes[index].lyric or "") + text)


def _text(data: bytes) -> str:
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return "".join(filter(str.isprintable, text)).strip()
