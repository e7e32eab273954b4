"""Curves as a CSV table with a row for each frame."""

from typing import BinaryIO

import numpy as np

from caterpillar.analysis.curves import FRAME_RATE, Curves
from caterpillar.analysis.registry import CURVES, DESCRIPTORS, ON_DEMAND
from caterpillar.analysis.spool import release_pages
from caterpillar.errors import InvalidInputError, did_you_mean

_NAMES = [name for name in DESCRIPTORS if name in CURVES or name in ON_DEMAND]
_ROWS_AT_ONCE = 2048


def curve_names(listed: str | None) -> list[str]:
    """The descriptors in a list with commas, or all that have a stored curve."""
    if listed is None:
        return [name for name in _NAMES if name in CURVES]
    names = list(dict.fromkeys(listed.lower().replace(",", " ").split()))
    if not names:
        raise InvalidInputError("No descriptor is named.", received=listed, allowed=_NAMES)
    for name in names:
        if name not in _NAMES:
            raise InvalidInputError(
                f"'{name}' describes a whole unit, so it has no value for each frame."
                if name in DESCRIPTORS
                else f"There is no descriptor named '{name}'.",
                received=name,
                allowed=_NAMES,
                fix=did_you_mean(name, _NAMES),
            )
    return names


def write_frame_table(curves: Curves, file: BinaryIO) -> None:
    """`time` in seconds, then each curve, a vector as name[1] and so on. NaN is left empty."""
    columns = ["time"]
    for name, curve in curves.values.items():
        is_vector = curve.ndim > 1
        columns += [f"{name}[{i + 1}]" for i in range(curve.shape[1])] if is_vector else [name]
    file.write(",".join(columns).encode() + b"\n")
    row_format = "%.6f" + ",%.6g" * (len(columns) - 1) + "\n"
    times = np.arange(min(map(len, curves.values.values()))) / FRAME_RATE
    for first in range(0, len(times), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        parts = [curve[rows] for curve in curves.values.values()]
        table = np.column_stack([times[rows], np.column_stack(parts)]) + 0.0  # Turns -0 into 0.
        text = (row_format * len(table)) % tuple(table.ravel().tolist())
        file.write(text.replace("nan", "").encode())
        release_pages()
