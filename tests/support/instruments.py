"""Notes with known pitches, and the pitch and level of what is played on them."""

import numpy as np
from tests.support.sounds import level_db, peak_hertz, tone

RATE = 22050


def note(pitch, seconds=0.6, level=0.2, before=0.0, after=0.0, partials=(1, 0.4, 0.2)):
    """With silence `before` and `after` it."""
    wave = tone(440 * 2 ** ((pitch - 69) / 12), seconds, level, RATE, partials)
    time = np.arange(len(wave)) / RATE
    wave *= np.minimum(np.minimum(time, time[::-1]) / 0.01, 1)
    return np.pad(wave, (round(before * RATE), round(after * RATE)))


def legato(pitches, seconds=0.3):
    """One unbroken tone. In place of a pitch, a list is a curve of pitches through that note."""
    count = round(seconds * RATE)
    curve = np.concatenate([np.resize(np.repeat(p, count // np.size(p)), count) for p in pitches])
    phase = 2 * np.pi * np.cumsum(440 * 2 ** ((curve - 69) / 12)) / RATE
    wave = 0.2 * (np.sin(phase) + 0.4 * np.sin(2 * phase) + 0.2 * np.sin(3 * phase))
    return np.pad(wave, RATE // 5)


def in_a_row(pitches, seconds=0.3):
    return [(n * seconds, (n + 1) * seconds, pitch) for n, pitch in enumerate(pitches)]


def pitch_between(samples, rate, start, end):
    """Of the strongest partial, as a MIDI number."""
    hertz = peak_hertz(samples[round(start * rate) : round(end * rate)], rate)
    return 69 + 12 * np.log2(hertz / 440)


def levels(samples, rate, start, end, window=0.02):
    times = np.arange(start, end - window, window / 2)
    return np.array(
        [level_db(samples[round(t * rate) : round((t + window) * rate)]) for t in times]
    )
