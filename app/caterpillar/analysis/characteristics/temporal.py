"""How a curve moves over a unit: its Legendre fit and its centre of gravity (thesis 11.2, 11.4)."""

from typing import NamedTuple

import numpy as np

from caterpillar.analysis.characteristics.excerpts import (
    Excerpts,
    Floats,
    Moments,
    moments,
    ratio,
    total,
)


class Term(NamedTuple):
    """One order of the fit: `coefficient` (rows,) times `basis` (rows, frames)."""

    coefficient: Floats
    basis: Floats

    def fitted(self) -> Floats:
        return self.coefficient[:, None] * self.basis


def linear_term(excerpts: Excerpts) -> Term:
    return _project(excerpts.deviations, _centred(excerpts, excerpts.positions))


def quadratic_term(excerpts: Excerpts) -> Term:
    # Sampled, and with gaps, the Legendre polynomials are not quite orthogonal until made so.
    parabola = _centred(excerpts, 1.5 * excerpts.positions**2)
    parabola -= _project(parabola, excerpts.model(linear_term).basis).fitted()
    parabola[excerpts.count < 3] = 0.0
    return _project(excerpts.deviations, parabola)


def residual(excerpts: Excerpts) -> Floats:
    fitted = excerpts.model(linear_term).fitted() + excerpts.model(quadratic_term).fitted()
    return np.sqrt(total((excerpts.deviations - fitted) ** 2) / excerpts.count)


def gravity(excerpts: Excerpts) -> Moments:
    """The moments of time, from -1 to 1, weighted by the curve."""
    return moments(excerpts.positions, _shares(excerpts, excerpts.values, excerpts.minimum))


def antigravity(excerpts: Excerpts) -> Floats:
    """The centre of gravity of the curve mirrored about its mean."""
    mirrored = 2 * excerpts.mean[:, None] - excerpts.values
    shares = _shares(excerpts, mirrored, 2 * excerpts.mean - excerpts.maximum)
    return total(shares * excerpts.positions)


def _centred(excerpts: Excerpts, matrix: Floats) -> Floats:
    return excerpts.masked(matrix - (total(matrix) / excerpts.count)[:, None])


def _project(matrix: Floats, basis: Floats) -> Term:
    return Term(ratio(total(matrix * basis), total(basis**2)), basis)


def _shares(excerpts: Excerpts, heights: Floats, lowest: Floats) -> Floats:
    """`heights` as a distribution over time. A row that goes below 0 is lifted to touch 0."""
    lifted = heights - np.minimum(lowest, 0.0)[:, None]
    weights = excerpts.masked(np.where(excerpts.is_flat[:, None], 1.0, lifted))
    return weights / total(weights)[:, None]
