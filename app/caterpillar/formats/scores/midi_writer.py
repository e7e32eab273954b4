"""A score as a MIDI file of type 1."""

import io
from collections import defaultdict
from typing import Any

from caterpillar.formats.scores.midi_messages import DRUM_CHANNEL, SUSTAIN_PEDAL
from caterpillar.formats.scores.score import Score

TICKS_PER_BEAT = 1920
_CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]
_SLOWEST_MICROSECONDS = 0xFFFFFF


def write_midi(score: Score) -> bytes:
    """A track for each part. Notes are placed by their seconds, so a retimed score stays so."""
    from mido import Message, MetaMessage, MidiFile, MidiTrack

    def tick(time: float) -> int:
        return max(0, round(score.tempo.beats(time) * TICKS_PER_BEAT))

    # By track, triples of a tick, a rank within that tick, and a message. Track -1 has the tempo.
    tracks: dict[int, list[tuple[int, int, Any]]] = defaultdict(list)
    for change in score.tempo.changes:
        microseconds = min(round(change.beat_seconds * 1e6), _SLOWEST_MICROSECONDS)
        tracks[-1].append((tick(change.time), 0, MetaMessage("set_tempo", tempo=microseconds)))
    for index, part in enumerate(score.parts):
        channel = _CHANNELS[index % len(_CHANNELS)]
        tracks[index] += [
            (0, 0, MetaMessage("track_name", name=_as_bytes(part.name))),
            (0, 0, Message("program_change", channel=channel, program=part.program)),
        ]
        for span in part.pedal:
            for time, value in zip(span, (127, 0), strict=True):
                move = Message(
                    "control_change", channel=channel, control=SUSTAIN_PEDAL, value=value
                )
                tracks[index].append((tick(time), 2, move))
    for note in score.notes:
        channel = DRUM_CHANNEL if note.is_drum else _CHANNELS[note.part % len(_CHANNELS)]
        key, start = {"channel": channel, "note": note.pitch}, tick(note.start)
        tracks[note.part] += [
            (start, 4, Message("note_on", velocity=note.velocity, **key)),
            (max(tick(note.end), start + 1), 1, Message("note_off", **key)),
        ]
        if note.lyric:
            tracks[note.part].append((start, 3, MetaMessage("lyrics", text=_as_bytes(note.lyric))))

    file = MidiFile(type=1, ticks_per_beat=TICKS_PER_BEAT)
    for timed in tracks.values():
        track, previous = MidiTrack(), 0
        for at, _, message in sorted(timed, key=lambda item: item[:2]):
            message.time, previous = at - previous, at
            track.append(message)
        file.tracks.append(track)
    output = io.BytesIO()
    file.save(file=output)
    return output.getvalue()


def _as_bytes(text: str) -> str:
    """mido writes Latin-1, so this puts UTF-8 into the file."""
    return text.encode().decode("latin-1")
