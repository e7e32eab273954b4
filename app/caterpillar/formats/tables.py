"""Tables as spreadsheets save them, and CSV that spreadsheets open safely."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from caterpillar.errors import InvalidInputError, UnreadableFileError, did_you_mean
from caterpillar.formats.text import decode_text

_NUMBER = re.compile(r"[-+\u2212]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# Text that a spreadsheet would run, also when already guarded, so that the guard can be undone.
# One that parts cells at semicolons also finds a cell's start after each of those, or a new line.
_FORMULA = r"(?='*(?:[^\S\n]*[-=+@]|[\t\r]))"
_UNGUARDED = re.compile(rf"(?:^|(?<=[;\n])){_FORMULA}")
_GUARD = re.compile(rf"(?:^|(?<=[;\n]))'{_FORMULA}")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_SEPARATED_DIGIT = re.compile(r"^[0-9]+ *[;\t]|[;\t] *-?[0-9]+$")
_SAMPLE_LINES = 200


@dataclass(frozen=True)
class Row:
    """The trimmed cells of a row that begins at `line`, counted from 1."""

    line: int
    cells: tuple[str, ...]

    def text(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """Rows of equal width. `header` is None if the first row already holds a number."""

    header: tuple[str, ...] | None
    rows: tuple[Row, ...]
    delimiter: str

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0].cells)

    def find(self, *names: str) -> int | None:
        """The column of the first of `names` that is there, whatever its case and spacing."""
        keys = [column_key(title) for title in self.header or ()]
        for key in map(column_key, names):
            if keys.count(key) > 1:
                raise InvalidInputError(f"The table has two columns '{key}'.", fix="Keep one.")
            if key in keys:
                return keys.index(key)
        return None

    def column(self, *names: str) -> int:
        """Like `find`, for a column that must be there."""
        if (found := self.find(*names)) is None:
            raise InvalidInputError(
                f"The table has no column '{names[0]}'.",
                received=list(self.header or self.rows[0].cells),
                allowed=list(names),
                fix=did_you_mean(names[0], self.header or ()) or "Name the columns in a first row.",
            )
        return found

    def number(self, row: Row, column: int) -> float:
        """A cell as a finite number, written with a decimal point or a decimal comma."""
        text = row.text(column)
        place = f"Line {row.line}, column " + (
            f"'{self.header[column]}'" if self.header and column < self.width else f"{column + 1}"
        )
        if not is_number(text):
            raise InvalidInputError(
                f"{place}: '{text[:60]}' is not a number." if text else f"{place} is empty.",
                received=text[:60],
                fix="Write a number such as 1234.5, without a unit or thousands separators.",
            )
        if _MAYBE_THOUSANDS.fullmatch(text) and not self._is_decimal_mark(text[-4]):
            raise InvalidInputError(
                f"{place}: in '{text}', '{text[-4]}' may mark decimals or thousands.",
                received=text,
                fix="Use decimal points throughout, and no thousands separators.",
            )
        return _as_float(text)

    def optional_number(self, row: Row, column: int) -> float | None:
        """Like `number`, but None for an empty cell and for the usual words for one."""
        missing = row.text(column).lower() in ("", "na", "n/a", "#n/a", "nan", "null", "none")
        return None if missing else self.number(row, column)

    def _is_decimal_mark(self, mark: str) -> bool:
        if self._sure_decimal_marks:
            return self._sure_decimal_marks == {mark} or (mark, self.delimiter) == (".", ",")
        return mark == "." or self.delimiter == ";"

    @cached_property
    def _sure_decimal_marks(self) -> set[str]:
        cells = (cell for row in self.rows for cell in row.cells)
        sure = (cell for cell in cells if is_number(cell) and not _MAYBE_THOUSANDS.fullmatch(cell))
        return {mark for cell in sure for mark in ".," if mark in cell}


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and math.isfinite(_as_float(text))


def column_key(title: str) -> str:
    """`Start Time` and `start_time` are the same column."""
    return re.sub(r"[\s_-]+", "_", title.strip().casefold())


def read_table(data: bytes) -> Table:
    """A table separated by commas, semicolons or tabs; blank rows and titles are left out."""
    text = decode_text(data)
    if declared := _SEPARATOR_LINE.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max("\t;,", key=lambda candidate: _fit(text, candidate))
    rows = _without_titles(_split(text, delimiter))
    if rows and len(rows) * max(len(row.cells) for row in rows) > 8 * len(text) + 100_000:
        raise UnreadableFileError("The table's rows differ too much in length.")
    if not rows:
        raise UnreadableFileError("The table is empty.")
    width = max(_filled_width(row) for row in rows)
    has_header = not any(map(is_number, rows[0].cells))
    if has_header and width > _filled_width(rows[0]):
        wide = next(row for row in rows if _filled_width(row) == width)
        raise UnreadableFileError(
            f"Line {wide.line} has {width} cells, but the header on line {rows[0].line} "
            f"has {_filled_width(rows[0])}.",
            received=delimiter.join(wide.cells)[:120],
            fix="Name every column, and put quotes around cells that hold the separator.",
        )
    rows = [Row(row.line, (row.cells + ("",) * width)[:width]) for row in rows]
    if not has_header:
        return Table(None, tuple(rows), delimiter)
    header = rows[0].cells
    return Table(header, tuple(row for row in rows[1:] if row.cells != header), delimiter)


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 CSV. None and NaN are empty cells; text that looks like a formula gets a `'`.

    Text beyond ASCII brings a byte-order mark, without which Excel reads a code page.
    """
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    text = output.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _UNGUARDED.sub("'", value)
    if isinstance(value, bool):
        return str(value).lower()
    return None if value != value else value


