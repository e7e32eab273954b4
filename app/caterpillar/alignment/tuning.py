"""How far a recording is from equal temperament at A = 440 Hz."""

import numpy as np

from caterpillar.alignment.bands import magnitudes
from caterpillar.alignment.peak_structure import harmonic_profiles, spectral_peaks
from caterpillar.alignment.signal import SAMPLE_RATE, Singles, frame_blocks
from caterpillar.formats.scores import Score

_WINDOW = 4096
_PARTIALS_HZ = (150, 2500)
_MOST_FRAMES = 2000


def estimate_tuning(signal: Singles) -> float:
    """Cents from -50 to 50: the circular mean of the spectral peaks' distance from a semitone."""
    low, high = (round(frequency * _WINDOW / SAMPLE_RATE) for frequency in _PARTIALS_HZ)
    total = 0j
    for frames in frame_blocks(signal, _WINDOW, max(_WINDOW // 2, len(signal) // _MOST_FRAMES)):
        spectra = magnitudes(frames)[:, low - 1 : high + 1]
        levels = np.log(spectra + 1e-10, dtype=np.float64)
        left, middle, right = levels[:, :-2], levels[:, 1:-1], levels[:, 2:]
        strong = middle > levels.max(axis=1, keepdims=True) - 3
        peaks = (middle > left) & (middle > right) & strong
        left, middle, right = left[peaks], middle[peaks], right[peaks]
        bins = low + peaks.nonzero()[1] + (left - right) / (2 * (left - 2 * middle + right))
        semitones = 12 * np.log2(bins * SAMPLE_RATE / _WINDOW / 440)
        total += np.exp(middle + 2j * np.pi * semitones).sum()
    return round(float(np.angle(total)) * 50 / np.pi, 1)


def likeliest_transposition(bands: Singles, score: Score) -> int:
    """The semitones by which the score's pitches must be moved to fit the recording's best.

    Up to two cover the historical pitch standards. Guitars and tenors are written an octave high.
    """
    heard = spectral_peaks(bands[::4]).sum(axis=0)
    notes = [note for note in score.notes if not note.is_drum]
    lengths = np.bincount([note.pitch for note in notes], [n.end - n.start for n in notes], 128)
    expected = lengths @ harmonic_profiles()
    return max(
        (0, -1, 1, -2, 2, -12, 12), key=lambda shift: float(heard @ np.roll(expected, shift))
    )
