"""The join cost (equation 16.5), in a form that one matrix product evaluates for all pairs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.scaling import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class JoinTerm:
    """`weight[b] * |ends[a] - starts[b]|²` for a join from unit a to unit b."""

    ends: Floats
    starts: Floats
    weight: float | Floats


@dataclass(frozen=True)
class JoinCosts:
    """The cost from unit a to unit b is `left[a] @ right[b]`, or 0 if b is in `successors[a]`."""

    left: Floats
    right: Floats
    successors: Indices
    """(units, most successors of any unit), padded with -1."""

    def between(self, previous: Indices, following: Indices) -> Floats:
        """Costs (following, previous) of all pairs. `following` is sorted."""
        costs = self.right[following] @ self.left[previous].T
        natural = self.successors[previous]
        rows = np.minimum(np.searchsorted(following, natural), len(following) - 1)
        found = following[rows] == natural
        costs[rows[found], np.nonzero(found)[0]] = 0
        return costs

    def are_natural(self, previous: Indices, following: Indices) -> NDArray[np.bool_]:
        """For each i, whether `following[i]` follows `previous[i]` in its sound."""
        return np.asarray((self.successors[previous] == following[:, None]).any(axis=1))

    def along(self, previous: Indices, following: Indices) -> Floats:
        """For each i, the cost from `previous[i]` to `following[i]`."""
        costs = np.einsum("ij,ij->i", self.left[previous], self.right[following])
        return np.where(self.are_natural(previous, following), 0.0, np.maximum(costs, 0.0))


def join_costs(
    count: int, terms: Sequence[JoinTerm], penalty: float, natural_pairs: Indices
) -> JoinCosts:
    """Among `count` units: the terms' sum plus `penalty`, but 0 for `natural_pairs` (n, 2)."""
    left, right = [np.ones((count, 1))], [np.full((count, 1), penalty)]
    for term in terms:
        weight = np.broadcast_to(term.weight, count)[:, None]
        left += [(term.ends**2).sum(axis=1, keepdims=True), term.ends]
        right += [weight, -2 * weight * term.starts]
        right[0] += weight * (term.starts**2).sum(axis=1, keepdims=True)
    return JoinCosts(np.hstack(left), np.hstack(right), _successor_table(count, natural_pairs))


def _successor_table(count: int, pairs: Indices) -> Indices:
    previous, following = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    column = np.arange(len(previous)) - np.searchsorted(previous, previous)
    table = np.full((count, column.max(initial=0) + 1), -1, np.intp)
    table[previous, column] = following
    return table
