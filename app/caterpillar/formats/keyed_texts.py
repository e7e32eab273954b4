"""Lists of a key and a text, such as transcripts or a dictionary, that a spreadsheet has saved."""

import csv
import re
from collections.abc import Iterator, Sequence

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.tables import column_key

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_LINES_TO_FIND_HEADER = 10


def read_named_columns(
    text: str, keys: Sequence[str], texts: Sequence[str]
) -> list[tuple[int, str, str]] | None:
    """(line, key, text) of each row; None unless a header has one of `keys` and one of `texts`.

    The earlier of those names wins. Titles above the header, and other columns, are left out.
    """
    lines = text.split("\n")
    for above, line in enumerate(lines[:_LINES_TO_FIND_HEADER], 1):
        for separator in "\t|;,":
            header = [column_key(unquoted(cell)) for cell in line.split(separator)]
            key, value = (
                next((header.index(name) for name in names if name in header), None)
                for names in (keys, texts)
            )
            if key is None or value is None:
                continue
            rows = []
            for number, cells in _rows(lines, above, separator):
                # A text in the last column is often typed without the quotes that its commas need.
                rest = separator.join(filter(None, cells[len(header) - 1 :]))
                cells = [*(cells + [""] * len(header))[: len(header) - 1], rest]
                if any(cells) and list(map(column_key, cells)) != header:
                    rows.append((number, cells[key].strip(), _trimmed(cells[value])))
            return rows
    return None


def unquoted(cell: str) -> str:
    match = _QUOTED.fullmatch(cell.strip())
    return match[1].replace('""', '"') if match else cell.strip()


def _trimmed(cell: str) -> str:
    """The csv module leaves the quotes of a cell that begins with a space."""
    return unquoted(cell) if cell.startswith(" ") else cell.strip()


def _rows(lines: list[str], above: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in "\t|":
        # Speech corpora write these without quoting, and their quotation marks need not pair.
        for number, line in enumerate(lines[above:], above + 1):
            yield number, list(map(unquoted, line.split(separator)))
        return
    ended = (f"{line.strip()}\n" for line in lines[above:])
    is_spaced = f"{separator} " in lines[above - 1]
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=is_spaced)
    number = above + 1
    try:
        for cells in reader:
            if any(separator in cell.partition("\n")[2] and cell.endswith("\n") for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            yield number, cells
            number = above + reader.line_num + 1
    except csv.Error as error:
        raise UnreadableFileError(
            f"The row at line {number} cannot be read: {error}.",
            fix='Close each quoted cell, and double any " inside it.',
        ) from None
