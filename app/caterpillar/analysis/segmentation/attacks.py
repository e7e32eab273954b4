"""Finding attacks: spectral flux says that there is one, and the signal's power says where."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Curve = NDArray[np.float32]
Frames = NDArray[np.intp]


def onset_strength(log_mel: Curve) -> Curve:
    """(frames,): the mean rise in dB over the bands of `log_mel` (frames, bands)."""
    levels = np.maximum(log_mel, log_mel.max() - 70)
    before = ndimage.maximum_filter1d(levels, 3, axis=1)[np.maximum(np.arange(len(levels)) - 3, 0)]
    return np.asarray(np.maximum(levels - before, 0).mean(axis=1))


def pick_peaks(strength: Curve, threshold: float) -> tuple[Frames, Curve]:
    """The frames where `strength` peaks above its surroundings, and by how much."""
    height = strength - ndimage.median_filter(strength, 35)
    peaks = np.flatnonzero(
        (strength == ndimage.maximum_filter1d(strength, 9)) & (height >= threshold)
    )
    return peaks, height[peaks]


def attack_frames(peaks: Frames, hop_power: Curve) -> Frames:
    """The hop in which each attack begins."""
    candidates = np.clip(peaks[:, None] + np.arange(-2, 5), 0, len(hop_power) - 1)
    rise = np.diff(np.log(hop_power + 1e-10), prepend=0)
    return candidates[np.arange(len(peaks)), rise[candidates].argmax(axis=1)]
