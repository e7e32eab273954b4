"""Normalisation of features over a corpus (equation 16.1), which makes their weights comparable."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.features import Feature

Floats = NDArray[np.float64]

LOWEST_HZ = 20.0


@dataclass(frozen=True)
class Scale:
    """A feature's centre and spread over a corpus, in the units in which it is compared.

    A vector is one group: `spread` is the root of the sum of its elements' variances.
    """

    centre: tuple[float, ...]
    spread: float

    @classmethod
    def from_moments(cls, means: Floats, variances: Floats) -> "Scale":
        """From each element's mean and variance, NaN where no unit has a value.

        They are rounded, so that the order of summation cannot make two servers disagree.
        """
        centre = tuple(float(f"{mean:.7g}") for mean in np.nan_to_num(means))
        spread = float(f"{np.sqrt(np.nansum(variances)):.7g}")
        is_constant = spread <= 1e-6 * max(np.abs(centre)) or spread < 1e-30
        return cls(centre, 1.0 if is_constant else spread)


def comparable(feature: Feature, values: Floats) -> Floats:
    """Values in the units in which they are compared: frequencies become semitones."""
    return 12 * np.log2(np.maximum(values, LOWEST_HZ)) if feature.in_semitones else values


def from_comparable(feature: Feature, values: Floats) -> Floats:
    return 2 ** (values / 12) if feature.in_semitones else values


def embed(feature: Feature, values: Floats, scale: Scale) -> Floats:
    """Points (units, width + 1) whose squared distances are the Euclidean cost.

    A unit without a value lies at the centre, one step out along the last axis. So it matches
    another such unit at no cost, and any other about as badly as a random unit would.
    """
    standard = (comparable(feature, values) - scale.centre) / scale.spread
    return np.column_stack([np.nan_to_num(standard), np.isnan(values[:, 0])])
