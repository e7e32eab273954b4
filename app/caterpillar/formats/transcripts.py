"""What is said in a recording: as a file of its own, or as a row of a table."""

import re
import unicodedata
from collections import Counter

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.keyed_texts import read_named_columns, unquoted
from caterpillar.formats.text import decode_text

MOST_CHARACTERS = 200_000
_FESTIVAL_ROW = re.compile(r'\(\s*(\S+)\s+"(.*)"\s*\)')
_NAMED_ROW = re.compile(r'("[^"]*"|[^\s,;]+|[^,;]+?\.(?i:wav|flac|mp3|ogg|aiff?|m4a)) *([,;])(.*)')
_SOUND_COLUMNS = ("file", "filename", "file_name", "path", "sound", "audio", "wav", "name", "id")
_TEXT_COLUMNS = ("transcript", "transcription", "text", "sentence")
_TIMED_LINE = re.compile(r"^[ \t]*[-+]?\d[\d.:,]*([\t,;]| +[-+]?\d)", re.M)


def read_transcript(data: bytes) -> str:
    """On one line."""
    text = " ".join(decode_text(data).replace("\0", " ").split())
    if not any(character.isalnum() for character in text):
        raise UnreadableFileError("The file holds no words.")
    if len(text) > MOST_CHARACTERS:
        raise UnreadableFileError(
            f"It has more than {MOST_CHARACTERS:,} characters.", fix="Split the recording."
        )
    return text


def is_transcript(data: bytes) -> bool:
    """Whether it is running text, rather than labels that may be damaged."""
    try:
        read_transcript(data)
        text = decode_text(data)
    except UnreadableFileError:
        return False
    return not (_TIMED_LINE.search(text) or "ooTextFile" in text[:200])


def read_transcript_table(data: bytes) -> dict[str, str]:
    """The texts by the names of their recordings.

    A row is a name and a text with a tab, a bar, a comma or a space between them, or Festival's
    `( name "text" )`. Of several texts between bars, the last is the one that is spelled out.
    Under a header such as `file,text`, the columns may be in any order and among others.
    """
    content = unicodedata.normalize("NFC", decode_text(data))
    if (named := read_named_columns(content, _SOUND_COLUMNS, _TEXT_COLUMNS)) is not None:
        rows = [(name, text) for _, name, text in named]
    else:
        lines = [line.strip() for line in content.split("\n") if line.strip()]
        # Where most rows show the separator, it also ends a name that holds spaces.
        marks = Counter(match[2] for line in lines if (match := _NAMED_ROW.fullmatch(line)))
        separator = next((mark for mark, n in marks.items() if 2 * n > len(lines)), None)
        rows = [_row(line, separator) for line in lines]
    table = {name.strip(): text.strip() for name, text in rows if text.strip()}
    if not table:
        raise UnreadableFileError(
            "The file holds no transcripts.",
            fix="Write a sound's name, a tab and its text on each line.",
        )
    return table


def _row(line: str, separator: str | None) -> tuple[str, str]:
    if match := _FESTIVAL_ROW.fullmatch(line):
        return match[1], match[2].replace('\\"', '"')
    if "\t" in line:
        name, text, *_ = line.split("\t")
        return unquoted(name), unquoted(text)
    if "|" in line:
        return line.partition("|")[0], line.rstrip("|").rpartition("|")[2]
    if match := _NAMED_ROW.fullmatch(line):
        return unquoted(match[1]), unquoted(match[3].rstrip(match[2]))
    if separator and separator in line:
        name, _, text = line.partition(separator)
        return name, unquoted(text.rstrip(separator))
    name, _, text = line.partition(" ")
    return name, text
