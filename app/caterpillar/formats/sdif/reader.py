"""Reading SDIF version 3. Every size is checked against the file before it is believed."""

import math
import re
import struct

import numpy as np

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.sdif.document import Document, Frame, Matrix
from caterpillar.formats.sdif.types import parse_types

FRAME_HEADER = struct.Struct(">4sIdiI")  # signature, size of the rest, time, stream, matrices
MATRIX_HEADER = struct.Struct(">4sIII")  # signature, data type, rows, columns
TEXT = 0x301
MOST_PARTS = 2_000_000
"""Frames and matrices in one file. Each takes some hundred bytes of memory, however small."""
# A data type's high byte is its kind and its low byte its width.
NUMBER_TYPES = {0x004: ">f4", 0x008: ">f8"} | {
    kind + width: f">{letter}{width}"
    for kind, letter in ((0x100, "i"), (0x200, "u"))
    for width in (1, 2, 4, 8)
}
# Plain bytes, and the codes that early programs wrote for reals.
_READ_TYPES = NUMBER_TYPES | {0x401: ">u1", 1: ">f4", 2: ">f8", 32: ">f4", 64: ">f8"}
_SIGNATURE = re.compile(rb"[!-~][ -~]{3}")
_STREAM = re.compile(r"^\s*([0-9]{1,10})\s+([^:;\n]*):([^;\n]*);", re.MULTILINE)


def is_sdif(data: bytes) -> bool:
    return data.startswith(b"SDIF\0")


def read_sdif(data: bytes) -> Document:
    """All frames, in the file's order. Matrices are read-only views of `data`."""
    position = _after_header(data)
    frames = []
    room = MOST_PARTS
    texts: dict[str, list[str]] = {"1NVT": [], "1TYP": [], "1IDS": []}
    while position < len(data):
        frame, position = _frame(data, position, room)
        room -= 1 + len(frame.matrices)
        if frame.signature in texts:
            texts[frame.signature] += [m.data for m in frame.matrices if isinstance(m.data, str)]
        else:
            frames.append(frame)
    streams = _STREAM.findall("\n".join(text.strip() for text in texts["1IDS"]))
    return Document(
        frames,
        [_name_values(text) for text in texts["1NVT"]],
        *parse_types("\n".join(texts["1TYP"])),
        stream_names={int(number): (path or source).strip() for number, source, path in streams},
    )


def _after_header(data: bytes) -> int:
    if not data.startswith(b"SDIF"):
        raise UnreadableFileError("The file is not SDIF: it does not begin with 'SDIF'.")
    if len(data) < 16:
        raise _damaged(0, "the header is cut short")
    size, version = struct.unpack_from(">II", data, 4)
    if not 8 <= size <= len(data) - 8:
        raise _damaged(4, f"the header claims {size} bytes")
    if version not in (2, 3):
        raise UnreadableFileError(f"SDIF version {version} cannot be read.", allowed=[2, 3])
    return int(8 + size)


def _frame(data: bytes, start: int, room: int) -> tuple[Frame, int]:
    if start + FRAME_HEADER.size > len(data):
        raise _damaged(start, "a frame's header is cut short")
    signature, _, time, stream, count = FRAME_HEADER.unpack_from(data, start)
    name = _signature(signature, start)
    if name[1:] not in ("NVT", "TYP", "IDS") and not math.isfinite(time):
        raise _damaged(start, f"the time of a {name} frame is {time}")
    if start + MATRIX_HEADER.size * count > len(data):
        raise _damaged(start, f"a {name} frame of {count} matrices exceeds the file")
    if count >= room:
        raise UnreadableFileError(
            f"The SDIF file has more than {MOST_PARTS} frames and matrices.",
            fix="Export a shorter stretch, or fewer streams.",
        )
    # Some programs write wrong frame sizes, so the matrices say where the frame ends.
    position, matrices = start + FRAME_HEADER.size, []
    for _ in range(count):
        matrix, position = _matrix(data, position)
        matrices.append(matrix)
    return Frame(name, time, tuple(matrices), stream), position


def _matrix(data: bytes, start: int) -> tuple[Matrix, int]:
    body = start + MATRIX_HEADER.size
    if body > len(data):
        raise _damaged(start, "a matrix's header is cut short")
    signature, code, rows, columns = MATRIX_HEADER.unpack_from(data, start)
    name = _signature(signature, start)
    if code != TEXT and code not in _READ_TYPES:
        raise _damaged(start, f"a {name} matrix has the unknown data type {code:#x}")
    dtype = np.dtype(_READ_TYPES.get(code, "u1"))
    size = rows * columns * dtype.itemsize
    if body + size > len(data) or max(rows, columns) > max(len(data), 65536):
        raise _damaged(start, f"a {name} matrix of {rows} by {columns} exceeds the file")
    end = body + size + -size % 8
    if not size:
        rows = 0
    if code == TEXT:
        return Matrix(name, _text(data[body : body + size])), end
    return Matrix(name, np.ndarray((rows, columns), dtype, data, body)), end


def _text(raw: bytes) -> str:
    raw = raw.partition(b"\0")[0]
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _name_values(text: str) -> dict[str, str]:
    pairs = (line.strip().split("\t" if "\t" in line else None, 1) for line in text.split("\n"))
    return {pair[0]: pair[1].strip() for pair in pairs if len(pair) == 2}


def _signature(raw: bytes, position: int) -> str:
    if not _SIGNATURE.fullmatch(raw):
        raise _damaged(position, f"{raw!r} is not a signature")
    return raw.decode()


def _damaged(position: int, cause: str) -> UnreadableFileError:
    return UnreadableFileError(
        f"The SDIF file is damaged at byte {position}: {cause}.",
        fix="Copy or export the file again.",
    )
