"""Descriptor curves as SDIF frames, and SDIF frames as values over time."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from caterpillar.errors import InvalidInputError
from caterpillar.formats.sdif.document import Document, Frame, Matrix
from caterpillar.formats.sdif.selection import Selection

SIGNATURES = {
    "f0": "1FQ0",
    "loudness": "1LDN",
    "sharpness": "1SHP",
    "timbral_width": "1TWD",
    "spectral_centroid": "1CEN",
    "spectral_spread": "1SPR",
    "spectral_dissymmetry": "1SKE",
    "spectral_tilt": "1RGL",
    "harmonic_energy_ratio": "XHMC",
    "harmonic_parity": "1PAR",
    "tristimulus": "1TRI",
}
"""The descriptors that have a type of their own."""
OTHER = "XDSC"
"""Any other descriptor: a row for each element. The stream's name says which it is."""


class Point(NamedTuple):
    """A frame's text, or its numbers row by row with None for no value."""

    time: float
    value: str | list[float | None] | None


def curve_frames(name: str, curve: NDArray[Any], frame_rate: float, stream: int) -> Iterator[Frame]:
    """No value is an empty matrix, but 0 Hz in 1FQ0, where other programs expect that."""
    signature = SIGNATURES.get(name, OTHER)
    values = curve.astype(np.float32).reshape(len(curve), -1, 1)
    if signature == "1FQ0":
        values = np.nan_to_num(values)
    for index, is_missing in enumerate(np.isnan(values).sum(axis=(1, 2)) == values.shape[1]):
        data = values[index, :0] if is_missing else values[index]
        yield Frame(signature, index / frame_rate, [Matrix(signature, data)], stream)


def points_of(document: Document, selection: Selection, width: int) -> list[Point]:
    """The values of the one matrix type in the one stream that `selection` has left.

    Where the `width` wanted is 1 and no column was selected, the first is taken.
    Matrices of additional information, whose signature starts with I, give way to others.
    """
    found = [(frame, matrix) for frame in document.frames for matrix in frame.matrices]
    found = [pair for pair in found if not pair[1].signature.startswith("I")] or found
    kinds = sorted({f"#{frame.stream}/{matrix.signature}" for frame, matrix in found})
    if len(kinds) > 1:
        raise InvalidInputError(
            f"The SDIF file holds {len(kinds)} kinds of data.",
            allowed=kinds[:50],
            fix=f"Choose one with a selection, such as '{kinds[0]}'.",
        )
    return [Point(frame.time, _value(matrix, selection, width)) for frame, matrix in found]


def _value(matrix: Matrix, selection: Selection, width: int) -> str | list[float | None] | None:
    if isinstance(matrix.data, str):
        return matrix.data
    data = matrix.data[:, :1] if width == 1 and not selection.columns else matrix.data
    first = selection.columns[0] if selection.columns else "frequency"
    is_f0 = (
        matrix.signature == "1FQ0" and width == 1 and first in ("frequency", "Frequency", (1, 1))
    )
    numbers = data.ravel().tolist()
    return [None if n != n or (is_f0 and n <= 0) else n for n in numbers] or None
