"""What a voice usually does in a phone's context: an additive model, fitted to its own phones."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.speech.phones import is_vowel

Floats = NDArray[np.float64]
Context = Mapping[str, float | str | None]

CONTEXT = (
    "phone",
    "previous_phone",
    "next_phone",
    "stress",
    "before_pause",
    "position_in_word",
    "position_in_sentence",
    "word",
)
"""The descriptors that predictions depend on."""

# An effect that this many phones show is believed by half.
_DOUBT = 4.0
_ROUNDS = 2
_SENTENCE_PARTS = 12


@dataclass(frozen=True)
class Predictor:
    """For each factor, the level of every recorded phone and then of every wanted one."""

    levels: Sequence[NDArray[np.intp]]
    recorded: int

    @classmethod
    def of(cls, recorded: Sequence[Context], wanted: Sequence[Context]) -> "Predictor":
        levels = []
        for column in zip(*map(_factors, [*recorded, *wanted]), strict=True):
            numbers: dict[Hashable, int] = {}
            levels.append(np.array([numbers.setdefault(key, len(numbers)) for key in column]))
        return cls(levels, len(recorded))

    def predict(self, values: Floats) -> Floats:
        """(wanted, width) from (recorded, width). Rows with NaN are left out; all of them, NaN."""
        rows = np.flatnonzero(np.isfinite(values).all(axis=1))
        wanted = len(self.levels[0]) - self.recorded
        if not len(rows):
            return np.full((wanted, values.shape[1]), np.nan)
        mean = values[rows].mean(axis=0)
        residuals = (values[rows] - mean).T.copy()
        predicted = np.tile(mean, (wanted, 1))
        for _ in range(_ROUNDS):
            for level in self.levels:
                known, size = level[rows], int(level.max()) + 1
                sums = np.array([np.bincount(known, row, size) for row in residuals])
                effects = sums / (np.bincount(known, minlength=size) + _DOUBT * _ROUNDS)
                residuals -= effects[:, known]
                predicted += effects[:, level[self.recorded :]].T
        return predicted


def _factors(context: Context) -> tuple[Hashable, ...]:
    """The broadest first, so that a narrow one explains only what they leave."""
    phone, before, after, stress, is_final, in_word, in_sentence, word = map(context.get, CONTEXT)
    vowel = is_vowel(str(phone))
    part = None if in_sentence is None else int(float(in_sentence) * _SENTENCE_PARTS)
    edge = in_word if in_word in (0, 1) else None
    return (
        phone,
        (vowel, stress, is_final),
        (part, is_final),
        (vowel, edge),
        (vowel, before),
        (vowel, after),
        (phone, stress),
        (phone, before),
        (phone, after),
        (phone, before, after),
        (phone, word),
    )
