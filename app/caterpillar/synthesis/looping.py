"""Lengthens a steady sound by jumps back to where its waveform was much the same.

Unlike a stretcher it leaves the attack and the end as they are, and keeps the rate of a vibrato.
"""

from collections.abc import Sequence

import numpy as np
from scipy.signal import fftconvolve

from caterpillar.audio.types import Samples

# Long enough for a cycle of vibrato, and short enough that a dying note does not pulse.
_LONGEST_JUMP_SECONDS = 0.3
LONGEST_FADE_SECONDS = 0.06
_SHORTEST_JUMP_FRAMES = 8

Jump = tuple[int, int]
"""The frame at which to jump, and how many frames back."""


def plan_jumps(samples: Samples, rate: int, steady: tuple[int, int], lacking: int) -> list[Jump]:
    """Jumps within the frames `steady`, in order, that add `lacking` frames or a little more."""
    first, last = steady
    longest = max(
        min(round(_LONGEST_JUMP_SECONDS * rate), (last - first) * 2 // 3), _SHORTEST_JUMP_FRAMES
    )
    shortest, earliest = longest // 2, min(first + longest, last)
    reach = _fade_frames(shortest, rate) // 2
    margin = longest + reach
    padded = np.pad(samples.mean(axis=1, dtype=np.float64), margin)
    jumps, added = [], 0
    while added < lacking:
        progress = min((added + shortest) / (lacking + shortest), 1)
        point = round(earliest + progress * (last - earliest))
        here = padded[margin + point - reach : margin + point + reach]
        earlier = padded[margin + point - longest - reach : margin + point - shortest + reach]
        back = longest - int(np.argmin(_squared_distances(here, earlier)))
        jumps.append((point, back))
        added += back
    return jumps


def with_jumps(samples: Samples, rate: int, jumps: Sequence[Jump]) -> Samples:
    """Each jump is a crossfade that keeps the level, however well its two sides agree."""
    margin = _fade_frames(max(back for _, back in jumps), rate)
    padded = np.pad(samples, ((margin, margin), (0, 0)))
    reach = _fade_frames(min(back for _, back in jumps), rate) // 2
    rising = (np.arange(2 * reach, dtype=np.float32)[:, None] + 0.5) / (2 * reach)
    pieces, position = [], 0
    for frame, back in jumps:
        point = frame + margin
        leaving = padded[point - reach : point + reach]
        coming = padded[point - back - reach : point - back + reach]
        norms = np.sqrt(np.sum(leaving**2) * np.sum(coming**2))
        agreement = max(np.sum(leaving * coming) / norms, 0) if norms else 1
        power = 1 - 2 * rising * (1 - rising) * (1 - agreement)
        faded = (leaving * (1 - rising) + coming * rising) / np.sqrt(power)
        pieces += [padded[position : point - reach], faded.astype(np.float32)]
        position = point - back + reach
    return np.concatenate([*pieces, padded[position:]])[margin:-margin]


def _fade_frames(back: int, rate: int) -> int:
    return max(min(back, round(LONGEST_FADE_SECONDS * rate)), 2)


def _squared_distances(pattern: np.ndarray, signal: np.ndarray) -> np.ndarray:
    """From `pattern` to each stretch of `signal` as long as it is, less a constant."""
    running = np.concatenate([[0], np.cumsum(signal**2)])
    energies = running[len(pattern) :] - running[: -len(pattern)]
    return np.asarray(energies - 2 * fftconvolve(signal, pattern[::-1], "valid"))
