"""Trains the observation model that the HMM uses by default, and writes it into the package.

Run as `python -m benchmarks.follower_default`, after any change to the HMM's features or states.
It hears the development performances and some further instruments, each also spoiled at random,
and additive tones; never a held-out instrument or a real recording.
It needs the Debian package timgm6mb-soundfont too.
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
from caterpillar.alignment.bands import hertz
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
ADDITIVE_PERFORMANCES = 250
PASSES = 25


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


def additive(played, random):
    """A random timbre. Sampled instruments never stop as abruptly as some real ones do."""
    signal = np.zeros(int((played.duration + random.uniform(0.5, 3)) * SAMPLE_RATE), np.float32)
    levels = random.random(random.integers(1, 10)) ** 2
    levels /= np.arange(1, len(levels) + 1) ** random.uniform(0.3, 1.5) * levels.max()
    levels[0] += 0.1
    attack, release = np.exp(random.uniform(np.log(0.002), np.log([0.03, 0.04])))
    decay = random.uniform(0, 4)
    for note in played.notes:
        times = (
            np.arange(int((note.end - note.start) * SAMPLE_RATE), dtype=np.float32) / SAMPLE_RATE
        )
        frequency = float(hertz(note.pitch + random.normal(0, 0.08)))
        wave = sum(
            level * np.sin(2 * np.pi * number * frequency * times)
            for number, level in enumerate(levels, 1)
            if 2 * number * frequency < SAMPLE_RATE
        )
        shape = np.minimum(np.minimum(times / attack, times[::-1] / release), 1)
        shape *= np.exp(-decay * times) * (note.velocity / 127) ** 2
        signal[int(note.start * SAMPLE_RATE) :][: len(times)] += 0.2 * wave * shape
    return signal + random.normal(0, 10 ** random.uniform(-6, -2.5), len(signal)).astype(np.float32)


def examples(random):
    for performance in all_performances():
        signal = mono_signal(performance.audio())
        yield signal, performance
        yield spoiled(signal, random), performance
    styles = list(itertools.chain(*STYLES["development"]))
    for _ in range(ADDITIVE_PERFORMANCES):
        score = compose(random.choice(styles), random, int(random.integers(48, 80)))
        played = perform(score, random.choice(ARTICULATIONS), random)
        yield additive(played, random), Performance("additive", {}, score, played)


def spoiled(signal, random):
    """With some of vibrato, a room, another colour and noise, at another level."""
    if random.random() < 0.5:
        times = np.arange(len(signal)) / SAMPLE_RATE
        rate, depth = random.uniform(4.5, 7), random.uniform(0.003, 0.02)
        sway = depth / rate * np.sin(2 * np.pi * rate * times)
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
    for signal, performance in examples(random):
        ends = np.array([note.end for note in performance.played.notes])
        example = Example(signal, performance.score, performance.onsets, ends)
        parts.append(draw_lessons(example, random, FRAMES_PER_PERFORMANCE))
    lessons = Lessons.joined(parts)
    parts.clear()
    fit = fit_model(untrained_model(random), lessons, random, passes=PASSES, rate=0.005)
    print(f"{len(lessons)} frames; loss {fit.loss_before:.3f} before, {fit.loss_after:.3f} after")
    (files("caterpillar.alignment.hmm") / "default.json").write_bytes(fit.model.to_bytes())


if __name__ == "__main__":
    main()
