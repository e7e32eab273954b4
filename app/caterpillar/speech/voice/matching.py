"""Aligns two sequences of symbols that nearly agree, at the least cost of edits."""

from collections.abc import Callable, Sequence

import numpy as np

# How far the alignment may stray from the diagonal, which bounds the work for a long recording.
_REACH = 400


def match_symbols(
    ours: Sequence[str], theirs: Sequence[str], distance: Callable[[str, str], float], gap: float
) -> list[int | None]:
    """For each of `ours` its partner's index in `theirs`, or None. One left out costs `gap`."""
    if not ours or not theirs:
        return [None] * len(ours)
    names, codes = np.unique(np.array(theirs, object), return_inverse=True)
    costs = {one: np.array([distance(one, name) for name in names]) for one in set(ours)}
    reach = _REACH + len(theirs) // len(ours)
    totals, rows = gap * np.arange(len(theirs) + 1.0), []
    for row, symbol in enumerate(ours, 1):
        middle = row * len(theirs) // len(ours)
        columns = np.arange(max(middle - reach, 0), min(middle + reach, len(theirs)) + 1)
        paired = np.where(columns, totals[columns - 1] + costs[symbol][codes[columns - 1]], np.inf)
        dropped = totals[columns] + gap
        entered = np.minimum(paired, dropped)
        best = np.minimum.accumulate(entered - gap * columns) + gap * columns
        rows.append((columns[0], best < entered - 1e-9, paired <= dropped))
        totals[: columns[0]], totals[columns[-1] + 1 :], totals[columns] = np.inf, np.inf, best
    partners: list[int | None] = []
    column = len(theirs)
    for first, is_skipped, is_paired in reversed(rows):
        while is_skipped[column - first]:
            column -= 1
        partners.append(column - 1 if is_paired[column - first] else None)
        column -= partners[-1] is not None
    return partners[::-1]
