"""Score following (thesis 7.3.4): the likeliest step now, from what has been played so far."""

from dataclasses import dataclass

import numpy as np

from caterpillar.alignment.bands import FRAME_RATE
from caterpillar.alignment.hmm.listening import Listener
from caterpillar.alignment.hmm.observations import ObservationModel, default_model
from caterpillar.alignment.hmm.states import GHOST, Steps, onset_time
from caterpillar.alignment.hmm.trellis import ONSET, SLOWNESS, Trellis
from caterpillar.alignment.hmm.tuner import Tuner
from caterpillar.alignment.signal import SAMPLE_RATE, Singles
from caterpillar.audio.live_resample import LiveResampler
from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Score, score_events

# A step is announced once it is this likely. A jump would upset an accompaniment, so it needs more.
_ENOUGH_TO_MOVE_ON, _ENOUGH_TO_JUMP = 0.8, 0.97
_FURTHEST_MOVE = 2
# The click at the end of a note looks like an attack, for a frame or so.
_PROVING_FRAMES = 1
_SHORTEST_MATCH = 1e-6


@dataclass(frozen=True)
class Position:
    """Where the player is. Times are seconds: of the audio, but for `score_time`."""

    time: float
    is_new: bool
    """Whether `notes` have just been recognised. Otherwise this only tells the time."""
    notes: tuple[int, ...]
    """Those that began last, as indices into the score's notes."""
    pitches: tuple[int, ...]
    onset: float
    """When they began."""
    score_time: float
    """It runs on at the player's tempo, and waits at the next note."""
    beat: float
    """The same in quarter notes."""
    tempo: float
    """Quarter notes a minute."""
    confidence: float
    """The probability that these notes are being played."""


class Follower:
    """Its positions depend on the samples alone, and not on the blocks that they come in."""

    def __init__(
        self,
        score: Score,
        sample_rate: float,
        model: ObservationModel | None = None,
        *,
        start: float = 0.0,
        tuning_cents: float | None = None,
        interval: float = 0.1,
    ) -> None:
        """`start` is in seconds of the score. Without `tuning_cents`, the tuning is estimated."""
        events = score_events(score)
        self._events = [event for event in events if event.start >= start - _SHORTEST_MATCH]
        if events and not any(event.onsets for event in self._events):
            raise InvalidInputError(f"No note of the score begins at {start:g} s or later.")
        self.score, self._steps = score, Steps.of(score, self._events)
        self._trellis = Trellis(self._steps, model or default_model(), np.logaddexp)
        self._listener = Listener(tuning_cents or 0.0)
        self._tuner = Tuner(self._listener) if tuning_cents is None else self._listener
        self._resampler = LiveResampler(sample_rate, SAMPLE_RATE)
        self._interval_frames = max(round(interval * FRAME_RATE), 1)
        self._step, self._onset, self._slowness, self._due = 0, 0.0, 0.0, 0

    def hear(self, samples: Singles) -> list[Position]:
        """Take the next (samples,). Gives each new step, and a position every `interval`."""
        positions = []
        for frames in self._tuner.hear(self._resampler.convert(samples)):
            for views, cues in zip(frames.views, frames.cues, strict=True):
                self._trellis.advance(views, cues)
                is_new, confidence = self._decide()
                if self._step and (is_new or self._trellis.frame >= self._due):
                    self._due = self._trellis.frame + self._interval_frames
                    positions.append(self._position(is_new, confidence))
        return positions

    def _decide(self) -> tuple[bool, float]:
        """Whether another step has been reached, and how likely the current one is."""
        trellis = self._trellis
        likelihoods = np.exp(trellis.scores)
        chances = likelihoods[:, _PROVING_FRAMES:GHOST].sum(axis=1) / likelihoods.sum()
        best = int(chances.argmax())
        step = int(trellis.band[best])
        is_near = 0 < step - self._step <= _FURTHEST_MOVE
        needed = _ENOUGH_TO_MOVE_ON if is_near else _ENOUGH_TO_JUMP
        is_new = step not in (0, self._step) and bool(chances[best] >= needed)
        if is_new:
            self._step = step
        if step == self._step:
            token = trellis.tokens[best, likelihoods[best, :GHOST].argmax()]
            self._onset, self._slowness = onset_time(token[ONSET]), token[SLOWNESS]
        return is_new, float(chances[trellis.band == self._step].sum())

    def _position(self, is_new: bool, confidence: float) -> Position:
        event = self._events[self._steps.events[self._step]]
        time, speed = (self._trellis.frame + 1) / FRAME_RATE, float(np.exp(-self._slowness))
        written, beats = float(self._steps.durations[self._step]), self.score.tempo.beats
        score_time = float(event.start + min((time - self._onset) * speed, written))
        return Position(
            time=time,
            is_new=is_new,
            notes=event.onsets,
            pitches=tuple(self.score.notes[note].pitch for note in event.onsets),
            onset=float(self._onset),
            score_time=score_time,
            beat=beats(score_time),
            tempo=60 * speed * (beats(event.start + written) - beats(event.start)) / written,
            confidence=confidence,
        )
