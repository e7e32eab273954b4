"""One frame of the recursion that Viterbi and forward decoding share (thesis 7.1).

Each state holds a log probability, and a token that says when and at what tempo its best path
entered the step. The chance of moving on depends on these, which models the notes' durations.
Only a band of steps around the likely ones is computed, and it widens while the ghosts lead.
"""

from dataclasses import dataclass

import numpy as np

from caterpillar.alignment.bands import FRAME_RATE
from caterpillar.alignment.hmm.observations import ObservationModel, features
from caterpillar.alignment.hmm.states import GHOST, RELEASE, STATE_COUNT, SUSTAIN, Steps
from caterpillar.alignment.signal import Floats, Integers, Singles

_TOKEN_SIZE = 6
STEP, ONSET, RELEASED, STRAYED, SLOWNESS, HEARD = range(_TOKEN_SIZE)
"""A token: its step; the frames at which it entered the step, its release and its ghost, or
infinity; the log of played over written time; and how many steps that estimate rests on."""

JUMP_COST = 12.0

# Overlapping frames repeat each other's evidence.
_FRAME_WEIGHT = 0.4
_GHOST_COST = 3.5
_RELEASE_COST = 1.5
# From a step's ghost to the next step (an extra note), the one after (a wrong or a missed note)...
_RETURN_COSTS = np.array([2.0, 2.0, 4.5, 6.0])
_ONWARD = np.arange(len(_RETURN_COSTS) + 1)
_GHOST_HANDICAP = 0.7
_PUNCTUALITY = 7.0
_LEAST_HAZARD, _IDLE_HAZARD = 1e-4, 0.005
_PAUSE_CHANCE = 0.02
_SURE_RELEASE = 3.0
_BEAM = 40.0
_FURTHEST_JUMP = 1500
_IMPOSSIBLE = -1e30


@dataclass(frozen=True)
class Entries:
    """For each step of the band, the token from which it was entered in this frame."""

    band: Integers
    tokens: Floats


