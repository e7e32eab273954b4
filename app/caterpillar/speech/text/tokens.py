"""A text cut into sentences of tokens: words, letters to be named, and typed phones."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from caterpillar.speech.phones import direct_classes
from caterpillar.speech.text.records import GAP, Pronunciation, phones_of
from caterpillar.speech.text.spelling_out import spell_out
from caterpillar.speech.text.transcriptions import read_typed

SENTENCE_MARKS = ".?!。।؟"
PHRASE_MARKS = ",;:—…()[]、،"
# A slash inside a word, as in `and/or`, opens nothing.
_TYPED = re.compile(r"(?<![\w/:])/([^/\n]+)/(?![\w/])")
_LETTER = r"(?:[^\W_]|[\u0300-\u036f\u0900-\u0963\u0981-\u0dff\u0e31-\u0e4e])"
_TOKEN = re.compile(
    r"(?P<letters>\b[A-Za-z](?:\.[A-Za-z])+\b(?:\.(?!\s*$|\s+(?:The|He|She|It|We|They|I)\b))?"
    r"|\b[A-HJ-Z]\.(?= [A-Z]\.)|(?<=\b[A-Z]\. )[A-Z]\.(?= [A-Z])"
    r"|(?<=[a-z] )[A-HJ-Z]\.(?= (?!The|He|She|It|We|They|Then|This)[A-Z][a-z]))"
    rf"|(?P<word>{_LETTER}+(?:['-]{_LETTER}+)*)"
    r"|(?P<paragraph>\n\s*\n)"
    rf"|(?P<mark>[{re.escape(SENTENCE_MARKS + PHRASE_MARKS)}])"
)


@dataclass
class Token:
    written: str
    is_letters: bool = False
    typed: Pronunciation | None = None
    punctuation: str = ""
    ends_sentence: bool = False


def split_sentences(text: str, *, is_english: bool) -> list[list[Token]]:
    """No sentence is empty. Only English has its numbers and abbreviations spelled out."""
    tokens: list[Token] = []
    for part in _text_and_phones(text):
        if isinstance(part, str):
            _add_tokens(tokens, _tidy(part, is_english))
        else:
            tokens.append(Token(f"/{' '.join(phones_of(part))}/".replace(GAP, "?"), typed=part))
    sentences: list[list[Token]] = [[]]
    for token in tokens:
        sentences[-1].append(token)
        if token.ends_sentence:
            sentences.append([])
    return [sentence for sentence in sentences if sentence]


def _text_and_phones(text: str) -> Iterator[str | Pronunciation]:
    done = 0
    for match in _TYPED.finditer(text):
        words = read_typed(match[1])
        phones = [phone for word in words for phone in phones_of(word) if phone != GAP]
        # In `yes / no / maybe` the slashes are punctuation.
        is_prose = match[1][0].isspace() and (
            len(match[1].split()) < 2 or not all(map(direct_classes, phones))
        )
        if not is_prose:
            yield text[done : match.start()]
            yield from words
            done = match.end()
    yield text[done:]


def _tidy(text: str, is_english: bool) -> str:
    text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text))
    text = re.sub("[’ʼ]", "'", re.sub("[\u00ad\u200b\ufeff]", "", text))
    text = re.sub(r"\.{3,}", "…", text)
    text = re.sub(r"--+|\s[-–]\s", "—", text)
    return spell_out(text) if is_english else text


def _add_tokens(tokens: list[Token], text: str) -> None:
    for match in _TOKEN.finditer(text):
        if match["letters"]:
            tokens.append(Token(match[0].replace(".", ""), is_letters=True))
        elif match["word"]:
            tokens.append(Token(match[0]))
        elif tokens:
            tokens[-1].punctuation += match["mark"] or ""
            tokens[-1].ends_sentence |= not match["mark"] or match["mark"] in SENTENCE_MARKS
