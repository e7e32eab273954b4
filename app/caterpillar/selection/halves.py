"""Selection among half units (section 17.1): seminotes for an instrument, semiphones for speech.

Each target unit is cut in two, so even positions open a unit and odd ones close it. A bridge, such
as a dinote or a diphone, is a closing half and the opening half that follows it in its sound.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from caterpillar.selection.choices import Choice
from caterpillar.selection.constraints.pins import PlacedPin
from caterpillar.selection.lattice import ALL, Lattice
from caterpillar.selection.scaling import Floats
from caterpillar.selection.target import Target
from caterpillar.selection.units import Half, TargetUnits

SIDES: tuple[Half, Half] = ("opening", "closing")
SIDE_FILTERS = ("fits an opening half", "fits a closing half")
"""They stand among a target unit's filters. Units that are no halves pass both."""

MOST_BEND = 0.6
"""Semitones. Two halves whose transpositions differ by more no longer make the recorded step."""


@dataclass(frozen=True)
class Parent:
    """The unit that two halves make up."""

    id: int
    type: str


@dataclass(frozen=True)
class Kinship:
    """By the ids of two halves in their order, what they make up."""

    wholes: Mapping[tuple[int, int], Parent]
    bridges: Mapping[tuple[int, int], Parent]


@dataclass(frozen=True)
class HalvedLattice(Lattice):
    """Its own join costs are those between target units."""

    middle: Lattice = field(kw_only=True)
    """The same candidates, with the costs of joins in the middle of a target unit."""
    semitones: Sequence[Floats] = field(kw_only=True)
    is_whole: np.ndarray = field(kw_only=True)
    """By unit: it is no half, and so plays both halves of a target unit."""
    penalty: float = field(kw_only=True)
    """What a bridge costs if transposition bends it."""

    def joins_into(self, position: int, choices: slice = ALL, before: slice = ALL) -> Floats:
        following, previous = self.units[position][choices], self.units[position - 1][before]
        if position % 2:
            costs = self.middle.joins_into(position, choices, before)
            if self.is_whole.any():
                costs[following[:, None] == previous] = 0
            return costs
        costs = super().joins_into(position, choices, before)
        if self.is_joined[position]:
            bends = self.semitones[position][choices, None] - self.semitones[position - 1][before]
            np.maximum(costs, self.penalty, out=costs, where=np.abs(bends) > MOST_BEND)
        return costs


def halved(target: Target, units: TargetUnits) -> TargetUnits:
    halves = target.describe(units.spans.divided(np.full(len(units), 2)))
    own = halves.filters or [()] * len(halves)
    filters = [(*texts, SIDE_FILTERS[position % 2]) for position, texts in enumerate(own)]
    return replace(halves, filters=filters)


def pins_on_halves(
    pins: Sequence[PlacedPin], kinship: Kinship, is_joined: np.ndarray
) -> list[PlacedPin]:
    """A pin may name a half, a whole or a bridge, at any time within a target unit.

    A locked bridge holds only the half at the pin's time, since a report lists each by itself.
    """
    wholes = {parent.id: pair for pair, parent in kinship.wholes.items()}
    bridges = {parent.id: pair for pair, parent in kinship.bridges.items()}
    sides = {half: side for pair in kinship.wholes for side, half in enumerate(pair)}
    placed = {}
    for item in sorted(pins, key=lambda item: item.constraint == "force"):
        unit, side = item.pin.unit, item.position % 2
        opening = item.position - side
        if unit in sides:
            places = {opening + sides[unit]: unit}
        elif unit in bridges:
            first = item.position + side - 1
            places = {item.position: bridges[unit][1 - side]}
            if item.constraint == "force" and is_joined[first + 1 : first + 2].any():
                places = dict(enumerate(bridges[unit], first))
        else:
            places = dict(enumerate(wholes.get(unit, (unit, unit)), opening))
        for position, half in places.items():
            pin = item.pin.model_copy(update={"unit": half})
            placed[position] = PlacedPin(item.constraint, pin, position)
    return list(placed.values())


def as_played(halves: Sequence[Choice], kinship: Kinship, is_joined: np.ndarray) -> list[Choice]:
    """Halves that make up a bridge are named after it. Those that make up a whole become one."""
    named = [replace(choice, half=SIDES[position % 2]) for position, choice in enumerate(halves)]
    for position in range(2, len(halves), 2):
        bridge = _parent(halves[position - 1], halves[position], kinship.bridges)
        if bridge and is_joined[position]:
            for place in (position - 1, position):
                offer = replace(halves[place].offer, unit=bridge.id, type=bridge.type)
                named[place] = replace(named[place], offer=offer)
    played = []
    for position in range(0, len(halves), 2):
        opening, closing = named[position : position + 2]
        whole = _parent(opening, closing, kinship.wholes)
        if halves[position].offer.unit == halves[position + 1].offer.unit:
            whole = Parent(opening.offer.unit, opening.offer.type)
        played += [_as_one(opening, closing, whole)] if whole else [opening, closing]
    return played


def _parent(
    first: Choice, second: Choice, parents: Mapping[tuple[int, int], Parent]
) -> Parent | None:
    is_bent = abs(first.semitones - second.semitones) > MOST_BEND
    return None if is_bent else parents.get((first.offer.unit, second.offer.unit))


def _as_one(opening: Choice, closing: Choice, whole: Parent) -> Choice:
    offer = replace(
        opening.offer,
        unit=whole.id,
        type=whole.type,
        source_end=closing.offer.source_end,
        target_cost=opening.offer.target_cost + closing.offer.target_cost,
        join_cost=opening.offer.join_cost + closing.offer.join_cost,
    )
    wanted = [item.target_level for item in (opening, closing) if item.target_level is not None]
    return replace(
        opening,
        offer=offer,
        half=None,
        end=closing.end,
        level=_mean_level([opening.level, closing.level]),
        target_level=_mean_level(wanted) if wanted else None,
        semitones=(opening.semitones + closing.semitones) / 2,
        costs={name: cost + closing.costs[name] for name, cost in opening.costs.items()},
    )


def _mean_level(levels: Sequence[float]) -> float:
    return float(10 * np.log10(np.mean(10 ** (np.array(levels) / 10))))