class Trellis:
    """`combine` joins paths: `np.maximum` for Viterbi, `np.logaddexp` for forward decoding."""

    def __init__(self, steps: Steps, model: ObservationModel, combine: np.ufunc) -> None:
        self._steps, self._model, self._combine = steps, model, combine
        self._durations = np.maximum(steps.durations * FRAME_RATE, 1)
        self._lost_frames = 0.0
        self.frame = -1
        self.band = np.zeros(1, np.intp)
        """The rising steps that are computed. Those just before a gap are out of play."""
        self.scores = np.full((1, STATE_COUNT), _IMPOSSIBLE)
        """(band, STATE_COUNT) log probabilities, relative to the best."""
        self.tokens = np.zeros((1, STATE_COUNT, _TOKEN_SIZE))
        self.scores[0, RELEASE], self.tokens[0, RELEASE, STRAYED] = 0, np.inf

    def advance(self, views: Singles, cues: Singles) -> Entries:
        self.frame += 1
        self._move_band()
        scores, tokens = self.scores, self.tokens
        hazards = self._hazards(tokens[:, :GHOST])
        leaving, staying = scores[:, :GHOST] + np.log(hazards), scores[:, :GHOST] - hazards
        left = self._combine.reduce(leaving, axis=1)
        left_tokens = tokens[np.arange(len(scores)), leaving.argmax(axis=1)]
        entering, origins = self._entries(left, left_tokens)

        self._join(GHOST, scores[:, GHOST], left - _GHOST_COST, left_tokens, STRAYED)
        releasing = staying[:, SUSTAIN] - _RELEASE_COST
        self._join(RELEASE, staying[:, RELEASE], releasing, tokens[:, SUSTAIN], RELEASED)
        self._join(SUSTAIN, staying[:, SUSTAIN], staying[:, SUSTAIN - 1], tokens[:, SUSTAIN - 1])
        scores[:, 1:SUSTAIN] = staying[:, : SUSTAIN - 1]
        tokens[:, 1:SUSTAIN] = tokens[:, : SUSTAIN - 1]
        scores[:, 0], tokens[:, 0] = entering, self._entered(origins)

        rows = features(self._steps, self._steps.sounds[self.band], views, cues)
        ratios = self._model.log_ratios(rows)
        # Silence says nothing about the place, and small preferences would add up over a pause.
        releases = ratios[:, RELEASE]
        releases[releases > _SURE_RELEASE] = releases.max()
        scores[:, :GHOST] += _FRAME_WEIGHT * ratios
        # After an extra note, the ghost waits out the written one or the silence.
        waiting = ratios[:, SUSTAIN:].max(axis=1) - _GHOST_HANDICAP
        scores[:, GHOST] += _FRAME_WEIGHT * np.maximum(waiting, 0)
        best = scores.argmax()
        scores -= scores.flat[best]
        is_lost = best % STATE_COUNT == GHOST
        self._lost_frames = 0.99 * self._lost_frames + is_lost
        return Entries(self.band, origins)

    @property
    def _reach(self) -> int:
        """How many steps a jump may cover."""
        return min(int(self._lost_frames**2 / 4), _FURTHEST_JUMP)

    def _move_band(self) -> None:
        peaks = self.scores.max(axis=1)
        is_alive = peaks > -_BEAM
        alive, best = self.band[is_alive], self.band[peaks.argmax()]
        is_wanted = np.zeros(len(self._steps) + len(_ONWARD), bool)
        is_wanted[alive[:, None] + _ONWARD] = True
        is_wanted[max(best - self._reach, 0) : best + self._reach + 1] = True
        self.band = is_wanted[: len(self._steps)].nonzero()[0]
        scores = np.full((len(self.band), STATE_COUNT), _IMPOSSIBLE)
        tokens = np.zeros((len(self.band), STATE_COUNT, _TOKEN_SIZE))
        places = self.band.searchsorted(alive)
        scores[places], tokens[places] = self.scores[is_alive], self.tokens[is_alive]
        self.scores, self.tokens = scores, tokens

    def _hazards(self, tokens: Floats) -> Floats:
        """The chance to end the step now: its duration is log-logistic, or else a long pause."""
        ages = self.frame - tokens[..., ONSET] + 0.5
        lateness = ages / (self._durations[self.band, None] * np.exp(tokens[..., SLOWNESS]))
        shape = _PUNCTUALITY * np.minimum(0.4 + 0.15 * tokens[..., HEARD], 1)
        unfinished = 1 / (1 + lateness**shape)
        pausing = _PAUSE_CHANCE / (unfinished + _PAUSE_CHANCE)
        hazards: Floats = (1 - pausing) * shape / ages * (1 - unfinished)
        hazards += pausing * (1 - unfinished) * _IDLE_HAZARD
        if self.band[0] == 0:
            hazards[0] = _IDLE_HAZARD
        return np.minimum(hazards + _LEAST_HAZARD, 0.7)

    def _entries(self, left: Floats, left_tokens: Floats) -> tuple[Floats, Floats]:
        """Into each step: from the one before, from the ghosts before it, or by a jump."""
        count, ghosts = len(left), self.scores[:, GHOST]
        places, best_ghost = np.arange(count), ghosts.argmax()
        ways = np.full((len(_RETURN_COSTS) + 2, count), _IMPOSSIBLE)
        ways[0, 1:] = left[:-1]
        for distance, cost in enumerate(_RETURN_COSTS, 1):
            ways[distance, distance:] = ghosts[:-distance] - cost
        if self._reach:
            distances = np.abs(self.band - self.band[best_ghost])
            jumps = ghosts[best_ghost] - JUMP_COST - np.log1p(distances)
            np.copyto(ways[-1], jumps, where=(distances <= self._reach) & (self.band > 0))
        way = ways.argmax(axis=0)
        sources = np.where(way == len(ways) - 1, best_ghost, places - way)
        origins = np.where(way[:, None] == 0, left_tokens[places - 1], self.tokens[sources, GHOST])
        return self._combine.reduce(ways, axis=0), origins

    def _entered(self, origins: Floats) -> Floats:
        """The tokens that start their steps now. A step played to its end corrects the tempo."""
        tokens = origins.copy()
        written = self._durations[origins[:, STEP].astype(np.intp)]
        is_timed = np.isinf(origins[:, STRAYED]) & (origins[:, STEP] > 0)
        surprise = np.log(np.maximum(self.frame - origins[:, ONSET], 1) / written)
        surprise -= origins[:, SLOWNESS]
        gain = np.maximum(1 / (origins[:, HEARD] + 1.5), np.minimum(0.1 + written / 200, 0.4))
        tokens[:, SLOWNESS] += is_timed * gain * np.minimum(np.maximum(surprise, -0.7), 0.7)
        tokens[:, HEARD] += is_timed
        tokens[:, STEP] = self.band
        tokens[:, ONSET], tokens[:, RELEASED : STRAYED + 1] = self.frame, np.inf
        return tokens

    def _join(
        self, state: int, staying: Floats, coming: Floats, tokens: Floats, stamp: int | None = None
    ) -> None:
        """A state that loops. A token that comes in and wins has this frame put at `stamp`."""
        wins, held = coming > staying, self.tokens[:, state]
        self.scores[:, state] = self._combine(staying, coming)
        np.copyto(held, tokens, where=wins[:, None])
        if stamp is not None:
            held[wins, stamp] = self.frame
