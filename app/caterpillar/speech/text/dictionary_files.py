"""Pronouncing dictionaries as CMUdict, the Montreal aligner, HTK and ipa-dict write them."""

import re
import unicodedata

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.text import decode_text
from caterpillar.speech.phones import SILENCE, Alphabet, guess_alphabet
from caterpillar.speech.text.lexicon import Entry
from caterpillar.speech.text.pronouncing import LONGEST_WORD
from caterpillar.speech.text.transcriptions import read_labels, split_labels

_COMMENT = re.compile(r"^\s*(;;;|#).*|\s#\s.*")
_HEADING = re.compile(r"\W*words?\W+(phones|phonemes|pronunciation|ipa)\W*", re.I)
# The word, a variant's number or a tag in brackets, a separator, HTK's output, probabilities.
_LINE = re.compile(
    r'"?(?P<word>[^\t]+?(?="?\t|\(\w+\)"?\t)|\S+?)(?:\((?P<note>[^()\s]+)\))?"?(?:\s*[,;]\s*|\s+)'
    r"(?:\[[^\]]*\]\s+(?=\S))?(?:\d\.\d+\s+)*(?P<phones>\S.*)"
)


def read_dictionary(data: bytes, alphabet: Alphabet | None = None) -> list[tuple[str, Entry]]:
    """Words in lower case with their pronunciations, in the file's order."""
    rows: list[tuple[str, str | None, str]] = []
    for number, written in enumerate(decode_text(data).split("\n"), start=1):
        line = _COMMENT.sub("", written).strip()
        if not line.strip(",;") or (not rows and _HEADING.fullmatch(line)):
            continue
        match = _LINE.fullmatch(line) if len(line) <= 20 * LONGEST_WORD else None
        if (
            match is None
            or len(match["word"]) > LONGEST_WORD
            or not _is_one_column(match["phones"])
        ):
            raise UnreadableFileError(
                f"Line {number} is not a word and its phones, and no more.",
                received=written[:200],
                allowed="tomato  T AH0 M EY1 T OW2",
            )
        word = unicodedata.normalize("NFKC", match["word"].strip()).lower().replace("’", "'")
        tag = None if (match["note"] or "0").isdigit() else match["note"]
        rows += [(word, tag, phones) for phones in _variants(match["phones"])]
    # Without any space, each transcription is a run of phones; otherwise a lone label is one.
    is_spaced = any(len(phones.split()) > 1 for word, _, phones in rows if " " not in word)
    alphabet = alphabet or guess_alphabet(label for row in rows for label in row[2].split())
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


def _is_one_column(phones: str) -> bool:
    inner = re.sub(r"/[,;]\s*/", "", phones).rstrip(',;"')
    return bool(inner) and not re.search(r"[,;]| .*\t|\t.* ", inner)


def _variants(written: str) -> list[str]:
    written = written.rstrip(",; ")
    if len(written) > 2 and written[0] == written[-1] == '"':
        written = written[1:-1].replace('""', '"')
    return re.findall(r"/([^/]+)/", written) if written.startswith("/") else [written]
