"""The demo's sounds, made by additive synthesis: a small corpus, and a phrase to rebuild from it.

All keep to one pentatonic scale, so that any mixture of them is consonant.
"""

from collections.abc import Callable, Iterable

import numpy as np
import scipy
from numpy.typing import NDArray

from caterpillar.audio.types import Audio

Signal = NDArray[np.float64]
# Takes a fundamental in Hz, the time of each sample in seconds, and a source of noise.
Voice = Callable[[float, Signal, np.random.Generator], Signal]

SAMPLE_RATE = 44100
SEED = 2004
PEAK = 0.6
HIGHEST_PARTIAL = 9000.0

# MIDI pitches of D major pentatonic.
REGISTERS = {
    "low": (50, 52, 54, 57, 59, 62),
    "middle": (62, 64, 66, 69, 71, 74),
    "high": (74, 76, 78, 81, 83, 86),
}
# Start and length in seconds, MIDI pitch, level.
PHRASE = (
    (0.00, 0.50, 62, 0.7),
    (0.48, 0.27, 66, 0.7),
    (0.73, 0.27, 69, 0.8),
    (0.98, 0.52, 71, 0.9),
    (1.48, 0.85, 69, 0.8),
    (2.90, 0.40, 74, 1.0),
    (3.28, 0.27, 71, 0.8),
    (3.53, 0.27, 69, 0.8),
    (3.78, 0.37, 66, 0.7),
    (4.13, 0.37, 64, 0.6),
    (4.48, 1.05, 62, 0.6),
)


def demo_corpus() -> dict[str, Audio]:
    """About a minute of rising scales in mono, by file name, such as `plucked/low.wav`."""
    # The voice, the seconds from note to note, and the seconds that a note lasts.
    families = {
        "plucked": (_plucked, 1.0, 1.6),
        "bowed": (_bowed, 1.25, 1.25),
        "struck": (_struck, 0.9, 1.5),
    }
    noise = np.random.default_rng(SEED)
    sounds = {}
    for family, (voice, step, length) in families.items():
        for register, pitches in REGISTERS.items():
            notes = [
                (index * step, length, pitch, noise.uniform(0.6, 1.0))
                for index, pitch in enumerate(pitches)
            ]
            sounds[f"{family}/{register}.wav"] = _play(voice, notes, noise)
    return sounds


def demo_target() -> Audio:
    """Five and a half seconds of melody on a reed, with a rest halfway."""
    return _play(_reed, PHRASE, np.random.default_rng(SEED))


def _play(
    voice: Voice, notes: Iterable[tuple[float, float, int, float]], noise: np.random.Generator
) -> Audio:
    placed = []
    for start, length, pitch, level in notes:
        time = np.arange(round(length * SAMPLE_RATE)) / SAMPLE_RATE
        tone = voice(440 * 2 ** ((pitch - 69) / 12), time, noise)
        placed.append((round(start * SAMPLE_RATE), level * tone / np.abs(tone).max()))
    mix = np.zeros(max(first + len(tone) for first, tone in placed))
    for first, tone in placed:
        mix[first : first + len(tone)] += tone
    return Audio((PEAK * mix / np.abs(mix).max()).astype(np.float32)[:, None], SAMPLE_RATE)


def _plucked(frequency: float, time: Signal, noise: np.random.Generator) -> Signal:
    """A string plucked near a fifth of its length, whose upper partials die first."""
    numbers = _harmonic_numbers(frequency)[:24]
    levels = np.sin(np.pi * numbers * noise.uniform(0.17, 0.23)) / numbers**1.3
    partials = frequency * numbers
    return _ringing(time, partials, levels, 2.0 + partials / 450) * _fades(time, 0.003, 0.4)


