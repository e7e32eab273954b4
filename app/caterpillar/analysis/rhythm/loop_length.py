"""Whether a sound has been trimmed to a whole number of beats, as a loop is."""

import numpy as np

from caterpillar.analysis.curves import Curves
from caterpillar.analysis.rhythm.pulse import CLEAR, SLOWEST, Floats, Pulse

_USUAL_COUNTS = sorted(beats * 2**power for beats in (2, 3) for power in range(8))
_STEPS_IN_A_BEAT = (4, 3)
# Attacks are marked about this long before they start.
_LEAD_SECONDS = 0.004
_LEAST_FIT = 0.6
# In standard deviations of the fit of attacks at random times.
_LEAST_SIGNIFICANCE = 3.0
_ROUND_SECONDS = 0.05


def beats_in_loop(curves: Curves, pulse: Pulse, attacks: Floats, weights: Floats) -> int | None:
    """Of the counts that the length or the attacks bear out, the one with the clearest pulse."""
    minutes = curves.duration / 60
    heard = pulse.clearest_tempo()
    # A length may fit by chance, so it does not overrule a clear pulse.
    least_clarity = pulse.clarity(heard) / 2 if pulse.clarity(heard) >= CLEAR else -np.inf
    counts = [
        count
        for count in (*_USUAL_COUNTS, round(heard * minutes))
        if count >= 2
        and SLOWEST - 0.01 <= count / minutes < 2 * SLOWEST - 0.01
        and pulse.clarity(count / minutes) >= least_clarity
        and (
            lie_on_grid(attacks, weights, curves.duration / count)
            or (count in _USUAL_COUNTS and _has_whole_tempo(curves, count))
        )
    ]
    return max(counts, key=lambda count: float(pulse.clarity(count / minutes)), default=None)


def lie_on_grid(attacks: Floats, weights: Floats, beat: float) -> bool:
    """On sixteenths or triplets counted from the first sample, which a wrong length drifts off."""
    phases = 2 * np.pi * np.outer(_STEPS_IN_A_BEAT, (attacks + _LEAD_SECONDS) / beat)
    fit = (np.cos(phases) @ weights).max()
    by_chance = np.linalg.norm(weights) / np.sqrt(2)
    return bool(fit > max(_LEAST_FIT * weights.sum(), _LEAST_SIGNIFICANCE * by_chance))


def _has_whole_tempo(curves: Curves, count: int) -> bool:
    """To the sample, as a sequencer exports it. Any sound may have a round length, though."""
    if count % 4:
        return False
    sample = curves.duration / curves.sample_count
    exported = 60 * count / round(60 * count / curves.duration)
    rounded = round(curves.duration / _ROUND_SECONDS) * _ROUND_SECONDS
    return abs(curves.duration - exported) < 1.5 * sample < abs(curves.duration - rounded)
