"""Further passes over a recording, each adding what its spectrum still lacks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from caterpillar.analysis.descriptors.mel import cepstrum
from caterpillar.errors import InvalidInputError
from caterpillar.selection.choices import Choice, list_choices
from caterpillar.selection.constraints.ledger import Ledger
from caterpillar.selection.constraints.pins import PlacedPin
from caterpillar.selection.costs import Term
from caterpillar.selection.joins import Indices
from caterpillar.selection.lattice import Lattice
from caterpillar.selection.layers import Mix, spectra
from caterpillar.selection.scaling import Floats
from caterpillar.selection.target import Target
from caterpillar.selection.transformed import Placed
from caterpillar.selection.units import Candidates, CorpusUnits, Flags, TargetUnits
from caterpillar.services.choosing import Chooser, Pass
from caterpillar.services.plans import LAYER_DESCRIPTORS
from caterpillar.store.preselection import Preselector

# The target cost of a further layer for each dB of error, so that joins weigh as in the first.
_COST_PER_DB = 0.1
_PAIRS_AT_ONCE = 2000
_STILL_WANTED = ("level", "duration", "stereo_width", "stereo_position")


def add_layers(
    chooser: Chooser,
    target: Target,
    units: TargetUnits,
    first: Pass,
    pins: Sequence[PlacedPin],
    progress: Callable[[float], None],
) -> list[Choice]:
    """The choices of all layers, with gains that are fitted together."""
    layering = _Layering(chooser, target, units, first)
    count = chooser.plan.recipe.layers.count

    def report(layer: int, done: float) -> None:
        progress((layer - 1 + done) / (count - 1))

    for layer in range(1, count):
        own = [item for item in pins if item.pin.layer == layer]
        added = layering.add(layer, own, partial(report, layer))
        if not added and all(item.pin.layer < layer for item in pins):
            break
    if layering.ledger.exceeds_share:
        raise InvalidInputError("constraints.max_share cannot hold with the units that are pinned.")
    gains_db = 10 * np.log10(layering.mix.gains)
    return [
        replace(choice, gain_db=float(gains_db[position, choice.layer]))
        for position, choice in layering.played
    ]


class _Layering:
    def __init__(self, chooser: Chooser, target: Target, units: TargetUnits, first: Pass) -> None:
        self.chooser, self.recipe, cost = chooser, chooser.plan.recipe, chooser.plan.cost
        self.bands, self.energy, self.timbre = map(chooser.plan.feature, LAYER_DESCRIPTORS)
        self.target = target.describe(units.spans, [self.bands, self.energy])
        # What is lacking has a timbre and a level, but no pitch or context to speak of.
        kept = [term for term in cost.terms if term.feature.descriptor.name in _STILL_WANTED]
        terms = (Term(self.timbre, 1.0), *kept)
        self.cost = replace(cost, terms=terms, context=(), pitches=())
        self.played = list(enumerate(first.choices))
        self.ledger = Ledger(self.recipe.constraints)
        for choice in first.choices:
            self.ledger.note(choice.offer.unit, choice.offer.sound_id, choice.start)
        values = self.target.values
        self.mix = Mix.begin(
            spectra(values[self.bands], values[self.energy], values[cost.level]),
            self._spectra(first.units, first.indices, np.arange(len(units))),
            self.recipe.transform.max_gain_db,
        )

    def add(self, layer: int, pins: Sequence[PlacedPin], progress: Callable[[float], None]) -> int:
        """Gives the number of units that the layer plays."""
        chooser, lacking = self.chooser, self.mix.lacking()
        values = {
            self.timbre: cepstrum(lacking[:, :-1].astype(np.float32)).astype(np.float64),
            self.cost.level: 10 * np.log10(lacking[:, :-1].sum(axis=1, keepdims=True)),
        }
        wanted = replace(self.target, values={**self.target.values, **values})
        search = Preselector(chooser.connection, chooser.pool, self.cost, wanted)
        found = chooser.candidates(search, pins, progress)
        chooser.check_playable(wanted, found)
        units = chooser.read_units(found)
        errors = self._errors(found, units)
        lattice = chooser.lattice(search, replace(found, costs=errors * _COST_PER_DB), units)
        _, choices = chooser.search_path(lattice, lambda _: None)
        is_played = self._admit(lattice, choices, units, pins)

        lattice = replace(lattice, is_joined=lattice.is_joined & is_played & np.roll(is_played, 1))
        path, positions = lattice.path(choices), np.arange(len(wanted))
        placed = Placed(self.cost, wanted, units, positions, path.units)
        costs, alternatives = {"spectrum": path.target_costs}, self.recipe.search.alternatives
        listed = list_choices(lattice, choices, placed, costs, alternatives)
        self.played += [(p, replace(listed[p], layer=layer)) for p in positions[is_played].tolist()]
        further = self._spectra(units, path.units, positions) * is_played[:, None]
        self.mix = self.mix.with_layer(further)
        return int(is_played.sum())

    def _spectra(self, units: CorpusUnits, indices: Indices, positions: Indices) -> Floats:
        own = spectra(
            *(units.values[f][indices] for f in (self.bands, self.energy, self.cost.level))
        )
        filled = (units.ends - units.starts)[indices] / self.target.spans.durations[positions]
        return np.asarray(own * np.minimum(filled * self.recipe.transform.max_stretch, 1)[:, None])

    def _errors(self, found: Candidates, units: CorpusUnits) -> Floats:
        indices, errors = np.searchsorted(units.ranks, found.ranks), np.empty(len(found))
        for first in range(0, len(found), _PAIRS_AT_ONCE):
            rows = slice(first, first + _PAIRS_AT_ONCE)
            further = self._spectra(units, indices[rows], found.positions[rows])
            errors[rows] = self.mix.errors_with(found.positions[rows], further)
        return errors

    def _admit(
        self, lattice: Lattice, choices: Indices, units: CorpusUnits, pins: Sequence[PlacedPin]
    ) -> Flags:
        """Where the layer plays. `choices` changes where a constraint objects to a unit."""
        pinned = {item.position: item for item in pins}
        limits = (self.mix.errors() - self.recipe.layers.min_improvement_db) * _COST_PER_DB
        is_played = np.zeros(len(lattice), bool)
        for position in sorted(range(len(lattice)), key=lambda item: item not in pinned):
            costs, time = lattice.target_costs[position], self.target.spans.starts[position]
            helpful = np.flatnonzero((costs < limits[position]) | (position in pinned))
            ranked = helpful[np.lexsort((costs[helpful], helpful != choices[position]))]
            for choice in ranked:
                index = lattice.units[position][choice]
                unit = int(units.ids[index]), int(units.sound_ids[index]), float(time)
                if position not in pinned and time in self.ledger.starts.get(unit[0], ()):
                    continue  # It plays here already, and would only be louder.
                objection = self.ledger.objection(*unit)
                if position in pinned and objection not in (None, "max_share"):
                    raise pinned[position].failure(f"constraints.{objection} forbids it")
                if objection is None or position in pinned:
                    self.ledger.note(*unit)
                    choices[position], is_played[position] = choice, True
                    break
        return is_played
