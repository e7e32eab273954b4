"""Tempo, and how promptly a unit starts."""

import math
from dataclasses import replace

import numpy as np

from caterpillar.analysis.curves import FRAME_RATE, Curves
from caterpillar.analysis.descriptors.declaration import PerUnit, static
from caterpillar.analysis.rhythm.beats import CURVE_NAMES, find_beats

_BEATS_AROUND = 8
# A long sound may hold several pieces, so each stretch of these seconds has a tempo of its own.
_LONGEST_STRETCH = 60


@static(
    unit="BPM",
    group="signal",
    nullable=True,
    curve_names=CURVE_NAMES,
    description="The tempo of the sound around the unit, doubled or halved to lie from about 80 "
    "to 160; no value without a steady pulse.",
)
def tempo(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    count = math.ceil(curves.duration / _LONGEST_STRETCH)
    if count <= 1:
        return _tempos(curves, starts, ends)
    frames = math.ceil(len(curves.values["hop_power"]) / count)
    stretches = np.minimum((starts + ends) / 2 * FRAME_RATE // frames, count - 1).astype(int)
    tempos = np.empty(len(starts))
    needed = replace(curves, values={name: curves.values[name] for name in CURVE_NAMES})
    for number in np.unique(stretches).tolist():
        part, inside = needed.excerpt(number * frames, frames), stretches == number
        offset = number * frames / FRAME_RATE
        tempos[inside] = _tempos(part, starts[inside] - offset, ends[inside] - offset)
    return tempos


def _tempos(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    beats = find_beats(curves)
    if beats is None:
        return np.full(len(starts), np.nan)
    # The outermost beats of a recording often lie in silence, where they are guesses.
    times = beats.times[1:-1] if len(beats.times) > _BEATS_AROUND else beats.times
    first = np.maximum(np.searchsorted(times, starts) - _BEATS_AROUND, 0)
    last = np.minimum(np.searchsorted(times, ends) + _BEATS_AROUND, len(times) - 1)
    return np.asarray(60 * (last - first) / (times[last] - times[first]))
