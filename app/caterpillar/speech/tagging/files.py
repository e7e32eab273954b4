"""Texts for a tagger: CoNLL-U, word/TAG, a word and its tag on each line, or plain text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.text import decode_text
from caterpillar.speech.tagging.conllu import Conllu, category_of, is_conllu
from caterpillar.speech.tagging.counts import TaggedSentence, TaggerSettings

_SENTENCE_ENDS = {".", "?", "!", ":"}
_WORD_AND_TAG = re.compile(r"(.+)/([^/]+)")
_PLAIN_TOKEN = re.compile(
    r"(?:Mrs?|Ms|Dr|Prof|St)\.|(?:[^\W\d]\.){2,}|\d+(?:[.,:/]\d+)+|\w+(?:['’]\w+)*|\.{2,}|-+|\S"
)


class Document(Protocol):
    sentences: list[TaggedSentence]

    def with_tags(self, tags: Iterable[Sequence[str]]) -> str:
        """The text with these tags, one list for each sentence."""


class WordsWithTags:
    """Any text but CoNLL-U. It is written as word/TAG, a sentence a line."""

    def __init__(self, sentences: Iterable[TaggedSentence]) -> None:
        self.sentences = list(sentences)

    def with_tags(self, tags: Iterable[Sequence[str]]) -> str:
        return "".join(
            " ".join(map("/".join, zip(sentence.words, chosen, strict=True))) + "\n"
            for sentence, chosen in zip(self.sentences, tags, strict=True)
        )


def read_document(data: bytes, settings: TaggerSettings) -> Document:
    text = decode_text(data)
    document = Conllu(text, settings) if is_conllu(text) else WordsWithTags(_read(text, settings))
    if not document.sentences:
        raise UnreadableFileError("The file has no words.", fix="Give CoNLL-U or word/TAG text.")
    return document


def read_word_list(data: bytes, settings: TaggerSettings) -> Iterator[tuple[str, str]]:
    """Lines of a word and the tags that it may have, as pairs."""
    for number, line in enumerate(decode_text(data).split("\n"), start=1):
        if len(fields := line.split()) == 1:
            raise _untagged(number, line)
        yield from ((fields[0], _kept(tag, settings)) for tag in fields[1:])


def plain_sentences(text: str) -> list[list[str]]:
    """Words and punctuation. A sentence ends at . ? ! : and at an empty line."""
    blocks = re.split(r"\n\s*\n", text)
    return [
        words[part] for words in map(_PLAIN_TOKEN.findall, blocks) for part in _sentences(words)
    ]


def _read(text: str, settings: TaggerSettings) -> Iterator[TaggedSentence]:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), start=1)]
    lines = [(number, line) for number, line in lines if not re.match("# [^\t]*$", line)]
    filled = [line for _, line in lines if line]
    tokens = [token for line in filled for token in line.split()]
    if 2 * sum(bool(re.fullmatch(r"[^\t]+\t+\S+", line)) for line in filled) > len(filled):
        blocks = list(_columns(lines))
    elif 2 * sum(bool(_WORD_AND_TAG.fullmatch(token)) for token in tokens) > len(tokens):
        blocks = [[_pair(token, number) for token in line.split()] for number, line in lines]
    else:
        yield from (TaggedSentence(words, [None] * len(words)) for words in plain_sentences(text))
        return
    for block in blocks:
        words, tags = [word for word, _ in block], [_kept(tag, settings) for _, tag in block]
        yield from (TaggedSentence(words[part], tags[part]) for part in _sentences(words))


def _columns(lines: list[tuple[int, str]]) -> Iterator[list[tuple[str, str]]]:
    block: list[tuple[str, str]] = []
    for number, line in [*lines, (0, "")]:
        if not line:
            yield block
            block = []
        elif len(fields := line.rsplit(None, 1)) == 2:
            block.append((fields[0], fields[1]))
        else:
            raise _untagged(number, line)


def _pair(token: str, line_number: int) -> tuple[str, str]:
    if (match := _WORD_AND_TAG.fullmatch(token)) is None:
        raise _untagged(line_number, token)
    return match[1], match[2]


def _sentences(words: Sequence[str]) -> Iterator[slice]:
    start, has_ended = 0, False
    for index, word in enumerate(words):
        if has_ended and word[0].isalnum():
            yield slice(start, index)
            start, has_ended = index, False
        has_ended |= word in _SENTENCE_ENDS
    if words:
        yield slice(start, len(words))


def _kept(tag: str, settings: TaggerSettings) -> str:
    return tag if settings.features else category_of(tag)


def _untagged(line_number: int, word: str) -> UnreadableFileError:
    return UnreadableFileError(
        f"'{word[:80]}' in line {line_number} has no tag.", fix="Give every word a tag, or none."
    )
