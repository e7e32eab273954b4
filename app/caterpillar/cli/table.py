"""Aligned columns of plain text: quick for a hundred thousand rows, and easy to grep."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from caterpillar.cli.console import inert


def print_table(rows: Sequence[Mapping[str, Any]]) -> None:
    """A column for each key. Numbers are set to the right, and a missing value is a dash."""
    columns = []
    for name in dict.fromkeys(key for row in rows for key in row):
        values = [row.get(name) for row in rows]
        numeric = any(isinstance(value, int | float) for value in values)
        cells = [name, *map(_cell, values)]
        width = max(map(cell_len, cells))
        padded = [(" " * (width - cell_len(cell)), cell) for cell in cells]
        columns.append([space + cell if numeric else cell + space for space, cell in padded])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())
    sys.stdout.flush()


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.2e}" if 0 < abs(value) < 0.001 else f"{value:.3f}"
    if isinstance(value, list):
        return ",".join(map(_cell, value))
    return "-" if value is None else inert(str(value).replace("\n", " "))
