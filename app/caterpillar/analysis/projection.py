"""A flat picture of many-dimensional values, by principal components."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Plane:
    """A point's place is `axes @ (point - centre)`; `axes` is (2, width)."""

    centre: Floats
    axes: Floats


def principal_plane(points: Floats) -> Plane:
    """The plane in which (count, width) points spread most. Rows with a NaN are left out.

    Each axis points against its largest loading, so that like corpora give like pictures, and
    on MFCC the first axis usually runs from dark to bright.
    """
    points = points[~np.isnan(points).any(axis=1)]
    centre = points.sum(axis=0) / max(len(points), 1)
    _, vectors = np.linalg.eigh((points - centre).T @ (points - centre))
    axes = vectors.T[:-3:-1]
    largest = axes[[0, 1], np.abs(axes).argmax(axis=1)]
    return Plane(centre, -np.sign(largest)[:, None] * axes)
