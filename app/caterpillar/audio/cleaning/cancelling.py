"""Subtracts a known signal from a recording, through the filter that fits best (Klusáček 2012).

The normal equations are gathered block by block, and solved by conjugate gradients with a
circulant preconditioner. Least squares also fit some of the foreground, and would play that back
in its pauses, so the filter is then refined wherever the foreground is faint.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy
import scipy.fft
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter

from caterpillar.audio.types import Samples
from caterpillar.errors import InvalidInputError

Floats = NDArray[np.float64]

LONGEST_FILTER_SECONDS = 0.75
# A longer filter would fit too much of the foreground.
_SAMPLES_PER_TAP = 40
_BLOCK = 1 << 18
_EXCERPT = 1 << 20
_LEAST_PROMINENCE = 12
_LONGEST_FIT = 1 << 22
_REFINEMENTS = 8
# A refinement sees only part of the error, so it oversteps.
_STRIDE, _MOMENTUM = 2.5, 0.5


@dataclass(frozen=True)
class Track:
    """`read(start, end)` gives (samples, channels), with zeros outside the `length`."""

    read: Callable[[int, int], Samples]
    length: int


def cancel(recording: Track, backing: Track, sample_rate: int) -> Iterator[Samples]:
    """The recording without the backing, in blocks. Both are at `sample_rate`."""
    delay = find_delay(recording, backing)
    first, last = max(delay, 0), min(recording.length, delay + backing.length)
    count = min(last - first, _LONGEST_FIT)
    taps = max(min(count // _SAMPLES_PER_TAP, int(LONGEST_FILTER_SECONDS * sample_rate)), 2)
    # Some taps come before the strongest path, for the ringing of converters.
    offset = delay - min(taps // 8, sample_rate // 100) + taps - 1

    def blocks(begin: int, end: int) -> Iterator[tuple[Floats, Floats]]:
        """Of both. Sample n of the recording depends on the backing's n to n + taps - 1."""
        edges = np.linspace(begin, end, -(-(end - begin) // _BLOCK) + 1).astype(int).tolist()
        for start, stop in pairwise(edges):
            known = backing.read(start - offset, stop - offset + taps - 1)
            yield recording.read(start, stop).astype(np.float64), known.astype(np.float64)

    begin = (first + last - count) // 2
    solve = _solver(backing, begin - offset, count, taps)
    shape = (recording.read(0, 1).shape[1], taps, backing.read(0, 1).shape[1])
    filters, carried = np.zeros((2, *shape))
    for refinement in range(_REFINEMENTS + 1):
        wanted = np.zeros(shape)
        for heard, known in blocks(begin, begin + count):
            for index, left in enumerate(_without(heard, known, filters).T):
                error = _STRIDE * _faint_part(left, sample_rate) if refinement else left
                wanted[index] += _correlate(known, error[:, None])
        step = np.array([solve(each, 1e-2 if refinement else 1e-6) for each in wanted]) + carried
        filters += step
        carried = step * (_MOMENTUM if refinement else 0)
    for heard, known in blocks(0, recording.length):
        yield _without(heard, known, filters).astype(np.float32)


def find_delay(recording: Track, backing: Track) -> int:
    """The sample of the recording at which the backing starts; it may be negative."""
    short, long = sorted((recording, backing), key=lambda track: track.length)
    count = min(short.length, _EXCERPT)
    first, size = (short.length - count) // 2, scipy.fft.next_fast_len(2 * count, real=True)
    excerpt = scipy.fft.rfft(short.read(first, first + count).mean(axis=1), size).conj()
    peaks, energy, total = [], 0.0, 0
    for start in range(-count, long.length, count):
        cross = scipy.fft.rfft(long.read(start, start + size).mean(axis=1)) * excerpt
        # Whitening sharpens the peak. Bands that one of the two lacks stay faint.
        cross /= np.abs(cross) + 1e-3 * np.abs(cross).mean() + 1e-30
        fit = np.abs(scipy.fft.irfft(cross, size)[:count])
        best = np.argpartition(fit, -min(count, 256))[-256:]
        peaks.append(np.column_stack([fit[best], best + start - first]))
        energy, total = energy + float(fit @ fit), total + count
    heights, lags = np.concatenate(peaks).T
    if heights.max() <= _LEAST_PROMINENCE * np.sqrt(energy / total):
        raise InvalidInputError(
            "The backing track cannot be found in the recording.",
            fix="Give the very file that was played, at its own speed.",
        )
    # A loop fits in many places. The one nearest to a common start covers the most.
    lag = int(min(lags[heights > 0.7 * heights.max()], key=abs))
    return lag if long is recording else -lag


def _correlate(signal: Floats, kernel: Floats) -> Floats:
    """Along the first axis, wherever the kernel lies wholly within the signal."""
    return np.asarray(scipy.signal.fftconvolve(signal, kernel[::-1], "valid", axes=0))


def _without(heard: Floats, known: Floats, filters: Floats) -> Floats:
    echoes = [_correlate(known, each).sum(axis=1) for each in filters]
    return np.asarray(heard - np.column_stack(echoes))


def _faint_part(signal: Floats, sample_rate: int) -> Floats:
    """With all that is louder than its band's quiet moments turned down, the more the louder."""
    size = min(2 ** round(np.log2(0.032 * sample_rate)), len(signal))
    spectra = scipy.signal.stft(signal, nperseg=size)[2]
    power = uniform_filter(np.abs(spectra) ** 2, 3)
    quiet = np.quantile(power, 0.3, axis=1, keepdims=True).clip(1e-30)
    return np.asarray(
        scipy.signal.istft(spectra * quiet / np.maximum(power, quiet), nperseg=size)[1][
            : len(signal)
        ]
    )


def _solver(backing: Track, first: int, rows: int, taps: int) -> Callable[[Floats, float], Floats]:
    """Solves A'Ax = b to a tolerance, for b (taps, channels). Row n of A starts at `first` + n."""

    def reference(start: int, end: int) -> Floats:
        return backing.read(first + start, first + end).astype(np.float64)

    length, width = rows + taps - 1, reference(0, 1).shape[1]
    lagged = np.zeros((taps, width, width))
    for start in range(0, length, _BLOCK):
        known = reference(start, start + _BLOCK + taps - 1)
        known[length - start :] = 0
        for index in range(width):
            lagged[:, :, index] += _correlate(known, known[:_BLOCK, [index]])
    lagged[0] += np.eye(width) * (1e-9 * np.trace(lagged[0]) + 1e-30)
    size = scipy.fft.next_fast_len(2 * taps, real=True)

    def spectrum(taper: Floats) -> NDArray[np.complex128]:
        half = scipy.fft.rfft(lagged * taper[:, None, None], size, axis=0)
        return np.asarray(half + half.conj().transpose(0, 2, 1) - lagged[0])

    def through(matrices: NDArray[np.complexfloating], flat: Floats) -> Floats:
        weights = scipy.fft.rfft(flat.reshape(taps, width), size, axis=0)
        product = scipy.fft.irfft(np.einsum("fij,fj->fi", matrices, weights), size, axis=0)
        return np.asarray(product[:taps].ravel())

    toeplitz, inverse = spectrum(np.ones(taps)), np.linalg.inv(spectrum(1 - np.arange(taps) / taps))
    # The Toeplitz matrix also counts the rows before and after the recording.
    rest = np.zeros((taps - 1, width))
    edges = (
        np.vstack([rest, reference(0, taps - 1)]),
        np.vstack([reference(rows, length), rest]),
    )

    def normal(flat: Floats) -> Floats:
        beyond = [
            _correlate(e, flat.reshape(taps, width)).sum(axis=1, keepdims=True) for e in edges
        ]
        surplus = _correlate(edges[0], beyond[0]) + _correlate(edges[1], beyond[1])
        return through(toeplitz, flat) - surplus.ravel()

    shape = (taps * width, taps * width)
    matrix = scipy.sparse.linalg.LinearOperator(shape, normal, dtype=np.float64)
    guide = scipy.sparse.linalg.LinearOperator(
        shape, lambda flat: through(inverse, flat), dtype=np.float64
    )

    def solve(wanted: Floats, tolerance: float) -> Floats:
        weights = scipy.sparse.linalg.cg(
            matrix, wanted.ravel(), rtol=tolerance, maxiter=200, M=guide
        )[0]
        return np.asarray(weights.reshape(taps, width))

    return solve
