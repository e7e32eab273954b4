"""What the reader needs of a pronouncing dictionary."""

from dataclasses import dataclass
from typing import Protocol

from caterpillar.speech.text.transcriptions import Stressed


@dataclass(frozen=True)
class Entry:
    phones: tuple[Stressed, ...]
    tag: str | None = None
    """The part of speech that is said so, for a word that is said in several ways."""


class Lexicon(Protocol):
    @property
    def is_english(self) -> bool:
        """Whether English numbers, abbreviations and endings apply."""

    def entries(self, word: str) -> list[Entry]:
        """The pronunciations of a word in lower case, the usual one first; none if unknown."""

    def guess(self, word: str) -> tuple[Stressed, ...]:
        """A pronunciation from the letters alone. Empty if it knows none of them."""
