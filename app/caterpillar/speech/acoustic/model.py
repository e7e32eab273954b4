"""A phone model: three states a phone, each one Gaussian with a full covariance.

The mean of the first state moves with the phone before, and that of the last with the phone after.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from caterpillar.speech.acoustic.features import DIMENSIONS, Floats, Indices

STATES = 3
ENTRY, MIDDLE, EXIT = range(STATES)
MOST_PHONES = 200

_ROWS, _COLUMNS = np.triu_indices(DIMENSIONS)
_BLOCK_FRAMES = 256


@dataclass(frozen=True, eq=False)
class PhoneModel:
    """Arrays have a row for each phone, and a last row that stands for any unknown phone."""

    phones: tuple[str, ...]
    """The first is the pause."""
    means: Floats
    """(rows, STATES, DIMENSIONS)"""
    covariances: Floats
    """(rows, STATES, DIMENSIONS, DIMENSIONS)"""
    shifts: Floats
    """(rows, 2, rows, DIMENSIONS): what the phone before adds to the entry's mean, and the phone
    after to the exit's. 0 for a pair that was never heard, which leaves the plain phone."""
    stays: Floats
    """(rows, STATES): the probability of remaining in a state for another frame."""
    bigram: Floats
    """(rows, rows): the probability of the column's phone after the row's."""

    @property
    def pause(self) -> str:
        return self.phones[0]

    @property
    def rows(self) -> int:
        return len(self.phones) + 1

    def row(self, phone: str) -> int:
        return self._row_of.get(phone, len(self.phones))

    def plain_scores(self, frames: Floats) -> Floats:
        """Log-likelihoods (frames, rows * STATES) regardless of context, up to a constant."""
        square, linear, constant = self._plain_terms
        scores = frames @ linear + constant
        for first in range(0, len(frames), _BLOCK_FRAMES):
            block = np.ascontiguousarray(frames[first : first + _BLOCK_FRAMES].T)
            scores[first : first + _BLOCK_FRAMES] += (block[_ROWS] * block[_COLUMNS]).T @ square
        return scores

    def context_scores(
        self, frames: Floats, plain: Floats, states: Indices, neighbours: Indices
    ) -> Floats:
        """Log-likelihoods (frames, len(states)) of columns of `plain`, each beside a phone."""
        linear, constant = self._context_terms
        scores: Floats = frames @ linear[states, neighbours].T
        scores += constant[states, neighbours]
        scores += plain[:, states]
        return scores

    @cached_property
    def _row_of(self) -> dict[str, int]:
        return {phone: row for row, phone in enumerate(self.phones)}

    @cached_property
    def _precisions(self) -> Floats:
        stacked = self.covariances.reshape(-1, DIMENSIONS, DIMENSIONS).astype(np.float64)
        return np.linalg.inv(stacked).astype(np.float32)

    @cached_property
    def _plain_terms(self) -> tuple[Floats, Floats, Floats]:
        means = self.means.reshape(-1, DIMENSIONS)
        linear = np.einsum("sij,sj->si", self._precisions, means)
        volumes = np.linalg.slogdet(self.covariances).logabsdet.ravel()
        square = self._precisions[:, _ROWS, _COLUMNS] * np.where(_ROWS == _COLUMNS, -0.5, -1)
        constant = -0.5 * (volumes + (linear * means).sum(axis=1))
        return square.T.astype(np.float32), linear.T, constant

    @cached_property
    def _context_terms(self) -> tuple[Floats, Floats]:
        """A shared covariance makes a moved mean cost only a term that is linear in the frame."""
        shifts = np.insert(self.shifts, MIDDLE, 0, axis=1).reshape(-1, self.rows, DIMENSIONS)
        linear = shifts @ self._precisions
        halfway = self.means.reshape(-1, 1, DIMENSIONS) + shifts / 2
        return linear, -(linear * halfway).sum(axis=2)
