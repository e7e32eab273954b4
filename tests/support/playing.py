"""A plain instrument that plays scores at known times."""

from dataclasses import replace

import numpy as np
from tests.support.scores import score_of

from caterpillar.audio.types import Audio

RATE = 22050


def tune(count=24, seed=0, start=0.0):
    """Triples of start, end and pitch."""
    random = np.random.default_rng(seed)
    ends = start + np.cumsum(random.choice([0.25, 0.25, 0.5], count))
    pitches = 57 + np.cumsum(random.integers(1, 19, count)) % 19
    return list(zip([start, *ends[:-1].tolist()], ends.tolist(), pitches.tolist(), strict=True))


def tune_score(count=24, seed=0):
    return score_of(*tune(count, seed))


def with_rubato(score, lead=0.5, stretch=1.15):
    def clock(time):
        return lead + stretch * (time + 0.12 * np.sin(1.7 * time))

    return [replace(note, start=clock(note.start), end=clock(note.end)) for note in score.notes]


def play(notes, cents=0, tail=0.5):
    samples = np.zeros(round((max(note.end for note in notes) + tail) * RATE))
    for note in notes:
        times = np.arange(round((note.end - note.start) * RATE)) / RATE
        phase = 2 * np.pi * 440 * 2 ** ((note.pitch - 69 + cents / 100) / 12) * times
        envelope = np.clip(np.minimum(times / 0.01, times[::-1] / 0.02), 0, 1) * np.exp(-times)
        wave = sum(np.sin(k * phase) / k for k in range(1, 6))
        samples[round(note.start * RATE) :][: len(times)] += 0.1 * envelope * wave
    return Audio(samples.astype(np.float32)[:, None], RATE)


def starts(notes):
    return np.array([note.start for note in notes])
