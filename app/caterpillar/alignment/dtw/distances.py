"""Local distances (thesis 6.1), as rows whose dot product is the distance of two frames.

The sustain model is the peak structure distance on compressed amplitudes, with some chroma. It is
a cosine, so that a chord with many bands does not match everything. The silence model takes its
place as a frame grows quiet, and the attack model adds half the squared distance of the rises.
"""

from collections.abc import Sequence

import numpy as np
import scipy
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from caterpillar.alignment.bands import BAND_COUNT, FRAME_RATE
from caterpillar.alignment.peak_structure import harmonic_profiles, spectral_peaks
from caterpillar.alignment.signal import Singles
from caterpillar.formats.scores import Note

CHROMA_SHARE = 0.2
# Below the loudest moments. Notes may be played short, so silence fits all but their beginning.
SILENCE_DB = -40.0
SILENCE_IN_NOTE = 0.93
SILENCE_AT_ATTACK = 0.3
ATTACK_WEIGHT = 0.8
ATTACK_SECONDS = 0.07
RISE_FRAMES = 3
# The envelope that a written note is expected to have.
DECAY_SECONDS = 0.4
SUSTAIN_LEVEL = 0.5
RELEASE_SECONDS = 0.2

_TO_CHROMA = np.eye(12, dtype=np.float32)[np.arange(BAND_COUNT) % 12]
# The parts of a row. Each side has 1 where the other has its own part of the distance.
_PEAKS, _CHROMA = slice(BAND_COUNT), slice(BAND_COUNT, BAND_COUNT + 12)
_RISES, _SILENCE, _PLAYED_PART, _WRITTEN_PART = slice(_CHROMA.stop, -3), -3, -2, -1
_ROW_LENGTH = 2 * BAND_COUNT + 15


def performance_peaks(bands: Singles) -> Singles:
    """(frames, bands), on a scale where silence is about 1."""
    loudest = np.quantile(maximum_filter1d(bands.max(axis=1), round(FRAME_RATE)), 0.95)
    return spectral_peaks(bands / np.float32(loudest * 10 ** (SILENCE_DB / 20) + 1e-9))


def performance_rows(peaks: Singles, pooling: int) -> Singles:
    """A row for every `pooling` frames."""
    rows = np.ones((-(-len(peaks) // pooling), _ROW_LENGTH), np.float32)
    rows[:, _PEAKS] = _pooled(peaks, pooling)
    rows[:, _RISES] = _pooled(_rises(peaks), pooling)
    rows[:, _SILENCE] = 1 - _shape_sustain(rows, silence=1.0)
    rows[:, _PLAYED_PART] = 1 + _shape_attack(rows, pooling / FRAME_RATE)
    rows[:, :_PLAYED_PART] *= -1
    return rows


def score_rows(notes: Sequence[Note], step: float, stretch: float) -> Singles:
    """A row for every `step` seconds of the score, and one of silence before and after.

    Row 1 begins with the first note. A second of the score is played in `stretch` seconds.
    """
    origin, profiles = notes[0].start, harmonic_profiles()
    count = int((max(note.end for note in notes) - origin) / step) + 3
    rows = np.zeros((count, _ROW_LENGTH), np.float32)
    rows[:, [_SILENCE, _PLAYED_PART]] = 1
    ages = np.arange(count + 1) * step * stretch
    decay = SUSTAIN_LEVEL + (1 - SUSTAIN_LEVEL) * np.exp(-ages / DECAY_SECONDS)
    release = np.exp(-ages[1:][ages[1:] < 4 * RELEASE_SECONDS] / RELEASE_SECONDS)
    sounding = {pitch: np.zeros(count, np.float32) for pitch in {note.pitch for note in notes}}
    for note in notes:
        start, end = 1 + (note.start - origin) / step, 1 + (note.end - origin) / step
        first, last = int(start), max(int(np.ceil(end - 1e-6)), int(start) + 1)
        held = np.arange(first, last)
        covered = np.clip(np.minimum(held + 1, end) - np.maximum(held, start), 0.2, 1)
        levels = np.concatenate([covered * decay[: last - first], decay[last - first] * release])
        level = sounding[note.pitch][first:-1][: len(levels)]
        np.maximum(level, levels[: len(level)], out=level)
        rows[first, _RISES] += profiles[note.pitch]
        rows[first:last, _SILENCE] = SILENCE_IN_NOTE
    rows[rows[:, _RISES].any(axis=1), _SILENCE] = SILENCE_AT_ATTACK
    for pitch, level in sounding.items():
        partials = np.flatnonzero(profiles[pitch])
        rows[:, partials] += np.outer(level, profiles[pitch, partials])
    _shape_sustain(rows, silence=0.1)
    rows[:, _WRITTEN_PART] = _shape_attack(rows, step * stretch)
    return rows


def _rises(peaks: Singles) -> Singles:
    rises = np.zeros_like(peaks)
    np.subtract(peaks[RISE_FRAMES:], peaks[:-RISE_FRAMES], out=rises[1 : 1 - RISE_FRAMES])
    return np.maximum(rises, 0, out=rises)


def _pooled(curves: Singles, pooling: int) -> Singles:
    sums: Singles = np.add.reduceat(curves, np.arange(0, len(curves), pooling))
    sums /= pooling
    return sums


def _shape_sustain(rows: Singles, silence: float) -> Singles:
    """Add chroma to the peaks. Gives their new length: near 1 if they are well above `silence`."""
    peaks = rows[:, _PEAKS]
    size, chroma = _lengths(peaks), peaks @ _TO_CHROMA
    chroma -= 0.5 * chroma.mean(axis=1, keepdims=True)
    presence = size**2 / (size**2 + silence**2)
    peaks *= ((1 - CHROMA_SHARE) ** 0.5 * presence / (size + 1e-9))[:, None]
    rows[:, _CHROMA] = chroma * (CHROMA_SHARE**0.5 * presence / (_lengths(chroma) + 1e-9))[:, None]
    return presence


def _shape_attack(rows: Singles, seconds: float) -> Singles:
    """Let rises fade, relative to the strongest nearby, as in DLNCO. Gives half their square."""
    rises, fading = rows[:, _RISES], np.array([1, -np.exp(-seconds / ATTACK_SECONDS)], np.float32)
    rises[:] = scipy.signal.lfilter(np.ones(1, np.float32), fading, rises, axis=0)
    size, reach = _lengths(rises), 2 * round(0.5 / seconds) + 1
    nearby = uniform_filter1d(maximum_filter1d(size, reach), reach)
    rises *= ATTACK_WEIGHT**0.5 / np.maximum(nearby, 0.15 * size.max() + 1e-9)[:, None]
    return np.asarray(_lengths(rises) ** 2 / 2, np.float32)


def _lengths(rows: Singles) -> Singles:
    lengths: Singles = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    return lengths
