"""Trains the observation model that the HMM uses by default, and writes it into the package.

Run as `python -m benchmarks.follower_default`, after any change to the HMM's features or states.
It hears the development performances and some further instruments, each also spoiled at random,
and neither a held-out instrument nor a real recording. It needs timgm6mb-soundfont too.
"""

import itertools
from importlib.resources import files

import numpy as np
from scipy.signal import lfilter

from benchmarks.alignment_pieces import compose, seeded
from benchmarks.alignment_renders import (
    ARTICULATIONS,
    OCTAVES,
    SOUNDFONT,
    STYLES,
    Performance,
    perform,
    performances,
    reverberate,
)
from caterpillar.alignment.hmm.lessons import Example, Lessons, draw_lessons
from caterpillar.alignment.hmm.training import fit_model, untrained_model
from caterpillar.alignment.signal import SAMPLE_RATE, mono_signal

# General MIDI programs, and the middle of each range.
FURTHER_INSTRUMENTS = {
    0: 66, 1: 48, 2: 72, 73: 74, 12: 66, 16: 60, 25: 55, 27: 58, 32: 42, 40: 70, 41: 64,
    45: 60, 48: 62, 53: 62, 57: 52, 70: 50, 74: 76, 80: 64, 105: 62, 110: 70,
}  # fmt: skip
SOUNDFONTS = [SOUNDFONT, SOUNDFONT.with_name("TimGM6mb.sf2")]
FRAMES_PER_PERFORMANCE = 400
PASSES = 40


def all_performances():
    yield from performances("development")
    further = itertools.product(
        FURTHER_INSTRUMENTS.items(), ARTICULATIONS, STYLES["development"], SOUNDFONTS
    )
    for number, ((program, centre), articulation, styles, soundfont) in enumerate(further):
        random = seeded("follower", number)
        centre += int(random.choice(list(OCTAVES.values()))) // 2
        score = compose(random.choice(styles), random, centre, program)
        played = perform(score, articulation, random)
        yield Performance(str(number), {}, score, played, soundfont=soundfont)


def spoiled(signal, random):
    """With some of vibrato, a room, another colour and noise, at another level."""
    if random.random() < 0.5:
        times = np.arange(len(signal)) / SAMPLE_RATE
        hertz, depth = random.uniform(4.5, 7), random.uniform(0.003, 0.02)
        sway = depth / hertz * np.sin(2 * np.pi * hertz * times)
        drift = random.uniform(0, 0.012) * np.sin(2 * np.pi * 0.7 * times) / 0.7
        signal = np.interp(times + (sway + drift) / (2 * np.pi), times, signal)
    if random.random() < 0.6:
        # `reverberate` counts at twice our rate, so these rooms ring for 0.6 to 2.4 s.
        signal = reverberate(signal, random.uniform(0.3, 1.2), random, random.uniform(0.3, 2))
    signal = lfilter([1, -random.uniform(-0.5, 0.95)], [1], signal)
    noise = lfilter([1], [1, -random.uniform(0, 0.99)], random.normal(size=len(signal)))
    signal = signal / signal.std() + noise / noise.std() * 10 ** (-random.uniform(12, 55) / 20)
    return (signal * 10 ** (-random.uniform(15, 50) / 20)).astype(np.float32)


def main():
    random, parts = np.random.default_rng(0), []
    for performance in all_performances():
        signal = mono_signal(performance.audio())
        ends = np.array([note.end for note in performance.played.notes])
        for version in (signal, spoiled(signal, random)):
            example = Example(version, performance.score, performance.onsets, ends)
            parts.append(draw_lessons(example, random, FRAMES_PER_PERFORMANCE))
    lessons = Lessons.joined(parts)
    parts.clear()
    fit = fit_model(untrained_model(random), lessons, random, passes=PASSES, rate=0.005)
    print(f"{len(lessons)} frames; loss {fit.loss_before:.3f} before, {fit.loss_after:.3f} after")
    (files("caterpillar.alignment.hmm") / "default.json").write_bytes(fit.model.to_bytes())


if __name__ == "__main__":
    main()
