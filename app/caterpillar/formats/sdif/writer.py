"""Writing SDIF version 3."""

import struct
import sys

import numpy as np

from caterpillar.formats.sdif import types
from caterpillar.formats.sdif.document import Document, Frame, Matrix
from caterpillar.formats.sdif.reader import FRAME_HEADER, MATRIX_HEADER, NUMBER_TYPES, TEXT

_CODES = {np.dtype(name): code for code, name in NUMBER_TYPES.items()}
_HEADER_STREAMS = {"1NVT": -3, "1TYP": -2, "1IDS": -1}


def write_sdif(document: Document) -> bytes:
    """The file, with its frames in order of time. Matrices keep their array's number type.

    Types of the thesis are declared where they are used, since other programs lack them.
    """
    texts = [("1NVT", _table_text(table)) for table in document.tables]
    texts.append(("1TYP", _declarations(document)))
    streams = document.stream_names.items()
    texts.append(("1IDS", "".join(f"{number} Caterpillar:{name};\n" for number, name in streams)))
    header = [
        Frame(signature, -sys.float_info.max, [Matrix(signature, text)], _HEADER_STREAMS[signature])
        for signature, text in texts
        if text
    ]
    frames = header + sorted(document.frames, key=lambda frame: frame.time)
    return b"SDIF" + struct.pack(">III", 8, 3, 1) + b"".join(map(_frame, frames))


def _table_text(table: dict[str, str]) -> str:
    return "".join(
        f"{'_'.join(name.split())}\t{' '.join(value.split())}\n" for name, value in table.items()
    )


def _declarations(document: Document) -> str:
    frames = {frame.signature for frame in document.frames}
    frame_types = {name: types.FRAME_TYPES[name] for name in types.FRAME_TYPES if name in frames}
    used = {matrix.signature for frame in document.frames for matrix in frame.matrices}
    used.update(*frame_types.values())
    matrix_types = {
        name: document.columns(name)
        for name in types.MATRIX_TYPES
        if name in used and name not in types.STANDARD_MATRIX_TYPES
    }
    return types.format_types(
        document.matrix_types | matrix_types, frame_types | document.frame_types
    )


def _frame(frame: Frame) -> bytes:
    body = b"".join(map(_matrix, frame.matrices))
    size = FRAME_HEADER.size - 8 + len(body)
    fields = (size, frame.time, frame.stream, len(frame.matrices))
    return FRAME_HEADER.pack(_signature(frame.signature), *fields) + body


def _matrix(matrix: Matrix) -> bytes:
    if isinstance(matrix.data, str):
        body = matrix.data.encode() + b"\0"
        code, rows, columns = TEXT, len(body), 1
    else:
        dtype = matrix.data.dtype.newbyteorder(">")
        body = matrix.data.astype(dtype).tobytes()
        code, (rows, columns) = _CODES[dtype], matrix.data.shape
    header = MATRIX_HEADER.pack(_signature(matrix.signature), code, rows, columns)
    return header + body + bytes(-len(body) % 8)


def _signature(name: str) -> bytes:
    if len(name) != 4:
        raise ValueError(f"An SDIF signature has four characters, unlike {name!r}.")
    return name.encode("ascii")
