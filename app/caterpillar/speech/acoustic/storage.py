"""A phone model as bytes: a NumPy .npz archive of plain arrays, checked when it is read."""

import io
import zipfile
import zlib

import numpy as np

from caterpillar.errors import UnreadableFileError
from caterpillar.speech.acoustic.features import DIMENSIONS
from caterpillar.speech.acoustic.model import MOST_PHONES, STATES, PhoneModel

FORMAT_VERSION = 1

_MOST_UNPACKED_BYTES = 32 << 20
_LARGEST_VALUE = 1e5
_LEAST_VARIANCE = 1e-4


def model_to_bytes(model: PhoneModel) -> bytes:
    stream = io.BytesIO()
    arrays = {name: getattr(model, name) for name in _shapes(model.rows)}
    np.savez_compressed(stream, phones=np.array(model.phones), **arrays)
    return stream.getvalue()


def model_from_bytes(data: bytes) -> PhoneModel:
    try:
        return _read(data)
    except (
        zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, RuntimeError, MemoryError,
    ) as error:  # fmt: skip
        raise UnreadableFileError(
            f"This is not the data of a phone model: {str(error).strip('.')}.",
            fix="Give a file from `caterpillar model download`.",
        ) from None


def _shapes(rows: int) -> dict[str, tuple[int, ...]]:
    return {
        "means": (rows, STATES, DIMENSIONS),
        "covariances": (rows, STATES, DIMENSIONS, DIMENSIONS),
        "shifts": (rows, 2, rows, DIMENSIONS),
        "stays": (rows, STATES),
        "bigram": (rows, rows),
    }


def _read(data: bytes) -> PhoneModel:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise ValueError("it is too large")
        phones, *arrays = (
            np.lib.format.read_array(archive.open(f"{name}.npy"), allow_pickle=False)
            for name in ["phones", *_shapes(0)]
        )
    if phones.dtype.kind != "U" or phones.ndim != 1 or not 2 <= len(phones) <= MOST_PHONES:
        raise ValueError(f"it needs a list of 2 to {MOST_PHONES} phones")
    names = tuple(phones.tolist())
    if len(set(names)) < len(names) or not all(name and name.isprintable() for name in names):
        raise ValueError("a phone is repeated or has no name")
    for array, (name, shape) in zip(arrays, _shapes(len(names) + 1).items(), strict=True):
        if array.shape != shape or array.dtype != np.float32:
            raise ValueError(f"its {name} are not float32 of the shape {shape}")
        if not np.abs(array).max() <= _LARGEST_VALUE:
            raise ValueError(f"its {name} are out of range")
    model = PhoneModel(names, *arrays)
    if not (model.stays.min() > 0 and model.stays.max() < 1 and model.bigram.min() > 0):
        raise ValueError("its probabilities are out of range")
    is_symmetric = np.allclose(model.covariances, model.covariances.swapaxes(2, 3), atol=1e-4)
    if not is_symmetric or np.linalg.eigvalsh(model.covariances).min() < _LEAST_VARIANCE:
        raise ValueError("its covariances are not positive definite")
    return model
