"""A session's pool, read once from a snapshot of the database."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Row

from caterpillar.errors import InvalidInputError
from caterpillar.selection.array_cost import ArrayCost
from caterpillar.selection.costs import TargetCost, target_cost
from caterpillar.selection.join_terms import JoinModel, join_model
from caterpillar.selection.live.wishes import measured_wish
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.target_vocabulary import Vocabulary, short_name
from caterpillar.services.context import Context
from caterpillar.services.plans import Plan
from caterpillar.services.selection import make_plan, open_chooser
from caterpillar.services.target_documents import load_vocabulary
from caterpillar.store import pool_facts, sounds
from caterpillar.store.whole_pool import read_array_cost

MOST_NUMBERS = 60_000_000
"""Units times the elements of their features. Each takes four bytes, and a weighed one eight."""


@dataclass(frozen=True)
class LivePool:
    plan: Plan
    costs: ArrayCost
    sounds: Mapping[int, Row[Any]]
    segmentation: str | None
    """The commonest."""
    median_duration: float
    ranges: Mapping[str, tuple[float, float]]
    """The least and greatest value of each feature that is one number."""

    @property
    def vocabulary(self) -> Vocabulary:
        return self.plan.vocabulary

    def join_model(self, recipe: Recipe) -> JoinModel:
        learned = self.plan.joins.transitions if recipe.join.learned else None
        return replace(join_model(recipe.join, self.vocabulary.descriptors), transitions=learned)

    def holds(self, cost: TargetCost) -> bool:
        held = {(term.name, term.data_features) for term in self.plan.cost.class_terms}
        return all(feature in self.costs.columns for feature in cost.features) and all(
            (term.name, term.data_features) in held for term in cost.class_terms
        )

    def serves(self, recipe: Recipe) -> bool:
        """Whether it has the recipe's units, and all that the recipe compares."""
        own, joins = self.plan.recipe, self.join_model(recipe)
        is_learned = own.join.learned and own.join.clusters == recipe.join.clusters
        return (
            all(
                getattr(own, name) == getattr(recipe, name)
                for name in ("corpus", "segment", "unit_types", "filters", "penalties")
            )
            and replace(self.plan, recipe=recipe).spreads == self.plan.spreads
            and bool(is_learned or not recipe.join.learned)
            and all(feature in self.costs.columns for feature in joins.features)
            and self.holds(target_cost(recipe, self.vocabulary))
        )


def load_pool(context: Context, recipe: Recipe, given: Iterable[str]) -> LivePool:
    """`given` names the features that target units may give."""
    widened = _with_every_feature(recipe, load_vocabulary(context), given)
    plan = make_plan(context, widened)
    with open_chooser(context, plan) as chooser:
        connection, pool, plan = chooser.connection, chooser.pool, chooser.plan
        width = sum(feature.width for feature in pool.columns)
        if pool.size * width > MOST_NUMBERS:
            raise InvalidInputError(
                f"A live session cannot hold {pool.size:,} units of {width} numbers each.",
                allowed={"most_units": MOST_NUMBERS // width},
                fix="Narrow the corpus, add filters, or weigh fewer vector features.",
            )
        costs = read_array_cost(connection, pool, plan.cost)
        files = sounds.get_files(connection, np.unique(costs.units.sound_ids).tolist())
        cut = pool_facts.commonest_segmentation(connection), pool_facts.median_duration(connection)
    # One comparison makes the cost's tables, for which the first message would otherwise wait.
    example = {feature: costs.units.values[feature][:1] for feature in plan.cost.features}
    costs.ranking(plan.cost, measured_wish(plan.cost, example, cut[1]).target)
    ranges = {
        short_name(feature): (float(np.nanmin(table)), float(np.nanmax(table)))
        for feature, table in costs.units.values.items()
        if feature.width == 1 and not np.isnan(table).all()
    }
    return LivePool(plan, costs, files, *cut, ranges)


def _with_every_feature(recipe: Recipe, vocabulary: Vocabulary, given: Iterable[str]) -> Recipe:
    """A weight of 0 may be raised at any moment, so its feature is read too."""
    join = {"weight": 1.0, "features": dict.fromkeys(recipe.join.features, 1.0)}
    raised = recipe.model_copy(
        update={
            "weights": dict.fromkeys(recipe.weights, 1.0),
            "join": recipe.join.model_copy(update=join),
            # No index is searched, so none is built.
            "search": recipe.search.model_copy(update={"preselection": "exact"}),
            "target": recipe.target.model_copy(update={"given_weight": 1.0}),
        }
    )
    cost = target_cost(raised, vocabulary, given)
    names = [*(short_name(t.feature) for t in cost.terms), *(t.name for t in cost.class_terms)]
    return raised.model_copy(update={"weights": dict.fromkeys(names, 1.0)})
