"""A phone model from frames whose states are known. Sparse statistics lean on broader ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from caterpillar.speech.acoustic.features import DIMENSIONS, Floats, Indices
from caterpillar.speech.acoustic.model import ENTRY, EXIT, MIDDLE, STATES, PhoneModel

Doubles = NDArray[np.float64]

_LEAST_VARIANCE = 1e-3
_BIGRAM_DISCOUNT = 0.75


@dataclass(frozen=True)
class Lesson:
    """The frames of one recording, cut into phones with no gaps."""

    frames: Floats
    rows: Indices
    """(phones,): the model's row for each."""
    lengths: Indices
    """(phones, STATES), in frames."""


@dataclass(frozen=True)
class Backoff:
    """How many frames of its own something needs to count as much as what it leans on."""

    mean: float = 3
    """A state's mean leans on its class of phones."""
    covariance: float = 300
    """A state's covariance leans on that of all states."""
    context: float = 4
    """A state beside one phone leans on that state beside any."""


def estimate(
    phones: Sequence[str],
    lessons: Sequence[Lesson],
    backoff: Backoff,
    classes: Indices | None = None,
) -> PhoneModel:
    """`classes` (phones,) numbers groups of like phones; without it, all speech is one group."""
    rows = len(phones) + 1
    frames = np.concatenate([lesson.frames for lesson in lessons])
    states, neighbours = np.concatenate([_frame_states(lesson) for lesson in lessons], axis=1)
    counts, sums = _totals(frames, states, rows * STATES)
    if classes is None:
        classes = np.minimum(np.arange(len(phones)), 1)
    broad = _class_means(counts, sums, classes)
    means = (sums + backoff.mean * broad) / (counts + backoff.mean)[:, None]
    residuals = frames - means.astype(np.float32)[states]

    pairs = states * rows + neighbours
    pair_counts, pair_sums = _totals(residuals, pairs, rows * STATES * rows)
    shifts = (pair_sums / (pair_counts + backoff.context)[:, None]).astype(np.float32)
    shifts.reshape(rows, STATES, -1)[:, MIDDLE] = 0
    covariances = _covariances(residuals, states, counts, backoff.covariance)
    speech = frames[states >= STATES]
    covariances[-STATES:] = np.cov(speech.T, bias=True) + _LEAST_VARIANCE * np.eye(DIMENSIONS)

    visits = np.bincount(np.concatenate([lesson.rows for lesson in lessons]), minlength=rows)
    leaves = (visits[:, None] + 2) / (counts.reshape(rows, STATES) + 6)
    return PhoneModel(
        tuple(phones),
        means.reshape(rows, STATES, DIMENSIONS).astype(np.float32),
        covariances.reshape(rows, STATES, DIMENSIONS, DIMENSIONS).astype(np.float32),
        shifts.reshape(rows, STATES, rows, DIMENSIONS)[:, [ENTRY, EXIT]],
        np.clip(1 - leaves, 0.1, 0.98).astype(np.float32),
        _bigram(lessons, rows),
    )


def even_lengths(totals: Indices) -> Indices:
    """(phones, STATES): each phone's frames, shared evenly among its states."""
    edge = (totals + 1) // STATES
    return np.stack([edge, totals - 2 * edge, edge], axis=1)


def _frame_states(lesson: Lesson) -> Indices:
    """(2, frames): the state, and the row of the neighbour that it depends on."""
    around = np.pad(lesson.rows, 1)
    states = lesson.rows[:, None] * STATES + np.arange(STATES)
    neighbours = np.stack([around[:-2], np.zeros_like(lesson.rows), around[2:]], axis=1)
    return np.repeat([states.ravel(), neighbours.ravel()], lesson.lengths.ravel(), axis=1)


def _totals(values: Floats, groups: Indices, size: int) -> tuple[Indices, Doubles]:
    ones = np.ones(len(groups), np.float32)
    members = csr_array((ones, (groups, np.arange(len(groups)))), (size, len(groups)))
    return np.bincount(groups, minlength=size), np.asarray(members @ values, np.float64)


def _class_means(counts: Indices, sums: Doubles, classes: Indices) -> Doubles:
    """(rows * STATES, DIMENSIONS). The unknown phone gets the mean of all speech."""
    speech = sums[STATES:].sum(axis=0) / max(counts[STATES:].sum(), 1)
    same = classes[:, None] == classes
    class_counts = same @ counts[:-STATES].reshape(len(classes), -1).sum(axis=1)
    class_sums = same @ sums[:-STATES].reshape(len(classes), STATES, -1).sum(axis=1)
    means = (class_sums + speech) / (class_counts + 1)[:, None]
    return np.repeat(np.vstack([means, speech]), STATES, axis=0)


def _covariances(residuals: Floats, states: Indices, counts: Indices, weight: float) -> Doubles:
    by_state = np.split(residuals[np.argsort(states, kind="stable")], np.cumsum(counts)[:-1])
    scatters = np.array([own.T @ own for own in by_state], np.float64)
    pooled = scatters.sum(axis=0) / len(residuals)
    blended = (scatters + weight * pooled) / (counts + weight)[:, None, None]
    return np.asarray(blended + _LEAST_VARIANCE * np.eye(DIMENSIONS))


def _bigram(lessons: Sequence[Lesson], rows: int) -> Floats:
    """Interpolated Kneser-Ney."""
    counts = np.zeros((rows, rows))
    for lesson in lessons:
        np.add.at(counts, (lesson.rows[:-1], lesson.rows[1:]), 1)
    continuations = np.count_nonzero(counts, axis=0) + 0.5
    kept = np.maximum(counts - _BIGRAM_DISCOUNT, 0)
    freed = np.maximum((counts - kept).sum(axis=1, keepdims=True), _BIGRAM_DISCOUNT)
    smoothed = kept + freed * continuations / continuations.sum()
    return np.asarray(smoothed / smoothed.sum(axis=1, keepdims=True), np.float32)
