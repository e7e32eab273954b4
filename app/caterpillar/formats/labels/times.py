"""Times as people type them."""

import re

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_SECONDS = re.compile(rf"([-+]?{_NUMBER}(?:e[-+]?\d{{1,3}})?)\s*s?", re.IGNORECASE)
_CLOCK = re.compile(rf"(?:(\d{{1,3}}):)?(\d{{1,4}}):({_NUMBER})")


def parse_time(text: str) -> float | None:
    """Seconds from `1.5`, `1,5`, `1.5 s`, `1:02.5` or `1:00:02.5`; None for anything else."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if match := _SECONDS.fullmatch(text):
        return float(match[1].replace(",", "."))
    if match := _CLOCK.fullmatch(text):
        return 3600 * int(match[1] or 0) + 60 * int(match[2]) + float(match[3].replace(",", "."))
    return None
