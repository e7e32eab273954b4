"""The messages of a Standard MIDI File.

mido is not used here: it loses running status after a system exclusive message, and refuses
unknown chunks and odd key signatures, none of which touch the notes.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from caterpillar.errors import UnreadableFileError

NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, CHANNEL_PRESSURE = 0x80, 0x90, 0xB0, 0xC0, 0xD0
TEXT, TRACK_NAME, LYRIC, END_OF_TRACK, TEMPO = 0x01, 0x03, 0x05, 0x2F, 0x51
SUSTAIN_PEDAL = 64
DRUM_CHANNEL = 9
MOST_MESSAGES = 2_000_000

_META = 0xFF
_SYSTEM_EXCLUSIVE = (0xF0, 0xF7)
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}


class Message(NamedTuple):
    tick: int
    track: int
    kind: int
    """The upper half of a channel message's status, or the type of a meta message."""
    channel: int
    data: bytes


@dataclass(frozen=True)
class MidiFile:
    messages: list[Message]
    """Of all tracks, in order of time."""
    ticks_per_unit: float
    counts_seconds: bool
    """Whether that unit is a second (SMPTE time) rather than a beat."""


def is_midi(head: bytes) -> bool:
    return head.startswith(b"MThd") or (head.startswith(b"RIFF") and head[8:12] == b"RMID")


def read_messages(data: bytes) -> MidiFile:
    data = data[max(0, data.find(b"MThd")) :]
    if len(data) < 14 or not data.startswith(b"MThd"):
        raise _damaged("its header is cut off")
    file_type, track_count, division = struct.unpack_from(">HHh", data, 8)
    if file_type > 1 and track_count > 1:
        raise UnreadableFileError(
            f"This MIDI file is of type {file_type}: its tracks are separate pieces.",
            received=file_type,
            allowed=[0, 1],
            fix="Save the piece that you want as a MIDI file of type 0 or 1.",
        )
    frames = -(division >> 8)
    ticks = division if division >= 0 else (30 / 1.001 if frames == 29 else frames) * data[13]
    if not ticks:
        raise _damaged("its header gives no unit of time")
    messages: list[Message] = []
    for track, chunk in enumerate(_tracks(data, track_count)):
        try:
            for message in _track_messages(chunk, track):
                messages.append(message)
                if len(messages) > MOST_MESSAGES:
                    raise UnreadableFileError(
                        "The MIDI file has too many messages.", allowed={"most": MOST_MESSAGES}
                    )
        except IndexError:
            raise _damaged(f"track {track + 1} ends within a message") from None
    return MidiFile(sorted(messages, key=lambda message: message.tick), ticks, division < 0)


def _tracks(data: bytes, count: int) -> Iterator[bytes]:
    position = found = 0
    while found < count:
        start = position + 8
        end = start + int.from_bytes(data[position + 4 : start])
        if end > len(data):
            raise _damaged(f"it is cut off in track {found + 1} of {count}")
        if data.startswith(b"MTrk", position):
            found += 1
            yield data[start:end]
        position = end


def _track_messages(chunk: bytes, track: int) -> Iterator[Message]:
    position = tick = running_status = 0
    while position < len(chunk):
        delta, position = _quantity(chunk, position)
        tick += delta
        if (status := chunk[position]) & 0x80:
            position += 1
        elif not (status := running_status):
            raise _damaged(f"track {track + 1} has data before any message")

        if status == _META:
            kind, channel = chunk[position] & 0x7F, 0
            size, position = _quantity(chunk, position + 1)
        elif status in _SYSTEM_EXCLUSIVE:
            size, position = _quantity(chunk, position)
            position += size
            continue
        elif status > 0xF0:
            position += _SYSTEM_DATA_BYTES.get(status, 0)
            continue
        else:
            running_status, kind, channel = status, status & 0xF0, status & 0x0F
            size = 1 if kind in (PROGRAM, CHANNEL_PRESSURE) else 2
        if position + size > len(chunk):
            raise IndexError
        yield Message(tick, track, kind, channel, chunk[position : position + size])
        position += size
        if kind == END_OF_TRACK:
            return


def _quantity(chunk: bytes, position: int) -> tuple[int, int]:
    """A number of seven bits a byte, and the position after it."""
    value = 0
    for index in range(position, position + 4):
        value = value << 7 | chunk[index] & 0x7F
        if chunk[index] < 0x80:
            return value, index + 1
    raise _damaged("a time or length has more than four bytes")


def _damaged(reason: str) -> UnreadableFileError:
    return UnreadableFileError(f"The MIDI file is damaged: {reason}.", fix="Export it again.")
