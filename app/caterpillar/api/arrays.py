"""Arrays of numbers as an answer, laid out so that a client can use them without copying."""

import json
from collections.abc import Mapping
from typing import Any

from fastapi import Response
from numpy.typing import NDArray

MEDIA_TYPE = "application/vnd.caterpillar.arrays"
_ALIGNMENT = 8

ARRAYS_ANSWER: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "Four bytes with the length of a JSON header, the header, then the data."
        " The header's `arrays` gives each array's `type` (`float64`, `float32` or `uint8`),"
        " `shape`, and `offset` in bytes from the start of the data. Numbers are little-endian,"
        " rows come one after another, and each array starts at a multiple of eight bytes.",
        "content": {MEDIA_TYPE: {"schema": {"type": "string", "format": "binary"}}},
    }
}


def arrays_response(arrays: Mapping[str, NDArray[Any]], **facts: Any) -> Response:
    """`facts` go into the header."""
    layout, parts, offset = {}, [], 0
    for name, array in arrays.items():
        layout[name] = {"type": array.dtype.name, "shape": array.shape, "offset": offset}
        data = array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()
        padding = bytes(-len(data) % _ALIGNMENT)
        parts += [data, padding]
        offset += len(data) + len(padding)
    header = json.dumps({**facts, "arrays": layout}).encode()
    header += b" " * (-(4 + len(header)) % _ALIGNMENT)
    body = b"".join([len(header).to_bytes(4, "little"), header, *parts])
    return Response(body, media_type=MEDIA_TYPE)