def _struck(frequency: float, time: Signal, noise: np.random.Generator) -> Signal:
    """A tuned bar, with the thud of the mallet."""
    modes = frequency * np.array([1.0, 4.0, 9.9])
    levels = np.array([1.0, 0.4, 0.12]) * (modes < HIGHEST_PARTIAL)
    bar = _ringing(time, modes, levels, np.array([3.0, 9.0, 24.0]))
    mallet = 0.25 * _hiss(time, 300, 3000, noise) * np.exp(-time / 0.006)
    return (bar + mallet) * _fades(time, 0.002, 0.4)


def _bowed(frequency: float, time: Signal, noise: np.random.Generator) -> Signal:
    """A sawtooth through the resonances of a wooden body, swelling, with the noise of the bow."""
    numbers = _harmonic_numbers(frequency)
    partials = frequency * numbers
    body = 1 + _resonance(partials, 450) + _resonance(partials, 2400)
    levels = body / numbers / (1 + (partials / 2800) ** 2)
    string = _sustained(frequency, time, levels, vibrato_rate=noise.uniform(5.0, 6.0))
    swell = 0.65 + 0.35 * np.sin(np.pi * time / time[-1])
    bow = 0.03 * _hiss(time, 1000, 6000, noise)
    return np.asarray((string + bow) * swell * _fades(time, 0.12, 0.2))


def _reed(frequency: float, time: Signal, noise: np.random.Generator) -> Signal:
    """Mostly odd harmonics, like a clarinet, with a little breath."""
    numbers = _harmonic_numbers(frequency)
    levels = np.where(numbers % 2 == 1, 1.0, 0.15) / numbers * np.exp(-frequency * numbers / 2500)
    pipe = _sustained(frequency, time, levels, vibrato_rate=5.0)
    return (pipe + 0.01 * _hiss(time, 800, 5000, noise)) * _fades(time, 0.035, 0.08)


def _harmonic_numbers(frequency: float) -> Signal:
    return np.arange(1.0, HIGHEST_PARTIAL // frequency + 1)


def _resonance(frequencies: Signal, centre: float) -> Signal:
    return np.asarray(np.exp(-((np.log2(frequencies / centre) / 0.4) ** 2)))


def _ringing(time: Signal, frequencies: Signal, levels: Signal, decay_rates: Signal) -> Signal:
    """Decaying sinusoids; the rates are per second."""
    tone = np.zeros_like(time)
    for frequency, level, rate in zip(frequencies, levels, decay_rates, strict=True):
        # A resonator's impulse response is far cheaper than a sine and an exponential a sample.
        radius, angle = np.exp(-rate / SAMPLE_RATE), 2 * np.pi * frequency / SAMPLE_RATE
        feedback = [1.0, -2 * radius * np.cos(angle), radius**2]
        tone += scipy.signal.lfilter(
            [level * np.sin(angle)], feedback, scipy.signal.unit_impulse(len(time))
        )
    return tone


def _sustained(frequency: float, time: Signal, levels: Signal, vibrato_rate: float) -> Signal:
    """Harmonics at `levels`, read from a table of one period, with a vibrato that sets in late."""
    period = np.linspace(0.0, 1.0, 4097)
    table = levels @ np.sin(2 * np.pi * np.outer(np.arange(1, len(levels) + 1), period))
    vibrato = 0.006 * np.clip(time / 0.4 - 0.4, 0, 1) * np.sin(2 * np.pi * vibrato_rate * time)
    cycles = np.cumsum(frequency * (1 + vibrato)) / SAMPLE_RATE
    return np.asarray(np.interp(cycles % 1, period, table))


def _hiss(time: Signal, low: float, high: float, noise: np.random.Generator) -> Signal:
    band = scipy.signal.butter(2, [low, high], "bandpass", fs=SAMPLE_RATE, output="sos")
    return np.asarray(scipy.signal.sosfilt(band, noise.standard_normal(len(time))))


def _fades(time: Signal, attack: float, release: float) -> Signal:
    ramp = np.clip(np.minimum(time / attack, (time[-1] - time) / release), 0, 1)
    return np.asarray(np.sin(np.pi / 2 * ramp) ** 2)
