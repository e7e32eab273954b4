"""Values written into SQL text, for statements that are put together from parts."""

import math
from collections.abc import Iterable


def number_sql(value: float) -> str:
    return f"({float(value)!r}::float8)" if math.isfinite(value) else "NULL::float8"


def text_sql(value: str) -> str:
    """Everything but letters and digits is escaped, so no layer finds a quote, colon or percent."""
    escaped = (
        character if character.isascii() and character.isalnum() else f"\\+{_code(character):06x}"
        for character in value
    )
    return f"U&'{''.join(escaped)}'"


def ids_sql(ids: Iterable[int]) -> str:
    return f"'{{{','.join(map(str, map(int, ids)))}}}'::bigint[]"


def _code(character: str) -> int:
    # PostgreSQL's text holds neither NUL nor half a surrogate pair.
    code = ord(character)
    return 0xFFFD if code == 0 or 0xD800 <= code <= 0xDFFF else code
