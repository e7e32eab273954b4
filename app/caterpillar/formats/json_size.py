"""Measures JSON before it is parsed, which takes some thirty times its size in memory."""

from caterpillar.errors import UnreadableFileError

DEEPEST_JSON = 64
MOST_JSON_VALUES = 10_000_000

_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_PIECE = 1 << 20


def check_json_size(data: bytes, name: str, most_values: int = MOST_JSON_VALUES) -> None:
    """`data` is UTF-8. `name` begins each message."""
    # Every command imports this module, and most never need NumPy.
    import numpy as np

    unescaped = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _ALL_BUT_STRUCTURE), np.uint8)
    depth = values = 0
    is_in_text = False
    for start in range(0, len(marks), _PIECE):
        piece = marks[start : start + _PIECE]
        in_text = np.logical_xor.accumulate(piece == ord('"')) ^ is_in_text
        is_in_text, piece = in_text[-1], piece[~in_text]
        opens = (piece == ord("[")) | (piece == ord("{"))
        closes = (piece == ord("]")) | (piece == ord("}"))
        if depth + np.cumsum(opens.astype(np.int8) - closes).max(initial=0) > DEEPEST_JSON:
            raise UnreadableFileError(
                f"{name} is nested too deeply: more than {DEEPEST_JSON} levels.",
                allowed={"most": DEEPEST_JSON},
            )
        depth += int(opens.sum()) - int(closes.sum())
        values += int(opens.sum()) + int((piece == ord(",")).sum())
        if values > most_values:
            raise UnreadableFileError(
                f"{name} holds more than {most_values:,} values.",
                allowed={"most": most_values},
                fix="Split it into several.",
            )
