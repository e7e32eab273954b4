"""The units on both sides of a selection: those wanted, and those on offer."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from caterpillar.selection.features import Feature
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats

Flags = NDArray[np.bool_]
Half = Literal["opening", "closing"]

UNSPECIFIED = math.inf
"""In place of a target's value that does not matter. NaN asks for a unit without a value."""

# Target units nearer than this abut.
_ABUTTING = 1e-4


@dataclass(frozen=True)
class Spans:
    """Stretches of a target in seconds, by voice and then by start."""

    starts: Floats
    ends: Floats
    voices: Indices

    @classmethod
    def of_one_voice(cls, starts: Floats, ends: Floats) -> "Spans":
        return cls(starts, ends, np.zeros(len(starts), np.intp))

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def middles(self) -> Floats:
        return (self.starts + self.ends) / 2

    @property
    def durations(self) -> Floats:
        return self.ends - self.starts

    @property
    def is_joined(self) -> Flags:
        """Whether each begins where the one before it in its voice ends."""
        abuts = np.abs(self.starts - np.append(-np.inf, self.ends)[:-1]) < _ABUTTING
        return np.asarray(abuts & (self.voices == np.roll(self.voices, 1)))

    def only(self, kept: Flags | Indices) -> "Spans":
        return Spans(self.starts[kept], self.ends[kept], self.voices[kept])

    def scaled(self, factor: float) -> "Spans":
        return Spans(self.starts * factor, self.ends * factor, self.voices)

    def divided(self, counts: Indices) -> "Spans":
        """Each cut into its count of equal parts."""
        whole = np.repeat(np.arange(len(self)), counts)
        part = np.arange(len(whole)) - (np.cumsum(counts) - counts)[whole]
        starts, step = self.starts[whole], (self.durations / counts)[whole]
        ends = np.where(part + 1 == counts[whole], self.ends[whole], starts + (part + 1) * step)
        return Spans(starts + part * step, ends, self.voices[whole])

    def at(self, times: Floats, voices: Indices, *, with_gaps: bool = False) -> Indices:
        """The span of each voice that holds each time, or -1. `with_gaps`, up to the next."""
        found = np.full(len(times), -1, np.intp)
        for voice in np.intersect1d(voices, self.voices):
            own, asked = np.flatnonzero(self.voices == voice), voices == voice
            nearest = own[
                np.maximum(np.searchsorted(self.starts[own], times[asked], "right") - 1, 0)
            ]
            has_not_ended = (times[asked] < self.ends[nearest]) | with_gaps
            is_inside = (self.starts[nearest] <= times[asked]) & has_not_ended
            found[asked] = np.where(is_inside, nearest, -1)
        return found


@dataclass(frozen=True)
class TargetUnits:
    spans: Spans
    values: Mapping[Feature, Floats]
    """(units, width)."""
    classes: Mapping[str, NDArray[np.object_]] = field(default_factory=dict)
    """By the name of a class term: a name, None for no class, or UNSPECIFIED."""
    filters: Sequence[tuple[str, ...]] = ()
    """Each unit's own filters. Empty if no unit has any."""

    def __len__(self) -> int:
        return len(self.spans)

    def only(self, kept: Flags | Indices) -> "TargetUnits":
        indices = np.arange(len(self))[kept]
        return TargetUnits(
            self.spans.only(kept),
            {feature: column[kept] for feature, column in self.values.items()},
            {name: column[kept] for name, column in self.classes.items()},
            [self.filters[index] for index in indices] if self.filters else (),
        )


@dataclass(frozen=True)
class CorpusUnits:
    """Units of the pool, in order of content hash and start time."""

    ranks: Indices
    ids: NDArray[np.int64]
    sound_ids: NDArray[np.int64]
    starts: Floats
    ends: Floats
    types: NDArray[np.str_]
    values: Mapping[Feature, Floats]
    natural_pairs: Indices
    """(pairs, 2): the index of a unit, and of one that follows it in its sound."""

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True)
class Candidates:
    """Pairs of a target unit and a unit of the pool, by position and then rank, each once."""

    positions: Indices
    ranks: Indices
    costs: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Candidates":
        """From rows of position, rank and cost."""
        positions, ranks = rows[:, 0].astype(np.intp), rows[:, 1].astype(np.intp)
        kept = _first_of_each(positions, ranks)
        return cls(positions[kept], ranks[kept], rows[kept, 2])

    def __len__(self) -> int:
        return len(self.positions)

    def __add__(self, other: "Candidates") -> "Candidates":
        rows = [np.column_stack([part.positions, part.ranks, part.costs]) for part in (self, other)]
        return Candidates.of(np.vstack(rows))

    def only(self, kept: Flags | Indices) -> "Candidates":
        return Candidates(self.positions[kept], self.ranks[kept], self.costs[kept])

    def cheapest(self, count: int) -> "Candidates":
        """The `count` best of each position."""
        kept = np.ones(len(self), bool)
        for own in self.by_position(self.positions.max(initial=0) + 1):
            if own.stop - own.start > count:
                kept[own][np.argsort(self.costs[own], kind="stable")[count:]] = False
        return self if kept.all() else self.only(kept)

    def by_position(self, count: int) -> list[slice]:
        edges = np.searchsorted(self.positions, np.arange(count + 1)).tolist()
        return list(map(slice, edges[:-1], edges[1:]))


def distinct_pairs(positions: Indices, ranks: Indices) -> Indices:
    """(n, 2), by position and then rank."""
    return np.column_stack([positions, ranks])[_first_of_each(positions, ranks)]


def _first_of_each(positions: Indices, ranks: Indices) -> Indices:
    # Ranks are too large to share a number with a position, but their places are not.
    distinct, places = np.unique(ranks, return_inverse=True)
    return np.unique(positions * len(distinct) + places, return_index=True)[1]
