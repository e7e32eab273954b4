"""A join cost learned from the steps that a corpus's sounds take by nature (section 18.4.1.2)."""

import warnings
from dataclasses import dataclass

import numpy as np
import scipy

from caterpillar.selection.joins import Factors, Indices
from caterpillar.selection.scaling import Floats

KMEANS_ROUNDS = 15
UNSEEN_COUNT = 0.5
"""Added to every count of steps, so that none has a probability of zero."""


@dataclass(frozen=True)
class Transitions:
    centres: Floats
    """(clusters, dimensions)."""
    costs: Floats
    """(from, to): 0 for a cluster's likeliest successor, and 1 for a step never seen."""

    def factors(self, points: Floats) -> Factors:
        """The cost of joins among the units at `points` (units, dimensions)."""
        return Factors.of_classes(_nearest(points, self.centres), self.costs)


def learn_transitions(previous: Floats, following: Floats, clusters: int, seed: int) -> Transitions:
    """From the points (pairs, dimensions) of units and of those that follow them.

    There are fewer clusters if there are fewer distinct points. With no pairs, no join costs.
    """
    if not previous.size:
        return Transitions(np.zeros((1, previous.shape[-1])), np.zeros((1, 1)))
    centres = cluster_centres(
        np.vstack([previous, following]), clusters, np.random.default_rng(seed)
    )
    counts = np.zeros((len(centres), len(centres)))
    np.add.at(counts, (_nearest(previous, centres), _nearest(following, centres)), 1)

    # The log probability of each step over that of an unseen step from the same cluster.
    evidence = np.log1p(counts / UNSEEN_COUNT)
    most = evidence.max(axis=1, keepdims=True)
    return Transitions(centres, 1 - evidence / np.where(most > 0, most, 1))


def cluster_centres(points: Floats, clusters: int, random: np.random.Generator) -> Floats:
    # SciPy's own k-means++ divides by zero once every distinct point is a centre.
    seeds = [points[random.integers(len(points))]]
    distances = ((points - seeds[0]) ** 2).sum(axis=1)
    while len(seeds) < clusters and distances.sum() > 0:
        seeds.append(points[random.choice(len(points), p=distances / distances.sum())])
        distances = np.minimum(distances, ((points - seeds[-1]) ** 2).sum(axis=1))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        centres, labels = scipy.cluster.vq.kmeans2(
            points, np.array(seeds), KMEANS_ROUNDS, minit="matrix"
        )
    return np.asarray(centres[np.unique(labels)], np.float64)


def _nearest(points: Floats, centres: Floats) -> Indices:
    if len(centres) == 1 or not len(points):
        return np.zeros(len(points), np.intp)
    return np.asarray(scipy.cluster.vq.vq(points, centres)[0], np.intp)
