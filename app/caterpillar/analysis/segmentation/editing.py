"""Changing the units of one segmentation by hand, so that parts and neighbours stay in step."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

from caterpillar.analysis.segmentation.parts import dinote_label, parts_of
from caterpillar.analysis.segmentation.unit_types import BRIDGE_OF, BRIDGES, PARTS, family_of
from caterpillar.errors import ConflictError, InvalidInputError

# In seconds. Lists show times to the millisecond, so a time copied from one is off by half that.
SNAP = 0.00051


class Piece(NamedTuple):
    """A unit. Times are seconds, and `parents` are keys of the same layout."""

    start: float
    end: float
    type: str
    label: str | None = None
    parents: frozenset[int] = frozenset()


class Layout:
    """The units by key, before and after editing. New ones get negative keys."""

    def __init__(self, pieces: Mapping[int, Piece], duration: float) -> None:
        self.original = pieces
        self.pieces = dict(pieces)
        self._duration = duration
        self._new_keys = count(-1, -1)

    def add(self, piece: Piece, *, with_parts: bool = False) -> int:
        start, end = self._snapped(piece.start), self._snapped(piece.end)
        key = self._put(piece._replace(start=start, end=end))
        self._check(key)
        for kind, begin, finish in parts_of(start, end) if with_parts else ():
            self._put(Piece(begin, finish, kind, piece.label, frozenset([key])))
        self._fit_dinotes()
        return key

    def move(self, key: int, start: float | None, end: float | None, *, neighbours: bool) -> None:
        """Children keep their places in proportion. With `neighbours`, a shared end moves both."""
        old = self.pieces[key]
        if old.type in BRIDGES:
            raise ConflictError(f"A {old.type} spans its two halves.", fix="Move those instead.")
        start = old.start if start is None else self._snapped(start)
        end = old.end if end is None else self._snapped(end)
        spans = {key: (start, end)}
        for first, second in self.touching() if neighbours else ():
            if second == key and self.pieces[first].type not in BRIDGES:
                spans[first] = (self.pieces[first].start, start)
            if first == key and self.pieces[second].type not in BRIDGES:
                spans[second] = (end, self.pieces[second].end)
        for moved, span in spans.items():
            self._stretch(moved, *span)
            self._check(moved)
        self._fit_dinotes()

    def relabel(self, key: int, label: str | None) -> None:
        """Its parts take the label too."""
        for each in (key, *self._parts(key)):
            self.pieces[each] = self.pieces[each]._replace(label=label)
        self._fit_dinotes()

    def remove(self, key: int) -> None:
        """Its parts go with it, and so do the dinotes that lose a half. Other children stay."""
        self._drop({key, *self._parts(key)})
        self._fit_dinotes()

    def changed(self) -> dict[int, Piece]:
        return {key: now for key, now in self.pieces.items() if now != self.original.get(key)}

    def shifted_ends(self, key: int) -> tuple[bool, bool]:
        """Whether its start, and whether its end, is new."""
        old, new = self.original.get(key), self.pieces[key]
        return (old is None or old.start != new.start, old is None or old.end != new.end)

    def touching(self) -> list[tuple[int, int]]:
        """Each unit with each one of its family that starts where it ends."""
        starting = defaultdict(list)
        for key, piece in self.pieces.items():
            starting[family_of(piece.type), piece.start].append(key)
        return [
            (key, following)
            for key, piece in self.pieces.items()
            for following in starting.get((family_of(piece.type), piece.end), ())
        ]

    def _put(self, piece: Piece) -> int:
        key = next(self._new_keys)
        self.pieces[key] = piece
        return key

    def _drop(self, keys: set[int]) -> None:
        self.pieces = {
            key: piece._replace(parents=piece.parents - keys) if piece.parents & keys else piece
            for key, piece in self.pieces.items()
            if key not in keys
        }

    def _children(self, key: int) -> list[int]:
        return [child for child, piece in self.pieces.items() if key in piece.parents]

    def _parts(self, key: int) -> list[int]:
        """A dinote only borrows its seminotes."""
        children = [] if self.pieces[key].type in BRIDGES else self._children(key)
        return [child for child in children if self.pieces[child].type in PARTS]

    def _snapped(self, time: float) -> float:
        edges = (edge for piece in self.pieces.values() for edge in (piece.start, piece.end))
        nearest = min((0.0, self._duration, *edges), key=lambda edge: abs(edge - time))
        return nearest if abs(nearest - time) <= SNAP else time

    def _stretch(self, key: int, start: float, end: float) -> None:
        old = self.pieces[key]
        if (start, end) == (old.start, old.end):
            return

        def mapped(time: float) -> float:
            share = (time - old.start) / (old.end - old.start)
            return start * (1 - share) + end * share

        self.pieces[key] = old._replace(start=start, end=end)
        for child in self._children(key):
            self._stretch(child, mapped(self.pieces[child].start), mapped(self.pieces[child].end))

    def _check(self, key: int) -> None:
        piece = self.pieces[key]
        name = f"Unit {key}" if key in self.original else "The unit"
        span = f"{name} would run from {piece.start:g} to {piece.end:g} s"
        if piece.end <= piece.start:
            raise InvalidInputError(f"{span}.", fix="A unit must end after it starts.")
        if piece.start < 0 or piece.end > self._duration:
            raise InvalidInputError(f"{span}, but its sound lasts {self._duration:g} s.")
        for parent_key in piece.parents:
            parent = self.pieces[parent_key]
            if (
                parent.type not in BRIDGES
                and not parent.start <= piece.start < piece.end <= parent.end
            ):
                raise InvalidInputError(
                    f"{span}, beyond its parent, unit {parent_key}.",
                    allowed=f"from {parent.start:g} to {parent.end:g} s",
                    fix="Move the parent first.",
                )

    def _fit_dinotes(self) -> None:
        """Where seminotes changed, there is a dinote if two of different notes touch."""
        changed = self.changed()
        dinotes = {key for key, piece in self.pieces.items() if piece.type in BRIDGES}
        halves = defaultdict(set)
        for key, piece in self.pieces.items():
            for dinote in piece.parents & dinotes:
                halves[dinote].add(key)
        existing = {frozenset(keys): dinote for dinote, keys in halves.items()}
        kept = {
            key for pair, key in existing.items() if len(pair) == 2 and pair.isdisjoint(changed)
        }
        for pair in list(self._joints(dinotes)):
            if pair[0] in changed or pair[1] in changed:
                first, second = (self.pieces[half] for half in pair)
                fitted = Piece(
                    first.start,
                    second.end,
                    BRIDGE_OF[first.type],
                    dinote_label(first.label, second.label),
                )
                dinote = existing.get(frozenset(pair)) or next(self._new_keys)
                self.pieces[dinote] = fitted
                kept.add(dinote)
                for half, piece in zip(pair, (first, second), strict=True):
                    self.pieces[half] = piece._replace(parents=piece.parents | {dinote})
        self._drop(dinotes - kept)

    def _joints(self, dinotes: set[int]) -> Iterator[tuple[int, int]]:
        for pair in self.touching():
            first, second = (self.pieces[key] for key in pair)
            notes, next_notes = first.parents - dinotes, second.parents - dinotes
            if (
                first.type == second.type
                and first.type in BRIDGE_OF
                and notes
                and next_notes - notes
            ):
                yield pair
