"""A text as it is to be said: sentences of words of syllables of X-SAMPA phones."""

from dataclasses import dataclass
from typing import Literal

# A phone that was typed as `?`, and is yet to be predicted. The phone `?` is the glottal stop.
GAP = "<?>"

Origin = Literal["dictionary", "derived", "guessed", "spelled", "typed"]
Break = Literal["none", "phrase", "sentence"]


@dataclass(frozen=True)
class Syllable:
    phones: tuple[str, ...]
    stress: int = 0
    """1 is primary, 2 secondary, and 0 none or not known."""


Pronunciation = tuple[Syllable, ...]


def phones_of(pronunciation: Pronunciation) -> tuple[str, ...]:
    return tuple(phone for syllable in pronunciation for phone in syllable.phones)


@dataclass(frozen=True)
class Word:
    text: str
    """In lower case and spelled out: `$2` gives the words `two` and `dollars`."""
    pronunciations: tuple[Pronunciation, ...]
    """At least one. The first suits the word's tag and place; an aligner may try them all."""
    origin: Origin = "dictionary"
    tag: str | None = None
    punctuation: str = ""
    """The marks that follow it."""
    break_after: Break = "none"

    @property
    def syllables(self) -> Pronunciation:
        return self.pronunciations[0]

    @property
    def phones(self) -> tuple[str, ...]:
        return phones_of(self.syllables)


@dataclass(frozen=True)
class Sentence:
    words: tuple[Word, ...]

    @property
    def text(self) -> str:
        return " ".join(word.text + word.punctuation for word in self.words)

    @property
    def phones(self) -> tuple[str, ...]:
        """Without pauses, which `Word.break_after` gives."""
        return tuple(phone for word in self.words for phone in word.phones)
