"""The states that a transcript allows: each pronunciation, with or without pauses between words.

Every way from one phone to the next has an exit state and an entry state of its own, so both know
their context, and ways meet only in middle states.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.speech.acoustic.features import Floats, Indices
from caterpillar.speech.acoustic.model import ENTRY, EXIT, MIDDLE, STATES
from caterpillar.speech.acoustic.segments import Word

# In log-likelihood. Without it, the closure of a stop is often taken for a pause.
PAUSE_COST = 12.0
_RARER_PRONUNCIATION_COST = 2.0
_OUTSIDE = -1


@dataclass(frozen=True)
class Place:
    """A phone that the recording may hold."""

    phone: str
    word: int | None = None
    pronunciation: int = 0


@dataclass(frozen=True)
class Graph:
    """Arrays are (states,) unless they say otherwise."""

    places: Sequence[Place]
    place: Indices
    position: Indices
    """ENTRY, MIDDLE or EXIT."""
    neighbour: Indices
    """The place that the state depends on, or -1."""
    sources: Indices
    """(states, ways): the states that lead here, padded with -1. A first state has none."""
    costs: Floats
    """Of coming here."""
    lasts: Indices
    """The states in which a path may end."""
    least_frames: int


def build_graph(words: Sequence[Word], pause: str, *, optional_pauses: bool = True) -> Graph:
    """Words without phones are passed over."""
    places: list[Place] = []
    ways: list[tuple[int, int, float]] = []

    def add(place: Place, after: list[int], cost: float = 0) -> list[int]:
        ways.extend((source, len(places), cost) for source in after)
        places.append(place)
        return [len(places) - 1]

    ends, least = [_OUTSIDE], 0
    for number, word in enumerate(words):
        if not any(word):
            continue
        if optional_pauses:
            ends = ends + add(Place(pause), ends, PAUSE_COST if least else 0)
        starts, ends = ends, []
        for choice, phones in enumerate(word):
            tip = starts
            for index, phone in enumerate(phones):
                cost = _RARER_PRONUNCIATION_COST if choice and not index else 0
                tip = add(Place(phone, number, choice), tip, cost)
            ends += tip if phones else []
        least += STATES * min(len(phones) for phones in word if phones)
    if not places:
        raise InvalidInputError("The transcript has no words to say.")
    if optional_pauses:
        ends = ends + add(Place(pause), ends)
    return _expand(places, [*ways, *((end, _OUTSIDE, 0.0) for end in ends)], least)


def _expand(places: list[Place], ways: list[tuple[int, int, float]], least_frames: int) -> Graph:
    states = [(place, MIDDLE, _OUTSIDE, 0.0) for place in range(len(places))]
    sources: list[list[int]] = [[] for _ in places]
    lasts = []
    for before, after, cost in ways:
        if before != _OUTSIDE:
            states.append((before, EXIT, after, 0))
            sources.append([before])
        if after == _OUTSIDE:
            lasts.append(len(states) - 1)
        else:
            sources.append([] if before == _OUTSIDE else [len(states) - 1])
            sources[after].append(len(states))
            states.append((after, ENTRY, before, cost))
    width = max(map(len, sources))
    padded = np.array([each + [-1] * (width - len(each)) for each in sources])
    place, position, neighbour, costs = map(np.array, zip(*states, strict=True))
    return Graph(
        places,
        place,
        position,
        neighbour,
        padded,
        costs.astype(np.float32),
        np.array(lasts),
        least_frames,
    )
