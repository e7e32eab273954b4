"""What is said in a recording: as a file of its own, or as a row of a table."""

import csv
import re

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.text import decode_text

MOST_CHARACTERS = 200_000
_FESTIVAL_ROW = re.compile(r'\(\s*(\S+)\s+"(.*)"\s*\)')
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
    """
    rows = (_row(line.strip()) for line in re.split(r"\r\n?|\n", decode_text(data)))
    table = {name.strip(): text.strip() for name, text in rows if text.strip()}
    if not table:
        raise UnreadableFileError(
            "The file holds no transcripts.",
            fix="Write a sound's name, a tab and its text on each line.",
        )
    return table


def _row(line: str) -> tuple[str, str]:
    if match := _FESTIVAL_ROW.fullmatch(line):
        return match[1], match[2].replace('\\"', '"')
    if "\t" in line:
        name, text, *_ = line.split("\t")
        return name.strip('"'), text
    if "|" in line:
        return line.partition("|")[0], line.rstrip("|").rpartition("|")[2]
    if cells := re.match(r'("[^"]*"|[^\s,;]+)([,;])', line):
        name, *texts = next(csv.reader([line[:100_000]], delimiter=cells[2]))
        return name, cells[2].join(texts)
    name, _, text = line.partition(" ")
    return name, text
