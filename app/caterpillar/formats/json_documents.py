"""JSON that people wrote, read strictly and refused with the place of the fault."""

import json
import math
import re
from typing import Any

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.formats.json_size import check_json_size
from caterpillar.formats.text import decode_text

_START = re.compile(r"\s*((//|```).*\n\s*)*(/\*|[\[{])")


def is_json(text: str) -> bool:
    """Also below a comment or a Markdown fence, so that the refusal speaks of JSON."""
    return bool(_START.match(text))


def read_json(data: bytes, name: str = "The file") -> Any:
    """A document in any encoding that `decode_text` reads.

    Repeated keys and numbers that are not finite are refused. `name` begins each message.
    """

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise InvalidInputError(f"{name} gives {key!r} twice.", fix="Keep one of them.")
            members[key] = value
        return members

    def finite(text: str) -> float:
        if math.isfinite(number := float(text)):
            return number
        raise InvalidInputError(f"{name} holds {text[:40]}, which is not a finite number.")

    try:
        text = decode_text(data)
    except UnreadableFileError as error:
        raise UnreadableFileError(
            f"{name} is not text. {error.detail}", received=error.received, fix=error.fix
        ) from None
    check_json_size(text.encode(errors="replace"), name)
    try:
        document = json.loads(
            text, object_pairs_hook=without_repeats, parse_constant=finite, parse_float=finite
        )
        json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        line = error.doc.split("\n")[error.lineno - 1]
        excerpt = line[max(0, error.colno - 60) : error.colno + 60].strip()
        raise UnreadableFileError(
            f"{name} is not JSON: {error.msg} at line {error.lineno}, column {error.colno}.",
            received=excerpt.encode(errors="replace").decode() or None,
            fix="JSON needs straight double quotes, and allows no comments or trailing commas.",
        ) from None
    except UnicodeEncodeError:
        raise UnreadableFileError(f"{name} holds half of a Unicode surrogate pair.") from None
    except (RecursionError, ValueError):
        raise UnreadableFileError(f"{name} is nested too deeply or holds a huge number.") from None
    return document
