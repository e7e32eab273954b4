"""Melodies played by a simple synthesiser, for the tests of score following."""

import numpy as np

RATE = 22050
BRIGHT = (1, 0.5, 0.4, 0.2, 0.1)


def melody(count, seed=0, beat=0.2):
    """Triples of a start, an end and a pitch, without repeated notes."""
    random = np.random.default_rng(seed)
    pitches = 57 + np.cumsum(random.choice([2, 3, 5, 7, 12, 17, 19, 22], count)) % 24
    times = np.cumsum([0, *random.choice([1, 1, 2], count)]) * beat
    return list(zip(times[:-1].tolist(), times[1:].tolist(), pitches.tolist(), strict=True))


def in_turn(notes, start=0.3, stretch=1.0):
    """The notes one after another, whatever their written places."""
    played = []
    for begin, end, pitch in notes:
        played.append((start, start := start + stretch * (end - begin), pitch))
    return played


def play(notes, rate=RATE, partials=BRIGHT, cents=0):
    """(samples,) over faint noise. A pitch of None is a rest."""
    samples = np.random.default_rng(0).normal(0, 3e-4, round((notes[-1][1] + 0.3) * rate))
    for start, end, pitch in notes:
        if pitch is not None:
            time = np.arange(round((end - start) * rate)) / rate
            phase = 2 * np.pi * 440 * 2 ** ((pitch - 69 + cents / 100) / 12) * time
            wave = sum(level * np.sin(number * phase) for number, level in enumerate(partials, 1))
            shape = np.minimum(np.minimum(time, time[::-1]) / 0.008, 1) * np.exp(-1.5 * time)
            samples[round(start * rate) :][: len(time)] += 0.15 * wave * shape
    return samples.astype(np.float32)


def onsets(notes):
    return np.array([note[0] for note in notes])
