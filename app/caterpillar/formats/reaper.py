"""Writes Reaper projects (.rpp)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Item:
    """Audio on a track. Times are seconds of the project, and gains are amplitudes."""

    name: str
    file: str
    """A WAV file, relative to the project."""
    position: float
    length: float
    offset: float
    """Seconds into the file."""
    gain: float
    rate: float
    """The speed, which changes the pitch too."""
    fade_in: float
    fade_out: float
    """Both fades are linear."""
    envelope: Sequence[tuple[float, float]] = ()
    """The take's volume: points of time since `position` and gain, joined by lines."""


@dataclass(frozen=True)
class Track:
    name: str
    items: Sequence[Item]


def write_project(tracks: Sequence[Track], sample_rate: int, channels: int) -> bytes:
    # Reaper's tracks have pairs of channels.
    width = channels + channels % 2
    lines = [f"SAMPLERATE {sample_rate} 1 0", "PANLAW 1", f"MASTER_NCH {width} {width}"]
    for track in tracks:
        items = [line for item in track.items for line in _block("ITEM", _item(item))]
        lines += _block("TRACK", [f"NAME {_quoted(track.name)}", f"NCHAN {width}", *items])
    return "".join(f"{line}\n" for line in _block('REAPER_PROJECT 0.1 "6.0" 0', lines)).encode()


def _item(item: Item) -> list[str]:
    lines = [
        f"POSITION {item.position:.12f}",
        f"LENGTH {item.length:.12f}",
        "LOOP 0",
        f"FADEIN 0 {item.fade_in:.12f} 0 0 0 0",
        f"FADEOUT 0 {item.fade_out:.12f} 0 0 0 0",
        f"NAME {_quoted(item.name)}",
        f"VOLPAN {item.gain:.12f} 0 1 -1",
        f"SOFFS {item.offset:.12f}",
        f"PLAYRATE {item.rate:.14f} 0 0 -1",
        *_block("SOURCE WAVE", [f"FILE {_quoted(item.file)}"]),
    ]
    if item.envelope:
        # A take's envelope runs at the take's own speed.
        points = [f"PT {time * item.rate:.9f} {gain:.9f} 0" for time, gain in item.envelope]
        lines += _block("VOLENV", ["ACT 1", "VIS 1 1 1", "DEFSHAPE 0 -1 -1", *points])
    return lines


def _block(head: str, lines: Sequence[str]) -> Iterator[str]:
    yield f"<{head}"
    yield from (f"  {line}" for line in lines)
    yield ">"


def _quoted(text: str) -> str:
    """The format has no escapes, only a choice of three quotation marks."""
    text = "".join(character if character.isprintable() else " " for character in text)
    mark = next((mark for mark in "\"'" if mark not in text), "`")
    return mark + text.replace(mark, "'") + mark
