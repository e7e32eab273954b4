"""The JSON of FluCoMa's DataSet and LabelSet: `{"cols": 2, "data": {"id": [0.1, 2.0]}}`."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from caterpillar.errors import UnreadableFileError


def is_flucoma(document: Any) -> bool:
    return isinstance(document, dict) and "cols" in document and document.keys() <= {"cols", "data"}


def read_set(document: dict[str, Any]) -> dict[str, list[Any]]:
    """The rows by identifier. FluCoMa writes an empty set without `data`."""
    columns, rows = document["cols"], document.get("data", {})
    if type(columns) is not int or not isinstance(rows, dict):
        raise UnreadableFileError("In FluCoMa's JSON, 'cols' is a number and 'data' an object.")
    for identifier, row in rows.items():
        if not isinstance(row, list) or len(row) != columns:
            raise UnreadableFileError(
                f"The row '{identifier}' is not a list of {columns} values, as 'cols' says."
            )
    return rows


def write_set(columns: int, rows: Iterable[tuple[int, Sequence[float] | Sequence[str]]]) -> bytes:
    """A DataSet from rows of numbers, or a LabelSet from rows of one string, each with its id.

    Rows must be complete: for a null, FluCoMa silently takes the value of the row before.
    It sorts identifiers as text, so they are padded with zeros.
    """
    lines = (
        f'\n"{number:010d}": {json.dumps(row, allow_nan=False, ensure_ascii=False)}'
        for number, row in rows
    )
    return f'{{"cols": {columns}, "data": {{{",".join(lines)}\n}}}}\n'.encode()
