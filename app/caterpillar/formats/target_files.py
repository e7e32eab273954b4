"""Tells a target's file by its content."""

import re
from typing import Literal

from caterpillar.formats.json_documents import is_json
from caterpillar.formats.scores import is_score

HEAD_BYTES = 8192
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def target_format(head: bytes) -> Literal["score", "json", "table", "audio"]:
    """From the first `HEAD_BYTES`. What is neither a score nor text can only be audio."""
    if is_score(head):
        return "score"
    for encoding in _ENCODINGS:
        text = head.decode(encoding, errors="replace").rstrip("\0")
        if 2 * sum(map(str.isascii, text)) >= len(text) and not _CONTROL.search(text):
            return "json" if is_json(text.lstrip("\ufeff")) else "table"
    return "audio"