def _as_float(text: str) -> float:
    return float(text.replace(",", ".").replace("\u2212", "-"))


def _split(text: str, delimiter: str, *, strict: bool = True) -> list[Row]:
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    rows, line = [], 1
    try:
        for cells in reader:
            if any(cleaned := tuple(map(_cleaned, cells))):
                rows.append(Row(line, cleaned))
            line = reader.line_num + 1
    except csv.Error as error:
        # Spaces after a closing quote are harmless, unlike the other faults that `strict` finds.
        tidied = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
        if tidied != text:
            return _split(tidied, delimiter, strict=strict)
        raise UnreadableFileError(
            f"The row at line {line} cannot be read: {error}.",
            fix='Close each quoted cell, and double any " inside it.',
        ) from None
    return rows


def _cleaned(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell.strip())
    return _GUARD.sub("", cell) if "'" in cell else cell


def _fit(text: str, delimiter: str) -> float:
    """How well `delimiter` parts the first lines: into rows of several cells, and clean numbers."""
    sample = "\n".join(text.lstrip().split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    rows = _split(sample[:100_000], delimiter, strict=False)
    split = [row for row in rows if len(row.cells) > 1]
    if not split:
        return 0.1 if delimiter == "," else 0
    has_numbers = any(is_number(cell) for row in split for cell in row.cells)
    # Decimal commas split rows too, but leave the true separator stuck to digits.
    is_false = delimiter == "," and any(
        _SEPARATED_DIGIT.search(cell) for row in split for cell in row.cells
    )
    share = len(split) / len(rows)
    return share + 0.6 * (has_numbers and not is_false and share >= 0.5) - 0.01 * (delimiter == ",")


def _filled_width(row: Row) -> int:
    return max(index for index, cell in enumerate(row.cells) if cell) + 1


def _without_titles(rows: list[Row]) -> list[Row]:
    """Drop `#` comments and lone text cells above a table of several columns."""
    if not rows or max(map(_filled_width, rows)) == 1:
        return rows
    for index, row in enumerate(rows):
        lone = _filled_width(row) == 1 and not is_number(row.cells[0])
        comment = row.cells[0].startswith("#") and row.cells[0] != "#"
        if not (lone or comment):
            return rows[index:]
    return rows
