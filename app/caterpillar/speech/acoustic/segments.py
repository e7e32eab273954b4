"""Phones in time, and the words whose phones are yet to be placed."""

from collections.abc import Sequence
from dataclasses import dataclass

Pronunciation = Sequence[str]
Word = Sequence[Pronunciation]
"""The ways to say it, the usual one first."""


@dataclass(frozen=True)
class Segment:
    """A phone or a pause. Times are seconds."""

    phone: str
    start: float
    end: float
    confidence: float = 1.0
    word: int | None = None
    """After forced alignment: the index of its word, or None for a pause between words."""
    pronunciation: int = 0
    """Which of that word's pronunciations was heard."""
