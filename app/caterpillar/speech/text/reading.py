"""Reading a text: sentences, words, tags, syllables and phones."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Protocol

from caterpillar.errors import InvalidInputError
from caterpillar.speech.text.abbreviations import INITIALISMS
from caterpillar.speech.text.context_rules import linked, tag_by_context
from caterpillar.speech.text.english import english_lexicon
from caterpillar.speech.text.lexicon import Lexicon
from caterpillar.speech.text.pronouncing import name_letters, pronounce, with_s
from caterpillar.speech.text.records import Break, Origin, Pronunciation, Sentence, Word
from caterpillar.speech.text.tokens import Token, split_sentences
from caterpillar.speech.text.transcriptions import in_syllables


class WordTagger(Protocol):
    def tag(self, words: Sequence[str]) -> list[str]:
        """A tag for each word or punctuation mark of one sentence."""


def read_text(
    text: str, lexicon: Lexicon | None = None, tagger: WordTagger | None = None
) -> list[Sentence]:
    """At least one sentence of at least one word. Without a lexicon, the text is English."""
    written = split_sentences(text, is_english=lexicon is None or lexicon.is_english)
    if not written:
        raise InvalidInputError(
            "The text has nothing to say.",
            received=text[:200],
            fix="Give words, or phones between slashes, such as /h @ l oU/.",
        )
    return [_read_sentence(tokens, lexicon or english_lexicon(), tagger) for tokens in written]


def _read_sentence(tokens: list[Token], lexicon: Lexicon, tagger: WordTagger | None) -> Sentence:
    tokens = [part for token in tokens for part in _parts(token, lexicon)]
    tags = _tags(tokens, tagger) if tagger else [None] * len(tokens)
    is_shouted = len(tokens) > 1 and all(token.written.isupper() for token in tokens)
    words: list[Word] = []
    following = [*(token.written.lower() for token in tokens[1:]), None]
    for token, tag, after in zip(tokens, tags, following, strict=True):
        text, before = token.written.lower(), words[-1].text if words else None
        is_letter = lexicon.is_english and _is_letter_a(token, before) and not is_shouted
        said: tuple[Pronunciation, ...]
        origin: Origin
        if token.typed:
            text, said, origin = token.written, (token.typed,), "typed"
        elif token.is_letters or is_letter or _is_acronym(token.written, lexicon, is_shouted):
            said, origin = (_spell(token, lexicon),), "spelled"
        else:
            beside = before, None if token.punctuation else after
            hint = tag_by_context(text, *beside, tag) if lexicon.is_english else tag
            said, origin = pronounce(text, lexicon, hint)
        pause: Break = "phrase" if token.punctuation else "none"
        words.append(Word(text, said, origin, tag, token.punctuation, pause))
    last = replace(words[-1], break_after="sentence")
    if lexicon.is_english:
        return Sentence((*(linked(*pair) for pair in pairwise(words)), last))
    return Sentence((*words[:-1], last))


def _parts(token: Token, lexicon: Lexicon) -> Iterator[Token]:
    """A compound that the dictionary lacks, cut at hyphens, inner capitals and digits."""
    if token.typed or token.is_letters or lexicon.entries(token.written.lower()):
        yield token
        return
    parts = re.split(r"-|(?<=[a-z]{2})(?=[A-Z])|(?<=\d)|(?=\d)", token.written)
    *first, last = [part for part in parts if part.strip("'")]
    yield from map(Token, first)
    yield replace(token, written=last)


def _tags(tokens: list[Token], tagger: WordTagger) -> Sequence[str | None]:
    forms: list[str] = []
    places = []
    for token in tokens:
        places.append(len(forms))
        forms += [token.written, *token.punctuation]
    tags = tagger.tag(forms)
    return [tags[place] for place in places]


def _is_letter_a(token: Token, before: str | None) -> bool:
    return token.written == "A" and (before is not None or bool(token.punctuation))


def _is_acronym(written: str, lexicon: Lexicon, is_shouted: bool) -> bool:
    """Whether it is read letter by letter. NASA and UNESCO are not."""
    if not lexicon.is_english or not re.fullmatch(r"[A-Za-z]{2,12}(?:'s)?", written):
        return False
    letters = re.sub(r"(?<=[A-Z])s$|'s$", "", written)
    if letters in INITIALISMS:
        return not is_shouted
    if lexicon.entries(written.lower()) or lexicon.entries(letters.lower()):
        return False
    if not re.search("[aeiouy]", letters.lower()):
        return True
    return letters.isupper() and (len(letters) <= 4 or bool(re.search("[^AEIOUY]{3}", letters)))


def _spell(token: Token, lexicon: Lexicon) -> Pronunciation:
    written = token.written
    letters = written if token.is_letters else re.sub(r"(?<=[A-Z])s$|'s$", "", written)
    said = name_letters(letters, lexicon)
    if letters == written:
        return said
    last = tuple((phone, said[-1].stress) for phone in said[-1].phones)
    return (*said[:-1], *in_syllables(with_s(last)))
