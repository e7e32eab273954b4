"""The beats of a sound: even ones in a loop, and tracked ones in any other recording."""

from dataclasses import dataclass

import numpy as np

from caterpillar.analysis.attacks import find_attacks
from caterpillar.analysis.curves import FRAME_RATE, Curves
from caterpillar.analysis.rhythm.loop_length import beats_in_loop, lie_on_grid
from caterpillar.analysis.rhythm.pulse import CLEAR, Floats, Pulse, accents
from caterpillar.analysis.rhythm.tracking import track_beats

CURVE_NAMES = ("log_mel", "hop_power")

_SHORTEST_SECONDS = 0.75
_ATTACK_DB = 0.3
_LEAST_ATTACKS = 4
# An accent peaks this long after the mark of its attack.
_ACCENT_FRAMES = 2
# In beats: how near a whole number a loop of a known tempo must be.
_LOOP_TOLERANCE = 0.04
# The confidence in the beats of a loop whose attacks do not bear them out.
_BY_LENGTH_ALONE = 0.3


@dataclass(frozen=True)
class Beats:
    times: Floats
    """Two or more, in seconds. A loop's run from 0 to its very end."""
    confidence: float
    stresses: Floats | None = None
    """The accent on each. None in a loop, whose first beat begins a bar."""

    def first_downbeat(self, beats_in_bar: int) -> int:
        if self.stresses is None or len(self.times) <= 2 * beats_in_bar:
            return 0
        return int(np.argmax([self.stresses[n::beats_in_bar].mean() for n in range(beats_in_bar)]))


def find_beats(curves: Curves, tempo: float | None = None) -> Beats | None:
    """None if the sound has no steady pulse. `tempo`, in BPM, is for where it is known."""
    if tempo is not None:
        count = curves.duration * tempo / 60
        if round(count) and abs(count - round(count)) < _LOOP_TOLERANCE:
            return _even(curves, round(count))
    if curves.duration < _SHORTEST_SECONDS:
        return None
    log_mel = curves.values["log_mel"]
    strengths = accents(log_mel)
    attacks = np.sort(find_attacks(log_mel, curves.values["hop_power"], _ATTACK_DB)[0])
    confidence = 1.0
    if tempo is None:
        pulse = Pulse.of(strengths)
        weights = _after(strengths, attacks)
        if beats := beats_in_loop(curves, pulse, attacks, weights):
            is_heard = lie_on_grid(attacks, weights, curves.duration / beats)
            return _even(curves, beats, 1.0 if is_heard else _BY_LENGTH_ALONE)
        tempo = pulse.clearest_tempo()
        confidence = min(float(pulse.clarity(tempo)), 1.0)
        if confidence < CLEAR or len(attacks) < _LEAST_ATTACKS:
            return None
    times = track_beats(strengths, attacks, tempo).clip(0, curves.duration)
    if len(times) < 2:
        return None
    return Beats(times, confidence, _after(accents(log_mel[:, :2]), times))


def _even(curves: Curves, count: int, confidence: float = 1.0) -> Beats:
    return Beats(np.linspace(0, curves.duration, count + 1), confidence)


def _after(strengths: Floats, times: Floats) -> Floats:
    frames = np.rint(times * FRAME_RATE).astype(int) + _ACCENT_FRAMES
    return np.asarray(strengths.take(frames, mode="clip"))
