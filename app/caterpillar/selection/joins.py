"""The join cost (equation 16.5), in a form that one matrix product evaluates for all pairs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.scaling import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Factors:
    """The cost of a join from a to b is `leaving[a] @ entering[b]`."""

    leaving: Floats
    entering: Floats

    @classmethod
    def of_distance(cls, ends: Floats, starts: Floats, weight: float | Floats) -> "Factors":
        """`weight[b] * |ends[a] - starts[b]|²`."""
        weights, ones = np.broadcast_to(weight, len(starts))[:, None], np.ones((len(starts), 1))
        leaving = np.hstack([(ends**2).sum(axis=1, keepdims=True), ones, ends])
        entering = np.hstack([ones, (starts**2).sum(axis=1, keepdims=True), -2 * starts])
        return cls(leaving, weights * entering)

    @classmethod
    def of_classes(cls, classes: Indices, costs: Floats) -> "Factors":
        """`costs[classes[a], classes[b]]`."""
        return cls(costs[classes], np.eye(len(costs))[classes])

    @classmethod
    def of_penalties(cls, penalties: Floats) -> "Factors":
        """`penalties[b]`."""
        return cls(np.ones((len(penalties), 1)), penalties[:, None])

    @classmethod
    def total(cls, parts: Sequence["Factors"]) -> "Factors":
        return cls(
            np.hstack([part.leaving for part in parts]),
            np.hstack([part.entering for part in parts]),
        )


@dataclass(frozen=True)
class JoinCosts:
    """Costs among units: by `factors`, but more for a repeat, and 0 between natural neighbours."""

    factors: Factors
    successors: Indices
    """(units, most successors of any unit), padded with -1."""
    repeat_penalty: float = 0.0

    def apply_exceptions(self, costs: Floats, previous: Indices, following: Indices) -> None:
        """Mend `costs` (following, previous) in place. `following` is sorted."""
        if self.repeat_penalty:
            costs[_places(following, previous[:, None])] += self.repeat_penalty
        costs[_places(following, self.successors[previous])] = 0


def successor_table(count: int, pairs: Indices) -> Indices:
    """From `pairs` (n, 2) of a unit and one that follows it."""
    previous, following = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    column = np.arange(len(previous)) - np.searchsorted(previous, previous)
    table = np.full((count, column.max(initial=0) + 1), -1, np.intp)
    table[previous, column] = following
    return table


def _places(following: Indices, sought: Indices) -> tuple[Indices, Indices]:
    rows = np.minimum(np.searchsorted(following, sought), len(following) - 1)
    found = following[rows] == sought
    return rows[found], np.nonzero(found)[0]
