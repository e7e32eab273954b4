"""Stretches of a curve as the rows of one matrix, and the row-wise statistics that all share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]
Model = TypeVar("Model")

# Curves are float32, so smaller relative changes than this are rounding.
ROUNDING = 1e-6


class Moments(NamedTuple):
    """Of one distribution a row. Skewness and kurtosis are 0 where there is no spread."""

    mean: Floats
    std: Floats
    skewness: Floats
    kurtosis: Floats


@dataclass
class Excerpts:
    """`values` is (rows, frames), with NaN for padding and for frames without a value.

    Every row has a value somewhere. Statistics are (rows,) and are computed on first use.
    """

    values: Floats

    def __post_init__(self) -> None:
        self._models: dict[object, object] = {}

    def model(self, fit: Callable[["Excerpts"], Model]) -> Model:
        """`fit(self)`, computed once however many characteristics read from it."""
        if fit not in self._models:
            self._models[fit] = fit(self)
        return cast(Model, self._models[fit])

    @cached_property
    def valued(self) -> Mask:
        return ~np.isnan(self.values)

    @cached_property
    def count(self) -> Floats:
        return total(self.valued.astype(np.float64))

    @cached_property
    def mean(self) -> Floats:
        return total(self.masked(self.values)) / self.count

    @cached_property
    def deviations(self) -> Floats:
        """(rows, frames): the values less their mean; 0 where there is none."""
        return self.masked(self.values - self.mean[:, None])

    @cached_property
    def minimum(self) -> Floats:
        return np.asarray(np.fmin.reduce(self.values, axis=1))

    @cached_property
    def maximum(self) -> Floats:
        return np.asarray(np.fmax.reduce(self.values, axis=1))

    @cached_property
    def is_flat(self) -> Mask:
        return self.maximum - self.minimum <= ROUNDING * np.abs(self.mean)

    @cached_property
    def first(self) -> Integers:
        """The first frame with a value."""
        return first_true(self.valued)

    @cached_property
    def last(self) -> Integers:
        """The last frame with a value."""
        return last_true(self.valued)

    @cached_property
    def frames(self) -> Integers:
        """(frames,): 0, 1, 2 and so on."""
        return np.arange(self.values.shape[1])

    @cached_property
    def positions(self) -> Floats:
        """(rows, frames): frame centres, with the valued stretch reaching from -1 to 1.

        Scaling to the whole unit would extrapolate wildly from a few voiced frames.
        """
        middle = (self.first + self.last) / 2
        half_length = (self.last - self.first + 1) / 2
        return self.masked((self.frames - middle[:, None]) / half_length[:, None])

    def masked(self, matrix: Floats) -> Floats:
        """`matrix` with 0 at the frames without a value."""
        return np.where(self.valued, matrix, 0.0)

    def median(self, chosen: Mask) -> Floats:
        """The median of each row's chosen frames, of which at least one has a value."""
        ordered = np.sort(np.where(chosen, self.values, np.nan), axis=1)
        count = np.count_nonzero(chosen & self.valued, axis=1)
        rows = np.arange(len(ordered))
        return np.asarray((ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2)


def total(matrix: Floats) -> Floats:
    """Row sums. On short rows einsum is several times faster than sum."""
    return np.asarray(np.einsum("ij->i", matrix))


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, or 0 where the denominator is 0."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)


def first_true(mask: Mask) -> Integers:
    return np.asarray(mask.argmax(axis=1))


def last_true(mask: Mask) -> Integers:
    return np.asarray(mask.shape[1] - 1 - first_true(mask[:, ::-1]))


def moments(points: Floats, shares: Floats) -> Moments:
    """The moments of `points` under `shares` (rows, points), whose rows sum to 1."""
    mean = total(shares * points)
    offsets = points - mean[:, None]
    squares = shares * offsets**2
    variance = total(squares)
    spread = np.where(variance > ROUNDING**2, variance, 0.0)
    skewness = ratio(total(squares * offsets), spread**1.5)
    kurtosis = ratio(total(squares * offsets**2), spread**2)
    return Moments(mean, np.sqrt(variance), skewness, kurtosis)
