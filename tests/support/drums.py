"""A small synthetic kit, and beats played on it."""

import numpy as np
from scipy.signal import butter, sosfilt
from tests.support.sounds import RATE, noise, tone

BAR = ("kick", "hat", "snare", "hat", "hat", "kick", "snare", "hat")


def hit(drum, variant=0, seconds=0.4):
    """Each `variant` is another kit."""

    def hiss(*hertz):
        band = butter(2, hertz, "bandpass", fs=RATE, output="sos")
        return sosfilt(band, noise(seconds, 0.3, seed=variant))

    detuned = 1 + 0.15 * variant
    body, decay = {
        "kick": (tone(55 * detuned, seconds, 0.6), 0.06),
        "snare": (tone(190 * detuned, seconds, 0.2) + hiss(300, 6000), 0.05),
        "hat": (0.4 * hiss(6000 * detuned, 15_000), 0.03),
    }[drum]
    return body * np.exp(-np.arange(len(body)) / (decay * RATE))


def beat(tempo, bars=1, variant=0):
    """A loop in eighths, trimmed to the sample."""
    samples = np.zeros(round(bars * 240 / tempo * RATE))
    for step, drum in enumerate(BAR * bars):
        part = samples[round(step * 30 / tempo * RATE) :][: round(0.4 * RATE)]
        part += hit(drum, variant)[: len(part)]
    return samples
