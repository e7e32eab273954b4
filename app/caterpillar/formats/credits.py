"""The credits of a synthesis, as text to publish with it."""

from collections.abc import Mapping, Sequence
from typing import Any


def credits_as_text(credits: Sequence[Mapping[str, Any]]) -> bytes:
    entries = []
    for item in credits:
        facts = {
            "Author": item["author"] or "unknown",
            "Licence": item["licence"] or "unknown",
            "Origin": item["origin"],
            "Used": f"{item['seconds']:.2f} s",
        }
        lines = (f"  {name}: {' '.join(value.split())}" for name, value in facts.items() if value)
        entries.append("\n".join([item["sound"], *lines]))
    return "\n\n".join(["This was made from pieces of these sounds.", *entries]).encode() + b"\n"
