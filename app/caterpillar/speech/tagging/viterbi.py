"""The best path through a lattice of tags, for n-grams of any order."""

import heapq
from collections.abc import Callable, Mapping, Sequence

# From the key of the last tags, the position from 1 (order + 1 for any later one) and the order.
Transition = Callable[[int, int, int], float]


def best_tags(
    lattice: Sequence[Mapping[int, float]],
    transition: Transition,
    order: int,
    base: int,
    beam: int,
) -> tuple[list[int], float]:
    """The tags and their score. Each place offers tags with scores of their own.

    A state is the key of the last `order` - 1 tags, and the best `beam` states go on. Of equal
    paths, that of the earlier candidates wins.
    """
    order = min(order, len(lattice))
    states_in_all = base ** (order - 1)
    totals = {0: 0.0}
    steps: list[dict[int, tuple[int, int]]] = []
    for position, candidates in enumerate(lattice, start=1):
        reached: dict[int, float] = {}
        origins: dict[int, tuple[int, int]] = {}
        place = min(position, order + 1)
        for state, total in totals.items():
            for tag, own in candidates.items():
                key = state * base + tag
                score, new = total + own + transition(key, place, order), key % states_in_all
                if new not in reached or score > reached[new]:
                    reached[new], origins[new] = score, (state, tag)
        if len(reached) > beam:
            reached = dict(heapq.nlargest(beam, reached.items(), key=lambda item: item[1]))
        totals = reached
        steps.append({state: origins[state] for state in reached})
    state = max(totals, key=totals.__getitem__)
    best, path = totals[state], []
    for origins in reversed(steps):
        state, tag = origins[state]
        path.append(tag)
    return path[::-1], best
