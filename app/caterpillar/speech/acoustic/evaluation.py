"""How near predicted phones are to given ones."""

from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np

from caterpillar.speech.acoustic.segments import Segment


def edit_distance(given: Sequence[str], found: Sequence[str]) -> int:
    """The fewest substitutions, deletions and insertions."""
    steps, others = np.arange(len(found) + 1), np.array(found, str)
    row = steps
    for done, phone in enumerate(given, 1):
        row = np.append(done, np.minimum(row[1:] + 1, row[:-1] + (others != phone)))
        row = np.minimum.accumulate(row - steps) + steps
    return int(row[-1])


def boundary_errors(given: Sequence[Segment], found: Sequence[Segment], pause: str) -> list[float]:
    """Seconds by which `found` is late, at the start of each phone and at its end before a pause.

    Where the two name different phones, those are paired in order if they are as many, and
    otherwise left out.
    """
    spoken = [each for each in given if each.phone != pause]
    heard = [each for each in found if each.phone != pause]
    starts = {each.start for each in spoken}
    matcher = SequenceMatcher(None, [s.phone for s in spoken], [s.phone for s in heard], False)
    errors = []
    for _, first, end, other_first, other_end in matcher.get_opcodes():
        if end - first == other_end - other_first:
            for right, ours in zip(spoken[first:end], heard[other_first:other_end], strict=True):
                errors.append(ours.start - right.start)
                if right.end not in starts:
                    errors.append(ours.end - right.end)
    return errors
