"""A curve read as an AR or ADSR envelope (thesis 11.2). Times are fractions of the unit."""

from typing import NamedTuple

import numpy as np

from caterpillar.analysis.characteristics.excerpts import (
    Excerpts,
    Floats,
    Integers,
    first_true,
    last_true,
)

# A level counts as reached within this share of the range, so that ripple does not move a corner.
TOLERANCE = 0.05


class AttackRelease(NamedTuple):
    attack_time: Floats
    release_time: Floats


class Adsr(NamedTuple):
    attack_time: Floats
    decay_time: Floats
    sustain_level: Floats
    sustain_time: Floats
    release_time: Floats


def peak(excerpts: Excerpts) -> AttackRelease:
    return _split_at(excerpts, excerpts.maximum)


def trough(excerpts: Excerpts) -> AttackRelease:
    return _split_at(excerpts, excerpts.minimum)


def adsr(excerpts: Excerpts) -> Adsr:
    """Corners are where the curve nears its maximum, then nears and leaves the sustain level."""
    values = excerpts.values
    margin = np.where(excerpts.is_flat, np.inf, TOLERANCE * (excerpts.maximum - excerpts.minimum))
    attack_end = first_true(values >= (excerpts.maximum - margin)[:, None])
    after_attack = excerpts.frames >= attack_end[:, None]
    level = excerpts.median(after_attack)
    release_start = last_true(values >= (level - margin)[:, None])
    settled = after_attack & (values <= (level + margin)[:, None])
    decay_end = np.minimum(first_true(settled), release_start)
    attack, decayed = _fraction(excerpts, attack_end), _fraction(excerpts, decay_end)
    released = np.where(excerpts.is_flat, 1.0, _fraction(excerpts, release_start))
    return Adsr(attack, decayed - attack, level, released - decayed, 1 - released)


def _split_at(excerpts: Excerpts, level: Floats) -> AttackRelease:
    reached = _fraction(excerpts, first_true(excerpts.values == level[:, None]))
    moves = ~excerpts.is_flat
    return AttackRelease(reached * moves, (1 - reached) * moves)


def _fraction(excerpts: Excerpts, frame: Integers) -> Floats:
    return np.asarray((frame - excerpts.first) / np.maximum(excerpts.last - excerpts.first, 1))
