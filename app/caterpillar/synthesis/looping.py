"""Lengthens a steady sound by jumps back to where its waveform was much the same.

Unlike a stretcher it leaves the attack and the end as they are, and keeps the rate of a vibrato.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from caterpillar.audio.types import Samples

# Long enough for a cycle of vibrato, and short enough that a dying note does not pulse.
_LONGEST_JUMP_SECONDS = 0.3
LONGEST_FADE_SECONDS = 0.06
# Jumps are sought over half their length, which must hold a period of a low note.
_LOWEST_PERIODS_SECONDS = 0.025
_POINTS = 10
_INAUDIBLE_MISMATCH = 0.01

Jump = tuple[int, int]
"""The frame at which to jump, and how many frames back."""


def smooth_jumps(samples: Samples, rate: int, steady: tuple[int, int]) -> list[Jump]:
    """The least audible jumps within the frames `steady`, in order. There is at least one."""
    first, last = steady
    longest = min(round(_LONGEST_JUMP_SECONDS * rate), (last - first) // 2)
    longest = max(longest, min(round(_LOWEST_PERIODS_SECONDS * rate), last - first), 8)
    shortest = longest // 2
    reach = _fade_frames(shortest, rate) // 2
    margin = longest + reach
    padded = np.pad(samples.mean(axis=1, dtype=np.float64), margin)
    jumps, mismatches = [], []
    for point in np.linspace(min(first + longest, last), last, _POINTS).astype(int).tolist():
        here = padded[margin + point - reach : margin + point + reach]
        earlier = padded[margin + point - longest - reach : margin + point - shortest + reach]
        distances = _relative_distances(here, earlier)
        jumps.append((point, longest - int(distances.argmin())))
        mismatches.append(distances.min())
    tolerated = 1.5 * max(min(mismatches), 0) + _INAUDIBLE_MISMATCH
    return [jump for jump, value in zip(jumps, mismatches, strict=True) if value <= tolerated]


def enough_jumps(offered: Sequence[Jump], lacking: int) -> list[Jump]:
    """They add `lacking` frames or a little more, and are spread evenly over those offered."""
    jumps, added = [], 0
    while added < lacking:
        jumps.append(offered[added * len(offered) // lacking])
        added += jumps[-1][1]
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


def _relative_distances(pattern: np.ndarray, signal: np.ndarray) -> np.ndarray:
    """To each stretch of `signal` as long as `pattern`: 0 if equal, 1 if unrelated or silent."""
    running = np.concatenate([[0], np.cumsum(signal**2)])
    energies = running[len(pattern) :] - running[: -len(pattern)] + np.sum(pattern**2)
    return np.asarray(
        1 - 2 * scipy.signal.fftconvolve(signal, pattern[::-1], "valid") / (energies + 1e-12)
    )
