"""Resynthesises excerpts with one recipe after another, all from one pool."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.curves import Curves
from caterpillar.selection.costs import target_cost
from caterpillar.selection.join_terms import join_model
from caterpillar.selection.likeness import CURVE_NAMES, mismatch
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.recording import RecordedSource
from caterpillar.selection.scaling import Floats
from caterpillar.services.choosing import Chooser
from caterpillar.services.context import Context
from caterpillar.services.playing import play
from caterpillar.services.selection import select_from

# The spectrum's error already holds much of the envelope's.
_ENVELOPE_SHARE = 0.5


@dataclass(frozen=True)
class Outcome:
    """With a value for each excerpt."""

    spectrum: Floats
    envelope: Floats
    joins_per_second: Floats

    @property
    def errors(self) -> Floats:
        return self.spectrum + _ENVELOPE_SHARE * self.envelope

    def summary(self) -> dict[str, float]:
        means = {
            "error_db": self.errors,
            "spectrum_db": self.spectrum,
            "envelope_db": self.envelope,
            "joins_per_second": self.joins_per_second,
        }
        return {name: round(float(values.mean()), 3) for name, values in means.items()}


def try_recipe(
    context: Context,
    chooser: Chooser,
    recipe: Recipe,
    excerpts: Sequence[Curves],
    keep_alive: Callable[[], None],
) -> Outcome:
    """The chooser's pool holds every feature that `recipe` weighs."""
    plan, rows = chooser.plan, []
    joins = join_model(recipe.join, plan.catalogue.descriptors)
    plan = replace(
        plan,
        recipe=recipe,
        cost=target_cost(recipe, plan.vocabulary, plan.regions.names),
        joins=replace(joins, transitions=plan.joins.transitions if recipe.join.learned else None),
    )
    chooser = replace(chooser, plan=plan, pool=replace(chooser.pool, spaces={}))
    # Rolled back, or the tables and locks of all trials would pile up until the last.
    with chooser.connection.begin_nested() as savepoint:
        for excerpt in excerpts:
            selection = select_from(chooser, RecordedSource(excerpt), None, lambda _: keep_alive())
            rendering = play(context, selection, recipe, lambda _: None)
            errors = mismatch(excerpt, analyse(rendering.audio, CURVE_NAMES))
            jumps = sum(not unit.continues(last) for last, unit in pairwise(rendering.placements))
            rows.append((errors.spectrum, errors.envelope, jumps / excerpt.duration))
        savepoint.rollback()
    return Outcome(*np.array(rows).T)
