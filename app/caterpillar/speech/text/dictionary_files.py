"""Pronouncing dictionaries as CMUdict, the Montreal aligner, HTK and ipa-dict write them."""

import re
import unicodedata

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.keyed_texts import read_named_columns
from caterpillar.formats.text import decode_text
from caterpillar.speech.phones import SILENCE, Alphabet, direct_classes, guess_alphabet, read_label
from caterpillar.speech.text.lexicon import Entry
from caterpillar.speech.text.pronouncing import LONGEST_WORD
from caterpillar.speech.text.transcriptions import read_labels, split_labels

_COMMENT = re.compile(r"^\s*(;;;|#).*|\s#\s.*")
_HEADING = re.compile(r"\W*words?\W+(phones|phonemes|pronunciation|ipa)\W*", re.I)
_WORD_COLUMNS = ("word", "words", "spelling", "orthography", "grapheme", "graphemes")
_PHONE_COLUMNS = ("phones", "phonemes", "pronunciation", "transcription", "ipa", "arpabet")
_IPA_SIGN = re.compile(r"[\u0250-\u02b8\u02c8\u02cc\u02d0]")
_ROWS_TO_JUDGE = 200
# The word, a variant's number or a tag in brackets, a separator, HTK's output, probabilities.
_LINE = re.compile(
    r'"?(?P<word>[^\t]+?(?="?\t|\(\w+\)"?\t)|\S+?)(?:\((?P<note>[^()\s]+)\))?"?(?:\s*[,;]\s*|\s+)'
    r"(?:\[[^\]]*\]\s+(?=\S))?(?:\d\.\d+\s+)*(?P<phones>\S.*)"
)


def read_dictionary(data: bytes, alphabet: Alphabet | None = None) -> list[tuple[str, Entry]]:
    """Words in lower case with their pronunciations, in the file's order."""
    rows: list[tuple[str, str | None, str]] = []
    text = decode_text(data)
    named = read_named_columns(text, _WORD_COLUMNS, _PHONE_COLUMNS)
    lines = _plain_lines(text) if named is None else _as_lines(named)
    for number, line in lines:
        match = _LINE.fullmatch(line) if len(line) <= 20 * LONGEST_WORD else None
        if (
            match is None
            or len(match["word"]) > LONGEST_WORD
            or not _is_one_column(match["phones"])
        ):
            raise UnreadableFileError(
                f"Line {number} is not a word and its phones, and no more.",
                received=line[:200],
                allowed="tomato  T AH0 M EY1 T OW2",
            )
        word = unicodedata.normalize("NFKC", match["word"].strip()).lower().replace("’", "'")
        tag = None if (match["note"] or "0").isdigit() else match["note"]
        rows += [(word, tag, phones) for phones in _variants(match["phones"])]
    # Without any space, each transcription is a run of phones; otherwise a lone label is one.
    is_spaced = any(len(phones.split()) > 1 for word, _, phones in rows if " " not in word)
    alphabet = alphabet or guess_alphabet(label for row in rows for label in row[2].split())
    if named is None:
        _refuse_swapped(rows[:_ROWS_TO_JUDGE])
        _refuse_title(lines[:_ROWS_TO_JUDGE], rows[:_ROWS_TO_JUDGE], alphabet)
    entries = []
    for word, tag, written in rows:
        labels = written.split()
        if not is_spaced:
            labels = [label for run in labels for label in split_labels(run, alphabet)]
        phones = tuple(phone for phone in read_labels(labels, alphabet) if phone[0] != SILENCE)
        if phones:
            entries.append((word, Entry(phones, tag)))
    if not entries:
        raise UnreadableFileError(
            "The file has no words.", fix="Give a word and its phones a line."
        )
    return entries


def _as_lines(named: list[tuple[int, str, str]]) -> list[tuple[int, str]]:
    return [(line, f"{word}\t{phones}".strip()) for line, word, phones in named if word[:1] != "#"]


def _plain_lines(text: str) -> list[tuple[int, str]]:
    numbered = enumerate((_COMMENT.sub("", line).strip() for line in text.split("\n")), start=1)
    lines = [(number, line) for number, line in numbered if line.strip(",;")]
    return lines[1:] if lines and _HEADING.fullmatch(lines[0][1]) else lines


def _is_phone(label: str, alphabet: Alphabet) -> bool:
    return bool(direct_classes(read_label(label, alphabet)[0]))


def _refuse_swapped(rows: list[tuple[str, str | None, str]]) -> None:
    """The words are in lower case by now, which ARPAbet and IPA survive, and X-SAMPA nearly."""
    split = [f"{word} {phones}".split() for word, _, phones in rows]
    alphabet = guess_alphabet(label for labels in split for label in labels[:-1])

    def is_swapped(before: list[str], last: str) -> bool:
        if len(before) == 1:
            is_slashed = before[0][0] == before[0][-1] == "/"
            return is_slashed or bool(_IPA_SIGN.search(before[0]) and last.isascii())
        return all(_is_phone(one, alphabet) for one in before) and not _is_phone(last, alphabet)

    if 2 * sum(is_swapped(labels[:-1], labels[-1]) for labels in split if labels[1:]) > len(rows):
        raise UnreadableFileError(
            "The phones seem to stand before the words.",
            received=" ".join(split[0])[:200],
            fix="Put the word first, or name the columns in a first row: phones, word.",
        )


def _refuse_title(
    lines: list[tuple[int, str]], rows: list[tuple[str, str | None, str]], alphabet: Alphabet
) -> None:
    """A first line that lacks the others' tab, or has words where they have phones."""
    if len(lines) < 2 or not lines[0][1][0].isalnum():
        return
    first, others = rows[0][2].split(), [label for row in rows[1:] for label in row[2].split()]
    lacks_tab = "\t" not in lines[0][1] and all("\t" in line for _, line in lines[1:])
    if all(len(row[2].split()) == 1 for row in rows[1:]):
        is_title = lacks_tab
    else:
        strange = [one for one in first if one not in others and not _is_phone(one, alphabet)]
        are_known = 2 * sum(_is_phone(one, alphabet) for one in others) > len(others)
        is_title = (are_known or lacks_tab) and any(len(one) > 3 for one in strange)
    if is_title:
        raise UnreadableFileError(
            f"Line {lines[0][0]} looks like a title, not like a word and its phones.",
            received=lines[0][1][:200],
            fix="Begin it with #, or name the columns in a row below it: word, phones.",
        )


def _is_one_column(phones: str) -> bool:
    inner = re.sub(r"/[,;]\s*/", "", phones).rstrip(',;"')
    return bool(inner) and not re.search(r"[,;]| .*\t|\t.* ", inner)


def _variants(written: str) -> list[str]:
    written = written.rstrip(",; ")
    if len(written) > 2 and written[0] == written[-1] == '"':
        written = written[1:-1].replace('""', '"')
    return re.findall(r"/([^/]+)/", written) if written.startswith("/") else [written]
