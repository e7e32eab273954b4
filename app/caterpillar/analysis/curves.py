"""Descriptor values frame by frame, and the feature file that keeps them.

Every sound is analysed at one rate. Frame i is centred on time i / FRAME_RATE, and the last frame
is the last whose centre lies within the sound. A feature file is a NumPy .npz archive: an array
per curve, and `header.json`. A curve takes two bytes a value if that loses nothing: as float16, or
as uint16 that hold the upper halves of float32 (bfloat16).
"""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import IO, Any, BinaryIO, TypeVar
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.spool import Spool, release_pages

SAMPLE_RATE = 44100
WINDOW = 2048
HOP = 256
FRAME_RATE = SAMPLE_RATE / HOP

Curve = NDArray[np.float32]
"""(frames,) or (frames, width). NaN means that a frame has no value. Treat it as read-only."""

T = TypeVar("T")

_HEADER = "header.json"
_CHUNK_FRAMES = 16384
_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Curves:
    """`duration` is in seconds, and `sample_count` is at the source's own rate."""

    duration: float
    sample_count: int
    values: dict[str, Curve]
    versions: dict[str, int]
    noise_region: tuple[float, float] | None = None
    """Seconds that a user has marked as holding only noise."""
    on_demand: Callable[[str], Curve] | None = field(default=None, compare=False)
    """Computes a curve that no feature file holds, if the audio is at hand."""

    def shared(self, compute: Callable[["Curves"], T]) -> T:
        """`compute(self)`, worked out once for all that ask."""
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        result: T = self._shared[compute]
        return result

    @cached_property
    def _shared(self) -> dict[object, Any]:
        return {}

    def excerpt(self, first: int, frames: int) -> "Curves":
        """A copy of at most `frames` frames, with times that count from the frame `first`."""
        duration = min(frames / FRAME_RATE, self.duration - first / FRAME_RATE)
        values = {name: curve[first:][:frames].copy() for name, curve in self.values.items()}
        samples = round(self.sample_count * duration / self.duration)
        whole = self.on_demand
        part = None if whole is None else lambda name: whole(name)[first:][:frames]
        return Curves(duration, samples, values, self.versions, on_demand=part)


def save_curves(curves: Curves) -> bytes:
    """The feature file. Equal curves give equal bytes."""
    buffer = BytesIO()
    write_curves(curves, buffer)
    return buffer.getvalue()


def write_curves(curves: Curves, file: BinaryIO) -> None:
    """As `save_curves`, into a seekable file, without a second copy in memory."""
    header = {
        "duration": curves.duration,
        "sample_count": curves.sample_count,
        "versions": curves.versions,
    }
    with ZipFile(file, "w") as archive:
        archive.writestr(_entry(_HEADER), json.dumps(header, sort_keys=True))
        for name, curve in sorted(curves.values.items()):
            dtype = _smallest_type(curve)
            with archive.open(_entry(f"{name}.npy"), "w", force_zip64=True) as member:
                layout = {"descr": dtype, "fortran_order": False, "shape": curve.shape}
                np.lib.format.write_array_header_1_0(member, layout)
                for chunk in _chunks(curve):
                    member.write(_narrow(chunk, dtype).tobytes())


def load_curves(path: Path | str | BinaryIO, names: Iterable[str] | None = None) -> Curves:
    """Read the named curves, or all. Names that the file lacks are left out of `values`.

    `versions` always lists every curve in the file, so no names at all tell what is out of date.
    """
    wanted = None if names is None else set(names)
    values = {}
    with ZipFile(path) as archive:
        header = json.loads(archive.read(_HEADER))
        for entry in archive.namelist():
            name = entry.removesuffix(".npy")
            if entry != _HEADER and (wanted is None or name in wanted):
                with archive.open(entry) as member:
                    values[name] = _read_curve(member)
    return Curves(header["duration"], header["sample_count"], values, header["versions"])


def _read_curve(member: IO[bytes]) -> Curve:
    np.lib.format.read_magic(member)
    shape, _, dtype = np.lib.format.read_array_header_1_0(member)
    with Spool() as spool:
        while chunk := member.read(_CHUNK_BYTES):
            spool.append(_widen(np.frombuffer(chunk, dtype)))
        return spool.values().reshape(shape)


def _entry(name: str) -> ZipInfo:
    """An entry that records neither the time nor the platform."""
    entry = ZipInfo(name)
    entry.create_system = 3
    return entry


def _chunks(curve: Curve) -> Iterator[Curve]:
    for first in range(0, len(curve), _CHUNK_FRAMES):
        yield curve[first : first + _CHUNK_FRAMES]
        release_pages()


def _smallest_type(curve: Curve) -> str:
    for dtype in ("<f2", "<u2"):
        if all(
            np.array_equal(_widen(_narrow(chunk, dtype)), chunk, equal_nan=True)
            for chunk in _chunks(curve)
        ):
            return dtype
    return "<f4"


def _narrow(values: Curve, dtype: str) -> NDArray[Any]:
    if dtype == "<u2":
        return (np.asarray(values, np.float32).view(np.uint32) >> 16).astype(dtype)
    with np.errstate(over="ignore"):
        return values.astype(dtype)


def _widen(stored: NDArray[Any]) -> Curve:
    if stored.dtype.kind == "u":
        return (stored.astype(np.uint32) << 16).view(np.float32)
    return stored.astype(np.float32, copy=False)
