"""Reads audio files, recognised by their content, as float32 (frames, channels)."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from caterpillar.audio.length import check_fits_memory, check_sound_length
from caterpillar.audio.sndfile_decoder import SndfileDecoder
from caterpillar.audio.types import Audio, AudioInfo, Damage, Samples
from caterpillar.errors import UnreadableFileError

__all__ = ["Audio", "AudioInfo", "open_blocks", "probe", "read_audio", "read_blocks", "read_spans"]

BLOCK_FRAMES = 65536
SAMPLE_RATES = range(1000, 1_536_001)
# Float files may exceed full scale, but beyond this their squares would overflow float32.
_LARGEST_SAMPLE = 2.0**31


class Decoder(Protocol):
    """Unless it `seeks_exactly`, the length in its header is an estimate, or 0."""

    header: AudioInfo
    seeks_exactly: bool
    damage: Damage

    def blocks(self, frames: int) -> Iterator[Samples]: ...

    def close(self) -> None: ...


def probe(path: Path | str) -> AudioInfo:
    """The facts about a file. A compressed file is decoded to learn its exact length."""
    with _open(path) as decoder:
        header = decoder.header
        count = header.sample_count if decoder.seeks_exactly else sum(map(len, _blocks(decoder)))
    tags = {_text(key): _text(value) for key, value in header.tags.items() if value}
    return replace(header, sample_count=count, duration=count / header.sample_rate, tags=tags)


@contextmanager
def open_blocks(path: Path | str) -> Iterator[tuple[AudioInfo, Iterator[Samples]]]:
    """The file's header, whose length may be an estimate or 0, and its samples block by block."""
    with _open(path) as decoder:
        yield decoder.header, _blocks(decoder)


def read_blocks(path: Path | str) -> Iterator[Samples]:
    with open_blocks(path) as (_, blocks):
        yield from blocks


def read_audio(path: Path | str) -> Audio:
    with _open(path) as decoder:
        header, blocks, size = decoder.header, [], 0
        check_fits_memory(header.sample_count * header.channels if decoder.seeks_exactly else 0)
        for block in _blocks(decoder):
            check_fits_memory(size := size + block.size)
            blocks.append(block)
        return Audio(np.concatenate(blocks), header.sample_rate)


def read_spans(path: Path | str, spans: Sequence[tuple[int, int]]) -> list[Samples]:
    """The samples [start, end) of each span, with zeros where it lies outside the sound."""
    with _open(path) as decoder:
        if not (isinstance(decoder, SndfileDecoder) and decoder.seeks_exactly):
            return _spans_in_passing(decoder, spans)
        with suppress(UnreadableFileError):
            return [_span_by_seeking(decoder, start, end) for start, end in spans]
    # Only reading from the start gets past a damaged stretch.
    with _open(path) as decoder:
        return _spans_in_passing(decoder, spans)


def find_damage(path: Path | str) -> tuple[float, Damage]:
    """The seconds that the file holds, and its faults. It is decoded unless it can hide none."""
    with _open(path) as decoder:
        header = decoder.header
        if decoder.seeks_exactly and header.sample_type != "float" and header.format != "flac":
            return header.duration, decoder.damage
        return sum(map(len, _blocks(decoder))) / header.sample_rate, decoder.damage


def _span_by_seeking(decoder: SndfileDecoder, start: int, end: int) -> Samples:
    piece = np.zeros((end - start, decoder.header.channels), np.float32)
    first, last = max(start, 0), min(end, decoder.header.sample_count)
    if first < last:
        _paste(_mended(decoder.read(last - first, first), decoder.damage), first, piece, start)
    return piece


def _spans_in_passing(decoder: Decoder, spans: Sequence[tuple[int, int]]) -> list[Samples]:
    pieces = [np.zeros((end - start, decoder.header.channels), np.float32) for start, end in spans]
    if spans:
        starts, ends = np.array(spans).T
        position = 0
        for block in _blocks(decoder):
            for index in np.flatnonzero((starts < position + len(block)) & (ends > position)):
                _paste(block, position, pieces[index], starts[index])
            position += len(block)
            if position >= ends.max():
                break
    return pieces


@contextmanager
def _open(path: Path | str) -> Iterator[Decoder]:
    with ExitStack() as stack:
        try:
            file = stack.enter_context(Path(path).open("rb"))
            is_empty = not file.peek(1)
        except OSError as error:
            raise UnreadableFileError(f"The file cannot be opened: {error.strerror}.") from None
        if is_empty:
            raise UnreadableFileError("The file is empty.")
        decoder: Decoder | None = SndfileDecoder.open(Path(path))
        if decoder is None:
            # FFmpeg is slow to load and seldom needed.
            from caterpillar.audio.ffmpeg_decoder import FfmpegDecoder

            decoder = FfmpegDecoder(file)
        stack.enter_context(closing(decoder))
        if decoder.header.sample_rate not in SAMPLE_RATES:
            raise UnreadableFileError(
                f"The file claims a sample rate of {decoder.header.sample_rate} Hz.",
                received=decoder.header.sample_rate,
                allowed=f"{SAMPLE_RATES[0]} to {SAMPLE_RATES[-1]} Hz",
            )
        if decoder.seeks_exactly:
            header = decoder.header
            check_sound_length(header.sample_count, header.sample_rate, header.channels)
        yield decoder


def _blocks(decoder: Decoder) -> Iterator[Samples]:
    frames = 0
    for block in decoder.blocks(BLOCK_FRAMES):
        frames += len(block)
        check_sound_length(frames, decoder.header.sample_rate, decoder.header.channels)
        yield _mended(block, decoder.damage)
    if not frames:
        raise UnreadableFileError("The file holds no audio samples.")


def _mended(samples: Samples, damage: Damage) -> Samples:
    """With zeros for samples that are not numbers, or larger than any scale."""
    if not (peak := np.abs(samples).max(initial=0)) <= _LARGEST_SAMPLE:
        is_bad = ~(np.abs(samples) <= _LARGEST_SAMPLE)
        damage.bad_samples += int(is_bad.sum())
        samples[is_bad] = 0
        peak = np.abs(samples).max()
    damage.peak = max(damage.peak, float(peak))
    return samples


def _paste(block: Samples, block_start: int, piece: Samples, piece_start: int) -> None:
    first = max(block_start, piece_start)
    shared = block[first - block_start : piece_start + len(piece) - block_start]
    piece[first - piece_start : first - piece_start + len(shared)] = shared


def _text(tag: str) -> str:
    """Without the NUL characters that pad some tags, which no text column accepts."""
    return tag.replace("\0", "").strip()
