"""Break-point text: a time and its values on each line, with spaces between them."""

import re

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.tables import Row, Table, is_number, read_table
from caterpillar.formats.text import decode_text

_COMMENT = re.compile(r"\s*(#|%|//)")


def read_breakpoints_or_table(data: bytes) -> Table:
    """Break-point text if spaces part the last line's numbers, and otherwise a table.

    Comments and the semicolons that end lines in Pd are left out. Lines of words above the
    numbers are titles, but the last of them is the header if it has a word for each column.
    """
    lines = enumerate(decode_text(data).split("\n"), start=1)
    texts = [(n, line.strip().rstrip(";")) for n, line in lines if not _COMMENT.match(line)]
    texts = [(number, line) for number, line in texts if line]
    if not texts or not _is_spaced(texts[-1][1]):
        return read_table(data)
    rows = [Row(number, tuple(line.split())) for number, line in texts]
    first = next(index for index, row in enumerate(rows) if is_number(row.cells[0]))
    width = len(rows[first].cells)
    for row in rows[first:]:
        if len(row.cells) != width:
            raise UnreadableFileError(
                f"Line {row.line} has {len(row.cells)} values, "
                f"but line {rows[first].line} has {width}.",
                received=" ".join(row.cells)[:120],
            )
    above = rows[first - 1].cells if first else ()
    is_header = len(above) == width and above[0].lower() in ("time", "start", "id", "unit")
    return Table(above if is_header else None, tuple(rows[first:]), " ")


def _is_spaced(line: str) -> bool:
    first, *others = line.split()
    return (
        is_number(first)
        and not first.endswith(",")
        and bool(others)
        and (all(map(is_number, others)) or not re.search("[,;\t]", line))
        and (" " in line)
    )
