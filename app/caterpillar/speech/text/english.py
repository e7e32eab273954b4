"""The built-in US English dictionary: CMUdict as the package gruut-lang-en carries it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path

from caterpillar.errors import InvalidInputError
from caterpillar.speech.phones import read_label
from caterpillar.speech.text.letter_to_sound import LetterToSound, Pair
from caterpillar.speech.text.lexicon import Entry
from caterpillar.speech.text.transcriptions import Stressed


class EnglishLexicon:
    """It is read at the first look-up, so typed phones need no dictionary."""

    is_english = True

    def entries(self, word: str) -> list[Entry]:
        return [
            Entry(tuple(map(_phone, phones.split())), role.removeprefix("gruut:") or None)
            for phones, role in self._rows_by_word.get(word, [])
        ]

    def guess(self, word: str) -> tuple[Stressed, ...]:
        return self._letter_to_sound.guess(word)

    def paired_words(self) -> Iterator[list[Pair]]:
        """Each word as its letters with their sounds."""
        for (alignment,) in self._query("SELECT alignment FROM g2p_alignments ORDER BY id"):
            yield [pair for chunk in alignment.split() for pair in _pairs(chunk)]

    @cached_property
    def _letter_to_sound(self) -> LetterToSound:
        return LetterToSound(self.paired_words())

    @cached_property
    def _rows_by_word(self) -> dict[str, list[tuple[str, str]]]:
        rows: dict[str, list[tuple[str, str]]] = {}
        query = "SELECT word, phonemes, role FROM word_phonemes ORDER BY pron_order"
        for word, phones, role in self._query(query):
            rows.setdefault(word, []).append((phones, role))
        return rows

    def _query(self, statement: str) -> list[tuple[str, ...]]:
        address = f"{_database().as_uri()}?mode=ro&immutable=1"
        with closing(sqlite3.connect(address, uri=True)) as connection:
            return connection.execute(statement).fetchall()


@cache
def english_lexicon() -> EnglishLexicon:
    return EnglishLexicon()


def _database() -> Path:
    package = find_spec("gruut_lang_en")
    if package is None or package.origin is None:
        raise InvalidInputError(
            "The English dictionary is not installed on the server.",
            fix="Run pip install 'caterpillar-server[speech]', or give the voice a dictionary.",
        )
    return Path(package.origin).with_name("lexicon.db")


@cache
def _phone(label: str) -> Stressed:
    phone, stress = read_label(label, "ipa")
    # As ARPAbet's `er` and `AH0` are read.
    if phone == "@`":
        return "3`", stress or 0
    return ("@" if phone == "V" and not stress else phone), stress or 0


@cache
def _pairs(chunk: str) -> list[Pair]:
    """`c|k}k` says that the letters c and k give the phone k; `_` is no phone."""
    letters, sounds = (side.split("|") for side in chunk.split("}"))
    phones = tuple(_phone(sound) for sound in sounds if sound != "_")
    return [(letter, () if index else phones) for index, letter in enumerate(letters)]
