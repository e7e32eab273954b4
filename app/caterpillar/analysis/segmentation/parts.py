"""Sub-segmentation (thesis 17.1.1): attack, sustain and release, seminotes, and dinotes.

A note is the parent of its three phases and its two seminotes. A dinote is the parent of the two
seminotes that it spans, and is not the child of either note: membership passes from parent to
child, so the first note's categories would reach through it into half of the second.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.unit_types import DINOTE, PHASES, SEMINOTE

PHASE_SECONDS = 0.1


def parts_of(start: float, end: float) -> list[tuple[str, float, float]]:
    """Type, start and end of a note's three phases and two seminotes.

    A note that is too short for a sustain as long as its attack is cut in thirds.
    """
    phase, middle = min(PHASE_SECONDS, (end - start) / 3), (start + end) / 2
    edges = (start, start + phase, end - phase, end)
    phases = zip(PHASES, edges[:-1], edges[1:], strict=True)
    return [*phases, (SEMINOTE, start, middle), (SEMINOTE, middle, end)]


def dinote_label(first: str | None, second: str | None) -> str | None:
    return f"{first}-{second}" if first and second else None


def subdivide(cuts: Cuts, types: Collection[str] | None = None) -> Cuts:
    """`cuts` with the parts of every unit, or of those whose type is among `types`.

    There is a dinote for each next link between two such units. Parts have their note's label and
    confidence. Next links run through the phases, through the seminotes, and from a first seminote
    through dinotes to a second seminote.
    """
    draft = _Draft(
        list(zip(cuts.starts, cuts.ends, cuts.types, cuts.confidence, cuts.labels, strict=True)),
        cuts.next_pairs.tolist(),
        cuts.parent_pairs.tolist(),
    )
    parts: dict[int, list[int]] = {}
    for note, (start, end, kind, confidence, label) in enumerate(list(draft.units)):
        if types is None or kind in types:
            attack, sustain, release, first, second = parts[note] = [
                draft.add((begin, finish, part, confidence, label))
                for part, begin, finish in parts_of(start, end)
            ]
            draft.parents += [(part, note) for part in parts[note]]
            draft.links += [(attack, sustain), (sustain, release), (first, second)]

    entering, leaving = defaultdict(list), defaultdict(list)
    for note, following in cuts.next_pairs.tolist():
        if note in parts and following in parts:
            _, _, release, opening, tail = parts[note]
            attack, _, _, head, closing = parts[following]
            start, _, _, confidence, label = draft.units[tail]
            _, end, _, next_confidence, next_label = draft.units[head]
            confidence, label = min(confidence, next_confidence), dinote_label(label, next_label)
            dinote = draft.add((start, end, DINOTE, confidence, label))
            draft.parents += [(tail, dinote), (head, dinote)]
            draft.links += [(release, attack), (tail, head), (opening, dinote), (dinote, closing)]
            leaving[note].append(dinote)
            entering[following].append(dinote)
    draft.links += [(a, b) for note in entering for a in entering[note] for b in leaving[note]]
    return draft.in_order()


_Unit = tuple[float, float, str, float, str | None]


@dataclass
class _Draft:
    units: list[_Unit]
    links: list[tuple[int, int]] = field(default_factory=list)
    parents: list[tuple[int, int]] = field(default_factory=list)

    def add(self, unit: _Unit) -> int:
        self.units.append(unit)
        return len(self.units) - 1

    def in_order(self) -> Cuts:
        order = np.argsort([unit[0] for unit in self.units], kind="stable")
        places = np.argsort(order).astype(np.int64)
        units = [self.units[index] for index in order]
        return Cuts(
            starts=np.array([unit[0] for unit in units], np.float64),
            ends=np.array([unit[1] for unit in units], np.float64),
            types=[unit[2] for unit in units],
            confidence=np.array([unit[3] for unit in units], np.float32),
            labels=[unit[4] for unit in units],
            next_pairs=places[np.array(self.links, np.int64).reshape(-1, 2)],
            parent_pairs=places[np.array(self.parents, np.int64).reshape(-1, 2)],
        )
