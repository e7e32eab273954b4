"""Gains that bring units to their target's level."""

import math

import numpy as np

from caterpillar.synthesis.placement import Placement
from caterpillar.synthesis.render import Clip, OutputFormat

SILENCE_DB = -120.0


def played_level(unit: Placement, clip: Clip, output: OutputFormat) -> float:
    """The level in dB of the part of a unit that is played, before its gain."""
    first = max(round(unit.start * output.sample_rate) - clip.first_frame, 0)
    samples = clip.samples[first : first + round(unit.duration * output.sample_rate)]
    power = float(np.mean(np.square(samples, dtype=np.float64))) if samples.size else 0.0
    return max(10 * math.log10(power), SILENCE_DB) if power else SILENCE_DB


def matching_gain(
    level: float, duration: float, target_level: float, target_duration: float, ceiling: float
) -> float:
    """The gain in dB that gives a unit the target unit's energy, also if it is the shorter one."""
    return min(target_level - level + 10 * math.log10(target_duration / duration), ceiling)
