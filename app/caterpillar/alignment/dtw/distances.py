"""Local distances (thesis 6.1), as rows whose dot product is the distance of two frames.

A row has the sustain model's peaks and chroma, the silence model's one element, and the attack
model's rises. The sustain model is the peak structure distance on compressed amplitudes, taken as
a cosine so that a chord with many bands does not match everything.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import lfilter

from caterpillar.alignment.bands import BAND_COUNT, FRAME_RATE
from caterpillar.alignment.peak_structure import harmonic_profiles, spectral_peaks
from caterpillar.alignment.signal import Singles
from caterpillar.formats.scores import Note

SILENCE_DB = -40.0
CHROMA_SHARE = 0.2
ATTACK_WEIGHT = 0.8
ATTACK_SECONDS = 0.07
RELEASE_SECONDS = 0.2
DECAY_SECONDS = 0.4
SUSTAIN_LEVEL = 0.5
SILENCE_IN_NOTE = 0.93
SILENCE_AT_ATTACK = 0.3
RISE_FRAMES = 3

_TO_CHROMA = np.eye(12, dtype=np.float32)[np.arange(BAND_COUNT) % 12]


def performance_curves(bands: Singles) -> tuple[Singles, Singles]:
    """(frames, bands) peaks, on a scale where silence is 1, and (frames, bands) rises."""
    loudest = np.quantile(maximum_filter1d(bands.max(axis=1), round(FRAME_RATE)), 0.95)
    peaks = spectral_peaks(bands / np.float32(loudest * 10 ** (SILENCE_DB / 20) + 1e-9))
    rises = np.zeros_like(peaks)
    # The window hears a note before its centre gets there, so no shift back is needed.
    rises[1 : 1 - RISE_FRAMES] = np.maximum(peaks[RISE_FRAMES:] - peaks[:-RISE_FRAMES], 0)
    return peaks, rises


def performance_rows(peaks: Singles, rises: Singles, pooling: int) -> Singles:
    """A row for every `pooling` frames."""
    sustain, presence = _sustain(_pooled(peaks, pooling), 1.0)
    attack = _attack(_pooled(rises, pooling), pooling / FRAME_RATE)
    ones = np.ones((len(sustain), 1), np.float32)
    return np.hstack([-sustain, presence - 1, -attack, 1 + _half_square(attack), ones])


def score_rows(notes: Sequence[Note], step: float, stretch: float) -> Singles:
    """A row for every `step` seconds of the score, and one of silence before and after.

    Row 1 begins with the first note. A second of the score is played in `stretch` seconds.
    """
    origin, seconds = notes[0].start, step * stretch
    count = int((max(note.end for note in notes) - origin) / step) + 3
    sounding, struck = np.zeros((2, count, 128), np.float32)
    is_held = np.zeros((count, 1), bool)
    ages = np.arange(count + 1) * seconds
    decay = SUSTAIN_LEVEL + (1 - SUSTAIN_LEVEL) * np.exp(-ages / DECAY_SECONDS)
    release = np.exp(-ages[1:][ages[1:] < 4 * RELEASE_SECONDS] / RELEASE_SECONDS)
    for note in notes:
        start, end = 1 + (note.start - origin) / step, 1 + (note.end - origin) / step
        first, last = int(start), max(int(np.ceil(end - 1e-6)), int(start) + 1)
        rows = np.arange(first, last)
        covered = np.clip(np.minimum(rows + 1, end) - np.maximum(rows, start), 0.2, 1)
        levels = np.concatenate([covered * decay[: last - first], decay[last - first] * release])
        column = sounding[first:-1, note.pitch][: len(levels)]
        np.maximum(column, levels[: len(column)], out=column)
        struck[first, note.pitch] = is_held[first:last] = 1
    profiles = harmonic_profiles()
    sustain, _ = _sustain(sounding @ profiles, 0.1)
    # Notes may be played short, so silence fits them fairly well, except where they begin.
    is_struck = struck.any(axis=1, keepdims=True)
    silence = np.where(is_held, np.where(is_struck, SILENCE_AT_ATTACK, SILENCE_IN_NOTE), 1)
    attack = _attack(struck @ profiles, seconds)
    parts = [sustain, silence, attack, np.ones((count, 1)), _half_square(attack)]
    return np.hstack(parts, dtype=np.float32)


def _pooled(curves: Singles, pooling: int) -> Singles:
    sums: Singles = np.add.reduceat(curves, np.arange(0, len(curves), pooling))
    return sums / np.float32(pooling)


def _sustain(peaks: Singles, silence: float) -> tuple[Singles, Singles]:
    """Rows, and their length: near 1 where the peaks are well above `silence`."""
    size = np.linalg.norm(peaks, axis=1, keepdims=True)
    chroma = peaks @ _TO_CHROMA
    chroma -= 0.5 * chroma.mean(axis=1, keepdims=True)
    chroma *= size / (np.linalg.norm(chroma, axis=1, keepdims=True) + 1e-9)
    rows = np.hstack([(1 - CHROMA_SHARE) ** 0.5 * peaks, CHROMA_SHARE**0.5 * chroma])
    return rows * (size / (size**2 + silence**2)), size**2 / (size**2 + silence**2)


def _attack(rises: Singles, seconds: float) -> Singles:
    """Rises that fade, relative to the strongest nearby (Ewert, Müller and Grosche 2009)."""
    fading = np.array([1, -np.exp(-seconds / ATTACK_SECONDS)], np.float32)
    faded = np.asarray(lfilter(np.ones(1, np.float32), fading, rises, axis=0), np.float32)
    size, reach = np.linalg.norm(faded, axis=1), 2 * round(0.5 / seconds) + 1
    nearby = uniform_filter1d(maximum_filter1d(size, reach), reach)
    faded *= ATTACK_WEIGHT**0.5 / np.maximum(nearby, 0.15 * size.max() + 1e-9)[:, None]
    return faded


def _half_square(rows: Singles) -> Singles:
    squares: Singles = np.einsum("ij,ij->i", rows, rows)[:, None] / 2
    return squares
