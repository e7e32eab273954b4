"""Beats at about a given tempo, by dynamic programming (Ellis 2007)."""

import numpy as np

from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.analysis.rhythm.pulse import Floats

# The cost, in standard deviations of the accents, of a beat's squared log ratio to the usual one.
_STEADINESS = 400
_LEEWAY = 1.25
_SNAP_SECONDS = 0.035


def track_beats(accents: Floats, attacks: Floats, tempo: float) -> Floats:
    """Times in seconds. A beat that has an attack lies just before it."""
    period = 60 * FRAME_RATE / tempo
    steps = np.arange(round(period / _LEEWAY), round(period * _LEEWAY) + 1)
    costs = _STEADINESS * np.log(steps / period) ** 2
    scores = accents / max(accents.std(), 1e-12)
    previous = np.full(len(scores), -1)
    # No beat follows another within the shortest step, so that many frames are done at once.
    for first in range(steps[0], len(scores), steps[0]):
        frames = np.arange(first, min(first + steps[0], len(scores)))
        earlier = frames[:, None] - steps
        offers = np.where(earlier >= 0, scores[earlier.clip(0)], 0) - costs
        scores[frames] += offers.max(axis=1)
        previous[frames] = frames - steps[offers.argmax(axis=1)]
    last_beat = max(len(scores) - round(period), 0)
    path = [last_beat + int(scores[last_beat:].argmax())]
    while previous[path[-1]] >= 0:
        path.append(int(previous[path[-1]]))
    return _snapped(np.array(path[::-1]) / FRAME_RATE, attacks)


def _snapped(beats: Floats, attacks: Floats) -> Floats:
    if not len(attacks):
        return beats
    nearest = attacks[np.searchsorted((attacks[1:] + attacks[:-1]) / 2, beats)]
    is_near = np.abs(nearest - beats) < _SNAP_SECONDS
    usual_shift = np.median((nearest - beats)[is_near]) if is_near.any() else 0
    return np.where(is_near, nearest, beats + usual_shift)
