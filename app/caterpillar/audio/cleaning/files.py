"""Cleans a sound file of any length, by way of temporary files. Every sample keeps its time."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import scipy

from caterpillar.audio.cleaning.cancelling import Track, cancel
from caterpillar.audio.cleaning.focusing import blind_filter
from caterpillar.audio.cleaning.wpe import dereverberate
from caterpillar.audio.decode import open_blocks, read_spans
from caterpillar.audio.resample import resample_blocks
from caterpillar.audio.types import Samples
from caterpillar.audio.writing import sound_writer
from caterpillar.errors import InvalidInputError, UnreadableFileError

_PIECE_SECONDS = 30
_MOST_PIECE_VALUES = 1 << 22
_LONGEST_PIECE = 3 << 19
_FLAC_CHANNELS, _FLAC_RATE = 8, 655_350


def clean_file(
    source: Path,
    destination: Path,
    dereverb: str | None,
    backing: Path | None,
    progress: Callable[[float], None] = lambda _: None,
) -> None:
    """Writes 24 bits, as FLAC if that can hold them. What would clip is turned down as a whole."""
    with tempfile.TemporaryDirectory() as folder, open_blocks(source) as (header, blocks):
        rate, channels = header.sample_rate, header.channels
        track, peak = _keep(blocks, Path(folder, "source"), rate, channels)
        stages = [_DEREVERBERATORS[dereverb]] if dereverb else []
        if backing:
            try:
                known = _backing_track(backing, Path(folder, "backing"), rate)
            except UnreadableFileError as error:
                raise UnreadableFileError(f"The backing track is unreadable. {error}") from None
            stages.insert(0, lambda recording, rate: cancel(recording, known, rate))

        def reporting(blocks: Iterable[Samples], stage: int) -> Iterator[Samples]:
            done = 0
            for block in blocks:
                done += len(block)
                progress((stage + done / track.length) / len(stages))
                yield block

        for number, stage in enumerate(stages):
            cleaned = reporting(stage(track, rate), number)
            track, peak = _keep(cleaned, Path(folder, str(number)), rate, channels)
        format = "flac" if channels <= _FLAC_CHANNELS and rate <= _FLAC_RATE else "w64"
        with sound_writer(destination, rate, channels, "PCM_24", format) as file:
            for start, end in _pieces(track, rate):
                file.write(track.read(start, end) / max(peak, 1))


def _keep(blocks: Iterable[Samples], path: Path, rate: int, channels: int) -> tuple[Track, float]:
    """The samples, to read in any order, and their peak."""
    length, peak = 0, 0.0
    with sound_writer(path, rate, channels, "FLOAT", "w64") as file:
        for block in blocks:
            file.write(block)
            length, peak = length + len(block), max(peak, float(np.abs(block).max(initial=0)))
    return Track(lambda start, end: read_spans(path, [(start, end)])[0], length), peak


def _backing_track(source: Path, path: Path, rate: int) -> Track:
    with open_blocks(source) as (header, blocks):
        if header.channels > 2:
            raise InvalidInputError(
                f"The backing track has {header.channels} channels.", allowed={"most": 2}
            )
        resampled = resample_blocks(blocks, header.channels, header.sample_rate, rate)
        return _keep(resampled, path, rate, header.channels)[0]


def _pieces(track: Track, rate: int) -> list[tuple[int, int]]:
    """Of equal lengths, so that the last is not too short to learn a room from."""
    most = min(_PIECE_SECONDS * rate, _LONGEST_PIECE, _MOST_PIECE_VALUES // track.read(0, 1).size)
    edges = np.linspace(0, track.length, -(-track.length // most) + 1).astype(int).tolist()
    return list(pairwise(edges))


def _by_prediction(track: Track, rate: int) -> Iterator[Samples]:
    """Each piece has filters of its own, and fades in over the end of the one before."""
    held: Samples | None = None
    for start, end in _pieces(track, rate):
        first, fade = max(start - rate // 2, 0), rate // 20
        piece = track.read(first, min(end + 2 * fade, track.length))
        piece = np.column_stack([dereverberate(each, rate) for each in piece.T])[start - first :]
        if held is not None:
            shared = min(len(held), len(piece))
            ramp = np.linspace(1, 0, shared, dtype=np.float32)[:, None]
            piece[:shared] += ramp * (held[:shared] - piece[:shared])
        held = piece[end - start :][:fade]
        yield piece[: end - start]


def _by_focusing(track: Track, rate: int) -> Iterator[Samples]:
    """One filter for all channels, from the loudest piece."""
    pieces = _pieces(track, rate)
    loudest = max(pieces, key=lambda piece: float(np.square(track.read(*piece)).sum()))
    kernel = blind_filter(track.read(*loudest).mean(axis=1, dtype=np.float64), rate)[:, None]
    for start, end in pieces:
        piece = track.read(start - len(kernel) + 1, end)
        yield scipy.signal.oaconvolve(piece, kernel, "valid", axes=0).astype(np.float32)


_DEREVERBERATORS: dict[str, Callable[[Track, int], Iterator[Samples]]] = {
    "wpe": _by_prediction,
    "focus": _by_focusing,
}
