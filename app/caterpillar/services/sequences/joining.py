"""A model as a term of the join cost: the symbols that candidates have as they are played."""

from dataclasses import dataclass, field

import numpy as np

from caterpillar.selection.recipe import Recipe
from caterpillar.selection.symbol_costs import SymbolCosts
from caterpillar.selection.transformed import Placed
from caterpillar.sequence.alphabet import with_glottal_stop
from caterpillar.sequence.events import PITCHES, Event
from caterpillar.sequence.ngram_model import NgramModel
from caterpillar.services.context import Context
from caterpillar.services.sequences.material import read_values
from caterpillar.store.catalogue import Catalogue


@dataclass(frozen=True)
class ModelTerm:
    context: Context
    catalogue: Catalogue
    model: NgramModel
    recipe: Recipe
    warnings: set[str] = field(default_factory=set)
    """It grows as costs are asked for."""

    def costs(self, placed: Placed, rows: list[slice], stride: int) -> SymbolCosts:
        """`rows` are each position's pairs in `placed`. `stride` positions make a target unit."""
        alphabet, units, join = self.model.alphabet, placed.units, self.recipe.join
        records = read_values(self.context, self.catalogue, units.ids.tolist(), alphabet.features)
        values = {record.id: with_glottal_stop(record.values) for record in records}
        shifts = placed.semitones.round() * alphabet.has_pitch
        seconds = stride * placed.target.spans.durations[placed.positions]
        if self.recipe.transform.duration == "natural":
            seconds = stride * (units.ends - units.starts)[placed.indices]
        if not any(aspect.feature == "duration" for aspect in alphabet.aspects):
            seconds = np.ones(len(seconds))
        plays = np.column_stack([units.ids[placed.indices], shifts, seconds.round(3)])
        distinct, places = np.unique(plays, axis=0, return_inverse=True)
        events = []
        for unit_id, shift, duration in distinct.tolist():
            own = values.get(int(unit_id), {})
            moved = {name: own[name] + shift for name in PITCHES if own.get(name) is not None}
            events.append(Event(0, duration, {**own, **moved}, (int(unit_id),)))
        symbols = self.model.encoded(alphabet.symbols(events))[places.ravel()]
        if not symbols.any():
            self.warnings.add(
                f"join.model has no effect: no candidate has a {alphabet.name} that it knows."
            )
        return SymbolCosts(
            [symbols[row] for row in rows],
            self.model.predictor,
            join.weight * join.model_weight,
            stride,
        )
