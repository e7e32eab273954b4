"""The outcome of a selection, unit by unit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.scaling import Floats
from caterpillar.selection.target_vocabulary import short_name
from caterpillar.selection.transformed import Placed
from caterpillar.selection.units import CorpusUnits, Half
from caterpillar.selection.variation import runners_up


@dataclass(frozen=True)
class Offer:
    """A unit, and what it costs in one place."""

    unit: int
    sound_id: int
    type: str
    source_start: float
    source_end: float
    target_cost: float
    join_cost: float

    @classmethod
    def of(cls, units: CorpusUnits, index: int, target_cost: float, join_cost: float) -> "Offer":
        return cls(
            int(units.ids[index]),
            int(units.sound_ids[index]),
            str(units.types[index]),
            float(units.starts[index]),
            float(units.ends[index]),
            float(target_cost),
            float(join_cost),
        )


@dataclass(frozen=True)
class Choice:
    offer: Offer
    level: float
    layer: int
    start: float
    end: float
    target_level: float | None
    semitones: float
    costs: Mapping[str, float]
    values: Mapping[str, Mapping[str, float | None]]
    """By feature, the `target`'s value and the transformed `unit`'s."""
    alternatives: Sequence[Offer]
    gain_db: float | None = None
    half: Half | None = None
    """Which half of a target unit it plays, if not all of it."""
    is_pitched: bool = False
    """Whether its target unit asks for a pitch."""


def list_choices(
    lattice: Lattice,
    choices: Indices,
    placed: Placed,
    costs: Mapping[str, Floats],
    alternatives: int,
) -> list[Choice]:
    """One for each position. `placed` and `costs` are those of the chosen units."""
    path, target, units, cost = lattice.path(choices), placed.target, placed.units, placed.cost
    shown = [term.feature for term in cost.terms if term.feature.width == 1]
    sides = {short_name(f): np.hstack([target.values[f], placed.values(f)]).tolist() for f in shown}
    pitches = [
        target.values[f][:, 0] for f in shown if f.is_note_number or f.descriptor.name == "f0"
    ]
    listed = []
    for position, index in enumerate(path.units):
        others = zip(*runners_up(lattice, choices, position, alternatives), strict=True)
        listed.append(
            Choice(
                Offer.of(units, index, path.target_costs[position], path.join_costs[position]),
                level=float(units.values[cost.level][index, 0]),
                layer=int(target.spans.voices[position]),
                start=float(target.spans.starts[position]),
                end=float(target.spans.ends[position]),
                target_level=_known(target.values[cost.level][position, 0]),
                semitones=float(placed.semitones[position]),
                is_pitched=any(math.isfinite(column[position]) for column in pitches),
                costs={name: float(column[position]) for name, column in costs.items()},
                values={
                    name: {"target": _known(rows[position][0]), "unit": _known(rows[position][1])}
                    for name, rows in sides.items()
                },
                alternatives=[
                    Offer.of(
                        units, lattice.units[position][i], lattice.target_costs[position][i], joins
                    )
                    for i, joins in others
                ],
            )
        )
    return listed


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
