"""Segments in SDIF: 1MRK frames with 1BEG and 1END, and the thesis's 1SEG and XSPH frames."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.sdif.document import Document, Frame, Matrix
from caterpillar.formats.sdif.reader import read_sdif
from caterpillar.formats.sdif.writer import write_sdif

_MARKER_FRAMES = ("1MRK", "1SEG", "XSPH")


class Marker(NamedTuple):
    """A span in seconds, or a point if `end` is None."""

    start: float
    end: float | None
    label: str | None


def read_markers(data: bytes) -> list[Marker]:
    """The markers of a file, in order of time. A file without any is refused."""
    document = read_sdif(data)
    if not (markers := markers_of(document)):
        raise UnreadableFileError(
            "The SDIF file holds no markers.",
            received=sorted({frame.signature for frame in document.frames})[:20],
            allowed=list(_MARKER_FRAMES),
        )
    return markers


def markers_of(document: Document) -> list[Marker]:
    """What begins in one frame, such as the partials of a chord, is one span to its last end."""
    markers: list[Marker] = []
    begun: dict[tuple[int, float], int] = {}
    for frame in sorted(document.frames, key=lambda frame: frame.time):
        if frame.signature not in _MARKER_FRAMES:
            continue
        beginning, ending = _numbers(frame, "1BEG"), _numbers(frame, "1END")
        # An id may end and begin again in one frame, or begin and end there.
        at_once = {number for number in ending if (frame.stream, number) not in begun}
        for number in ending:
            if (index := begun.pop((frame.stream, number), None)) is not None:
                markers[index] = markers[index]._replace(end=frame.time)
        if beginning or not ending:
            begun |= {(frame.stream, n): len(markers) for n in beginning if n not in at_once}
            durations = [value for value in _numbers(frame, "XDUR") if 0 < value < np.inf]
            end = frame.time + durations[0] if durations else None
            markers.append(Marker(frame.time, end, _label(frame)))
    return markers


def write_markers(markers: Iterable[tuple[float, float | None, str | None]]) -> bytes:
    return write_sdif(Document(marker_frames(markers)))


def marker_frames(
    markers: Iterable[tuple[float, float | None, str | None]], stream: int = 0
) -> list[Frame]:
    """1MRK frames for markers given as (start, end, label); spans may overlap."""
    frames = []
    for number, (start, end, label) in enumerate(markers, start=1):
        identity = np.array([[number]], dtype=np.int32)
        labels = [Matrix("1LAB", label)] if label else []
        frames.append(Frame("1MRK", start, [Matrix("1BEG", identity), *labels], stream))
        if end is not None:
            frames.append(Frame("1MRK", end, [Matrix("1END", identity)], stream))
    return frames


def _numbers(frame: Frame, signature: str) -> list[float]:
    """The first column of the frame's matrices of one type."""
    return [
        number
        for matrix in frame.matrices
        if matrix.signature == signature and not isinstance(matrix.data, str)
        for number in matrix.data[:, :1].ravel().tolist()
    ]


def _label(frame: Frame) -> str | None:
    for matrix in frame.matrices:
        if matrix.signature in ("1LAB", "XPHO") and isinstance(matrix.data, str):
            return matrix.data or None
    numbers = _numbers(frame, "1LAB")
    return f"{numbers[0]:.10g}" if numbers else None
