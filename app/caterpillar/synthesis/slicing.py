"""Stretches a rhythm hit by hit. In one piece, hits would be doubled, or moved by up to 30 ms."""

from itertools import pairwise

import numpy as np

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.attacks import find_attacks
from caterpillar.audio.types import Audio, Samples
from caterpillar.synthesis.stretching import CONTEXT_SECONDS, stretch

ATTACK_SECONDS = 0.03
"""This much of a hit is never stretched."""

# Vibrato and breath stay under it, so that a held note is not sliced.
_CLEAR_ATTACK_DB = 1.0
_SHORTEST_SLICE_SECONDS = 0.05
_SPLICE_SECONDS = 0.004


def slice_edges(samples: Samples, rate: int) -> list[int]:
    """Frames: 0, one just before each later attack, and the end."""
    edges, shortest = [0], _SHORTEST_SLICE_SECONDS * rate
    if len(samples) >= 2 * shortest:
        curves = analyse(Audio(samples, rate), ["log_mel", "hop_power"]).values
        times, _ = find_attacks(curves["log_mel"], curves["hop_power"], _CLEAR_ATTACK_DB)
        for frame in np.rint(times * rate).astype(int).tolist():
            if edges[-1] + shortest <= frame <= len(samples) - shortest / 2:
                edges.append(frame)
    return [*edges, len(samples)]


def stretch_slices(samples: Samples, edges: list[int], rate: int, factor: float) -> Samples:
    """Each edge lands on `factor` times its frame."""
    result = np.zeros((round(len(samples) * factor), samples.shape[1]), np.float32)
    for first, last in pairwise(edges):
        start, end = round(first * factor), round(last * factor)
        kept = min(round(ATTACK_SECONDS * rate), (last - first) // 2, (end - start) // 2)
        decay = samples[first + kept : last]
        # Mirrored, since the stretcher reads ahead, where the next attack is.
        padded = np.pad(decay, ((0, round(CONTEXT_SECONDS * rate)), (0, 0)), "reflect")
        longer = stretch(padded, rate, (end - start - kept) / len(decay))
        result[start:end] = np.concatenate([samples[first : first + kept], longer])[: end - start]
        if splice := min(round(_SPLICE_SECONDS * rate), start, first):
            faded = result[start - splice : start]
            faded += np.linspace(0, 1, splice)[:, None] * (samples[first - splice : first] - faded)
    return result
