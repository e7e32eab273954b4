"""Large corpora of real sound: Sonic Pi's samples, joined and played at seeded speeds."""

from itertools import cycle

import numpy as np

from benchmarks import workbench
from caterpillar.audio.decode import Audio, read_audio
from caterpillar.audio.encode import encode
from caterpillar.audio.resample import resample

# Ten times the units from little more audio, so that the corpus is made in minutes.
DENSE = "grain:length=0.0464,hop=0.005"


def signals(seed=0):
    """(samples, 1) at 44.1 kHz, without end."""
    random = np.random.default_rng(seed)
    originals = [read_audio(path).samples[:, :1] for path in workbench.sonic_pi_corpus()]
    while True:
        speed = 2 ** random.uniform(-0.5, 0.5)
        chosen = random.choice(len(originals), 10, replace=False)
        samples = np.concatenate([originals[index] for index in chosen])
        yield resample(samples, round(44100 * speed), 44100) * 0.9


def sounds(seed=0):
    """Names and FLAC files, without end."""
    for number, signal in enumerate(signals(seed)):
        yield f"{seed}-{number}.flac", encode(Audio(signal, 44100), "flac")


def fill(context, corpus, wanted, segment=None):
    """Add sounds until the corpus has `wanted` units. What it has already is kept."""
    held = workbench.count_units(context, corpus)
    for name, data in sounds() if held < wanted else ():
        held += workbench.add(context, name, data, corpus, segment)
        if held >= wanted:
            break
    return held


def target(grains):
    """Speech, drums and saxophone that are not in the corpus, at seeded speeds."""
    random, parts = np.random.default_rng(1), []
    recordings = [read_audio(workbench.find(name)) for name in workbench.TARGETS]
    for audio in cycle(recordings):
        if sum(map(len, parts)) >= grains * 2048:
            break
        rate = round(audio.sample_rate * 2 ** random.uniform(-0.3, 0.3))
        parts.append(resample(audio.samples[:, :1], rate, 44100) * 0.9)
    return Audio(np.concatenate(parts)[: grains * 2048], 44100)
