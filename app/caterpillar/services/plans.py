"""A recipe, checked against what the database holds."""

from dataclasses import dataclass

from sqlalchemy import Connection

from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.errors import InvalidInputError
from caterpillar.selection.costs import JoinFeature, TargetCost, join_features, target_cost
from caterpillar.selection.features import Feature
from caterpillar.selection.filters import parse_filter
from caterpillar.selection.recipe import Recipe
from caterpillar.store import choosable
from caterpillar.store.catalogue import Catalogue, load_catalogue
from caterpillar.store.scope import NO_REPRESENTANTS, Scope, corpus_scope
from caterpillar.store.units import count_in_scope


@dataclass(frozen=True)
class Plan:
    recipe: Recipe
    catalogue: Catalogue
    corpus: Scope
    scope: Scope
    """The corpus, narrowed by the recipe's unit types and filters."""
    cost: TargetCost
    joins: list[JoinFeature]

    @property
    def features(self) -> list[Feature]:
        sides = [side for join in self.joins for side in (join.before, join.after)]
        return list(dict.fromkeys([*self.cost.features, *sides]))


def check_recipe(connection: Connection, recipe: Recipe) -> Plan:
    """Raises for every name that does not exist. It reads no units, so it is quick."""
    if recipe.corpus is None:
        raise InvalidInputError(
            "No corpus is named.", fix="Give corpus in the request or in the recipe."
        )
    if recipe.target.segment is not None:
        parse_segmentation(recipe.target.segment)
    catalogue = load_catalogue(connection)
    corpus = corpus_scope(connection, recipe.corpus).narrowed(NO_REPRESENTANTS)
    filters = [parse_filter(item, catalogue.descriptors) for item in recipe.filters]
    return Plan(
        recipe,
        catalogue,
        corpus,
        corpus.filtered(connection, filters),
        target_cost(recipe, catalogue.descriptors),
        join_features(recipe, catalogue.descriptors),
    )


def make_plan(connection: Connection, recipe: Recipe) -> Plan:
    plan = check_recipe(connection, recipe)
    if recipe.unit_types:
        scope = plan.scope.of_types(recipe.unit_types)
    else:
        scope = choosable.one_cut_per_sound(connection, plan.scope)
    return Plan(recipe, plan.catalogue, plan.corpus, scope, plan.cost, plan.joins)


def explain_empty(connection: Connection, plan: Plan) -> InvalidInputError:
    """Why no unit is left to choose from."""
    types = choosable.unit_types_in(connection, plan.corpus)
    if not types:
        return InvalidInputError(
            f"The corpus '{plan.recipe.corpus}' has no units.",
            received=plan.recipe.corpus,
            fix="Add sounds to it, or wait until they are analysed.",
        )
    scope = Scope(plan.scope.conditions)
    total = left = count_in_scope(connection, plan.catalogue, scope)
    if not total:
        return InvalidInputError(
            f"The corpus '{plan.recipe.corpus}' has no units of the recipe's types.",
            received=plan.recipe.unit_types,
            allowed=types,
        )
    removals = []
    for item in plan.scope.filters:
        scope = scope.filtered(connection, [item])
        before, left = left, count_in_scope(connection, plan.catalogue, scope)
        removals.append(f"'{item.text}' removed {before - left}")
    return InvalidInputError(
        f"The filters leave none of the {total} units: {', '.join(removals)}.",
        received=plan.recipe.filters,
        fix="Loosen or drop a filter.",
    )
