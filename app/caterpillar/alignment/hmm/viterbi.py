"""The best path through a whole recording, in memory that grows with its notes, not its frames."""

from dataclasses import dataclass

import numpy as np

from caterpillar.alignment.hmm.listening import Listener
from caterpillar.alignment.hmm.observations import ObservationModel
from caterpillar.alignment.hmm.states import Steps
from caterpillar.alignment.hmm.trellis import (
    JUMP_COST,
    ONSET,
    RELEASED,
    STEP,
    STRAYED,
    Entries,
    Trellis,
)
from caterpillar.alignment.signal import Floats, Singles


@dataclass(frozen=True, slots=True)
class Visit:
    """A step on the path. `released` and `strayed` are infinite if that did not happen in it."""

    step: int
    onset: int
    released: float
    strayed: float
    """The frame at which it went to its ghost."""

    @classmethod
    def of(cls, token: Floats) -> "Visit":
        return cls(int(token[STEP]), int(token[ONSET]), token[RELEASED], token[STRAYED])


class _History:
    """Which visit came before which. Frames are forgotten once their live paths are copied."""

    def __init__(self) -> None:
        self.recent: dict[int, Entries] = {}
        self._before: dict[tuple[int, int], Visit] = {}

    def keep_paths(self, tokens: Floats) -> None:
        for visit in map(Visit.of, tokens):
            while visit.step and (key := (visit.step, visit.onset)) not in self._before:
                entries = self.recent[visit.onset]
                origin = entries.tokens[entries.band.searchsorted(visit.step)]
                visit = self._before[key] = Visit.of(origin)
        self.recent.clear()

    def path_to(self, visit: Visit) -> list[Visit]:
        path = [visit]
        while path[-1].step:
            path.append(self._before[path[-1].step, path[-1].onset])
        return path[::-1]


def best_path(
    signal: Singles, tuning_cents: float, steps: Steps, model: ObservationModel
) -> list[Visit]:
    """From step 0 on. It goes back in the score where the player does."""
    trellis, history = Trellis(steps, model, np.maximum), _History()
    for frames in Listener(tuning_cents).hear(signal):
        for views, cues in zip(frames.views, frames.cues, strict=True):
            entries = trellis.advance(views, cues)
            history.recent[trellis.frame] = entries
        history.keep_paths(trellis.tokens[trellis.scores > -1e20])
    is_unfinished = trellis.tokens[..., STEP] < len(steps) - 1
    finals = trellis.scores - JUMP_COST / 2 * is_unfinished
    return history.path_to(
        Visit.of(trellis.tokens[np.unravel_index(finals.argmax(), finals.shape)])
    )
