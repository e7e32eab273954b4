"""The cue points and regions that editors keep inside a WAV file."""

import io
import struct
from collections.abc import Iterator
from typing import IO

from caterpillar.formats.labels.label import Label

_BYTE_ORDERS = {b"RIFF": "<", b"RF64": "<", b"BW64": "<", b"RIFX": ">"}
_WANTED = (b"fmt ", b"ds64", b"cue ", b"LIST", b"labl", b"note", b"ltxt")
_SIZE_IN_DS64 = 0xFFFFFFFF
_LARGEST_CHUNK = 1 << 24
_CUE_SIZE = 24


def is_wav(head: bytes) -> bool:
    return head[:4] in _BYTE_ORDERS and head[8:12] == b"WAVE"


def read_wav_cues(file: IO[bytes]) -> list[Label]:
    """In order of time; none if the file is no WAV. The samples are skipped, not read."""
    head = file.read(12)
    if not is_wav(head):
        return []
    order = _BYTE_ORDERS[head[:4]]
    rate = 0
    starts: dict[int, int] = {}
    lengths: dict[int, int] = {}
    texts: dict[int, str] = {}
    for kind, body in _chunks(file, order):
        if len(body) < 5:
            continue
        first, second = struct.unpack_from(f"{order}2I", body.ljust(8, b"\0"))
        if kind == b"fmt ":
            rate = second
        elif kind == b"cue ":
            for offset in range(4, len(body) - _CUE_SIZE + 1, _CUE_SIZE)[:first]:
                cue, position, *_, sample = struct.unpack_from(f"{order}6I", body, offset)
                # Writers fill in either field, or both.
                starts[cue] = sample or position
        elif kind == b"ltxt":
            lengths[first] = second
        elif kind == b"labl" or (kind == b"note" and first not in texts):
            texts[first] = _text(body[4:])
    return [
        Label(start / rate, (start + lengths.get(cue, 0)) / rate, texts.get(cue, ""))
        for cue, start in sorted(starts.items(), key=lambda item: item[1])
        if rate
    ]


def _chunks(file: IO[bytes], order: str, nested: bool = False) -> Iterator[tuple[bytes, bytes]]:
    """The wanted chunks, with those inside a list of associated data in place of the list."""
    data_size = _SIZE_IN_DS64
    while len(header := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}4sI", header)
        if kind == b"data" and size == _SIZE_IN_DS64:
            size = data_size
        following = file.tell() + size + size % 2
        if kind in _WANTED and size <= _LARGEST_CHUNK:
            body = file.read(size)
            if kind == b"ds64":
                data_size = int.from_bytes(body[8:13], "little")
            elif kind != b"LIST":
                yield kind, body
            elif body[:4] == b"adtl" and not nested:
                yield from _chunks(io.BytesIO(body[4:]), order, nested=True)
        file.seek(following)


def _text(raw: bytes) -> str:
    """The format names no encoding. New editors write UTF-8, and old ones the Windows code page."""
    raw = raw.partition(b"\0")[0]
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace").strip()
