"""A stretch of a sound, reduced to the columns of a picture in bounded memory."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from caterpillar.audio.types import Samples

Reader = Callable[[Sequence[tuple[int, int]]], list[Samples]]
"""Gives the samples [start, end) of each span, with zeros outside the sound."""

LOWEST_HZ = 30.0
HIGHEST_HZ = 20_000.0
FLOOR_DB = -120.0
_WINDOW_SECONDS = 0.046
_FRAMES_AT_ONCE = 1 << 19


def waveform(read: Reader, first: int, last: int, columns: int) -> NDArray[np.float32]:
    """(columns, 3): the least, greatest and RMS sample of all channels, from `first` up to `last`.

    There are never more columns than samples.
    """
    columns = min(columns, last - first)
    edges = first + np.arange(columns + 1) * (last - first) // columns
    least, greatest, energy = np.full(columns, np.inf), np.full(columns, -np.inf), np.zeros(columns)
    for start in range(first, last, _FRAMES_AT_ONCE):
        end = min(start + _FRAMES_AT_ONCE, last)
        block = read([(start, end)])[0]
        part = slice(np.searchsorted(edges, start, "right") - 1, np.searchsorted(edges, end))
        cuts = np.maximum(edges[part] - start, 0) * block.shape[1]
        flat = block.ravel()
        least[part] = np.minimum(least[part], np.minimum.reduceat(flat, cuts))
        greatest[part] = np.maximum(greatest[part], np.maximum.reduceat(flat, cuts))
        energy[part] += np.add.reduceat(np.square(flat, dtype=np.float64), cuts) / block.shape[1]
    return np.column_stack([least, greatest, np.sqrt(energy / np.diff(edges))]).astype(np.float32)


def frequency_range(sample_rate: float) -> tuple[float, float]:
    """In Hz, from the foot of a spectrogram's first row to the top of its last."""
    return LOWEST_HZ, min(HIGHEST_HZ, sample_rate / 2)


def spectrogram(
    read: Reader, first: int, last: int, sample_rate: float, columns: int, rows: int
) -> NDArray[np.float32]:
    """(columns, rows) in dB, where a full-scale sine has 0. Rows rise on a scale of octaves.

    A column is one Hann window at its middle, with the powers of the channels averaged.
    """
    size = 1 << round(np.log2(_WINDOW_SECONDS * sample_rate))
    window = np.hanning(size).astype(np.float32)
    window *= 2 / window.sum()
    middles = first + (np.arange(columns) + 0.5) * (last - first) / columns
    starts = middles.astype(np.int64) - size // 2
    edges = np.geomspace(*frequency_range(sample_rate), rows + 1) * size / sample_rate
    step = max(1, _FRAMES_AT_ONCE // size)
    parts = []
    for batch in np.split(starts, range(step, columns, step)):
        spectra = scipy.fft.rfft(_windows(read, batch, size) * window)
        parts.append(_rows(np.square(np.abs(spectra)).mean(axis=1), edges))
    power = np.maximum(np.concatenate(parts), 10 ** (FLOOR_DB / 10))
    return np.asarray(10 * np.log10(power), np.float32)


def _windows(read: Reader, starts: NDArray[np.int64], size: int) -> Samples:
    """(starts, channels, size). Seeking is slow, so windows that lie close are read as one."""
    first, last = int(starts[0]), int(starts[-1]) + size
    if last - first > 4 * _FRAMES_AT_ONCE:
        pieces = read([(int(start), int(start) + size) for start in starts])
    else:
        whole = read([(first, last)])[0]
        pieces = [whole[start - first :][:size] for start in starts]
    return np.stack([piece.T for piece in pieces])


def _rows(power: NDArray[np.float32], edges: NDArray[np.float64]) -> NDArray[np.float64]:
    """A row takes its strongest bin, or a value between two bins if it is narrower than one."""
    middles = np.sqrt(edges[:-1] * edges[1:])
    below, share = middles.astype(np.intp), middles % 1
    between = power[:, below] * (1 - share) + power[:, below + 1] * share
    bins = np.ceil(edges - 1e-9).astype(np.intp)
    strongest = np.maximum.reduceat(power[:, : bins[-1] + 1], bins[:-1], axis=1)
    return np.where(np.diff(edges) < 1, between, strongest)
