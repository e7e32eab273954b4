"""A pass over a target by halves, where the recipe asks for that and the corpus has them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.selection.choices import Choice
from caterpillar.selection.constraints.pins import PlacedPin, place_pins
from caterpillar.selection.halves import MOST_BEND, HalvedLattice, as_played, halved, pins_on_halves
from caterpillar.selection.join_terms import build_lattice
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.target import Target
from caterpillar.selection.transformed import Placed
from caterpillar.selection.units import Candidates, CorpusUnits, TargetUnits
from caterpillar.services.choosing import Chooser, Report
from caterpillar.store import halves
from caterpillar.store.preselection import Excluded, Preselector


def has_halves(chooser: Chooser) -> bool:
    half_type = chooser.plan.recipe.halves.type
    return half_type is not None and halves.has_units_of_type(chooser.connection, half_type)


def choose_by_halves(
    chooser: Chooser, target: Target, units: TargetUnits, layers: int, progress: Report
) -> list[Choice]:
    connection, plan = chooser.connection, chooser.plan
    rules = plan.recipe.constraints
    if layers > 1:
        raise InvalidInputError(
            "Halves cannot be played in layers.",
            received=layers,
            fix="Set layers.count to 1, or halves.type to null.",
        )
    wanted = halved(target, units)
    pins, is_joined = place_pins(rules, wanted.spans, layers), wanted.spans.is_joined
    if not len(wanted):
        return []
    pool = halves.mark_halves(
        connection, plan.catalogue, chooser.pool, plan.recipe.halves, plan.bridges
    )
    banned = sorted({*chooser.banned, *halves.ranks_within(connection, rules.ban)})
    pinned = halves.read_kinship(connection, [item.pin.unit for item in pins], is_strict=False)
    chosen = _HalvingChooser(connection, pool, plan, banned).choose(
        wanted, pins_on_halves(pins, pinned, is_joined), progress
    )
    played = [choice.offer.unit for choice in chosen.choices]
    kinship = halves.read_kinship(connection, played, is_strict=True)
    return as_played(chosen.choices, kinship, is_joined)


@dataclass(frozen=True)
class _HalvingChooser(Chooser):
    stride: ClassVar[int] = 2

    def candidates(
        self, search: Preselector, pins: Sequence[PlacedPin], progress: Report
    ) -> Candidates:
        """With the best bridges, whose halves need not both be among the best on their own."""
        found = super().candidates(search, pins, lambda done: progress(done / 2))
        seams = 2 * np.flatnonzero(search.target.spans.is_joined[::2])
        count, excluded = self.plan.recipe.search.candidates, Excluded(self.banned)
        bridging = search.best_bridges(
            count, excluded, seams, MOST_BEND, lambda done: progress((1 + done) / 2)
        )
        is_free = ~np.isin(bridging.positions, [item.position for item in pins])
        return found + bridging.only(is_free)

    def lattice(self, search: Preselector, found: Candidates, units: CorpusUnits) -> Lattice:
        target, recipe, scales = search.target, self.plan.recipe, self.pool.scales
        # A whole unit's successor follows it only once both halves of the target unit are played.
        is_whole = units.types != recipe.halves.type
        inner = replace(
            units, natural_pairs=units.natural_pairs[~is_whole[units.natural_pairs[:, 0]]]
        )
        indices = np.searchsorted(units.ranks, found.ranks)
        semitones = Placed(search.cost, target, units, found.positions, indices).semitones
        return HalvedLattice(
            **vars(super().lattice(search, found, units)),
            middle=build_lattice(found, target, inner, search.cost, self.plan.middle_joins, scales),
            semitones=[semitones[row] for row in found.by_position(len(target))],
            is_whole=is_whole,
            penalty=recipe.join.weight * recipe.join.penalty,
        )
