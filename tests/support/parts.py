"""Parts made by hand, and their performance."""

import numpy as np
import soundfile
from tests.support.sounds import RATE, level_db

from caterpillar.selection.recipe import OutputOptions, TransformOptions
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.performance import perform


def part(source, source_start, start, length=0.1, own=None, **fields):
    """`own` seconds of the source, for a target unit of `length` seconds."""
    end = source_start + (own or length)
    frames = {
        "start": round(source_start * source.sample_rate),
        "stop": round(end * source.sample_rate),
    }
    level = level_db(soundfile.read(source.path, always_2d=True, **frames)[0].mean(axis=1))
    usual = {"has_clean_edges": False, "layer": 0, "target_level": None}
    return Part(source, source_start, end, level, start=start, end=start + length, **usual | fields)


def play(parts, seconds=None, target=None, rate=None, **transform):
    power = None
    if target is not None:
        power = np.mean(np.square(np.pad(target, (0, -len(target) % 256))).reshape(-1, 256), axis=1)
    seconds = seconds or max(part.end for part in parts)
    options = TransformOptions(**transform), OutputOptions(sample_rate=rate)
    return perform(parts, seconds, *options, power, lambda done: None)


def between(samples, start, end):
    return samples[round(start * RATE) : round(end * RATE)]
