"""What an SDIF file holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from caterpillar.formats.sdif.types import MATRIX_TYPES


@dataclass(frozen=True, slots=True)
class Matrix:
    """Text, or numbers of shape (rows, columns), under a four-character signature."""

    signature: str
    data: NDArray[Any] | str

    @classmethod
    def row(cls, signature: str, *numbers: float) -> "Matrix":
        """A single row of 64-bit reals."""
        return cls(signature, np.array([numbers], dtype=np.float64))


@dataclass(frozen=True, slots=True)
class Frame:
    """Matrices that hold at `time`, in seconds."""

    signature: str
    time: float
    matrices: Sequence[Matrix]
    stream: int = 0


@dataclass(frozen=True)
class Document:
    """Frames, with the header's name-value tables, type declarations and stream names.

    `matrix_types` gives column names by signature; `frame_types` gives, by signature, the role
    of each matrix, as in `{"XSEL": {"XUNI": "Unit"}}`. Known types need no declaration.
    """

    frames: Sequence[Frame]
    tables: Sequence[dict[str, str]] = ()
    matrix_types: dict[str, tuple[str, ...]] = field(default_factory=dict)
    frame_types: dict[str, dict[str, str]] = field(default_factory=dict)
    stream_names: dict[int, str] = field(default_factory=dict)

    def columns(self, signature: str) -> tuple[str, ...]:
        """A matrix type's column names. Declaring a known type adds columns to it."""
        known = MATRIX_TYPES.get(signature, ())
        declared = self.matrix_types.get(signature, ())
        if signature in MATRIX_TYPES and not signature.startswith("X"):
            return known + tuple(name for name in declared if name not in known)
        return declared or known
