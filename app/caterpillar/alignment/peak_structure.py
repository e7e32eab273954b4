"""The two sides of the peak structure match (thesis 5.5): expected partials, and heard peaks."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from caterpillar.alignment.bands import BAND_COUNT, LOWEST_PITCH
from caterpillar.alignment.signal import Integers, Singles

HARMONIC_STEPS = np.array([0, 12, 19, 24, 28, 31, 34, 36])
"""Semitones from a fundamental to the band of each of its first partials."""


def harmonic_bands(pitch: int, harmonics: int = len(HARMONIC_STEPS)) -> Integers:
    """The bands of a pitch's partials, but for those outside the spectrum."""
    bands: Integers = pitch - LOWEST_PITCH + HARMONIC_STEPS[:harmonics]
    return bands[(bands >= 0) & (bands < BAND_COUNT)]


def harmonic_profiles() -> Singles:
    """(128, BAND_COUNT): the `spectral_peaks` that each MIDI pitch is expected to have."""
    pitches = np.arange(128)[:, None]
    bands = pitches - LOWEST_PITCH + HARMONIC_STEPS
    # Low partials are weak in most instruments, and are smeared over several bands.
    heights = np.arange(1, len(HARMONIC_STEPS) + 1) ** -0.6 * np.clip(bands / 30, 0.2, 1)
    profiles = (heights[:, :, None] * (bands[:, :, None] == np.arange(BAND_COUNT))).sum(axis=1)
    norms = np.linalg.norm(profiles, axis=1, keepdims=True)
    return np.asarray(profiles / (norms + 1e-9), np.float32)


def spectral_peaks(bands: Singles) -> Singles:
    """How far the root of each band's amplitude stands above those around it, or else 0."""
    roots = np.sqrt(bands)
    roots -= uniform_filter1d(roots, 9, axis=1)
    return np.maximum(roots, 0, out=roots)
