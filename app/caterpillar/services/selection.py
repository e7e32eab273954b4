"""Chooses the units for a target, whatever its kind."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import Row

from caterpillar.selection.choices import Choice
from caterpillar.selection.compass import compass_warnings
from caterpillar.selection.constraints.pins import place_pins
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.recording import RecordedSource
from caterpillar.selection.target import Source, Target
from caterpillar.selection.transitions import learn_transitions
from caterpillar.selection.units import TargetUnits
from caterpillar.selection.written import WrittenSource
from caterpillar.services.aiming import aim, split_bad_matches
from caterpillar.services.choosing import Chooser
from caterpillar.services.context import Context
from caterpillar.services.details import ensure_details
from caterpillar.services.halving import choose_by_halves, has_halves
from caterpillar.services.jobs import Progress
from caterpillar.services.layering import add_layers
from caterpillar.services.plans import Plan, check_recipe, explain_empty, with_unit_types
from caterpillar.services.pools import PoolRequest, open_pool
from caterpillar.services.recipe_cuts import with_recipe_cuts
from caterpillar.services.sequences.joining import ModelTerm
from caterpillar.services.sequences.subjects import stored_model
from caterpillar.store import pool_facts, sounds
from caterpillar.store.failures import beyond_range
from caterpillar.store.pool import read_pool_units
from caterpillar.store.pool_tables import PoolShape

_LEARNING_PAIRS = 10_000


@dataclass(frozen=True)
class Selection:
    target: Target
    choices: list[Choice]
    """By layer, and then by start."""
    sounds: dict[int, Row[Any]]
    warnings: list[str]
    is_exact: bool

    @property
    def total_cost(self) -> float:
        return sum(choice.offer.target_cost + choice.offer.join_cost for choice in self.choices)


def make_plan(context: Context, recipe: Recipe, source: Source | None = None) -> Plan:
    written = (source.given, source.wishes.filters) if isinstance(source, WrittenSource) else ()
    with context.engine.connect() as connection:
        return check_recipe(connection, recipe, *written)


def prepare_units(
    context: Context,
    plan: Plan,
    progress: Callable[[float], None],
    sound_ids: Sequence[int] | None = None,
) -> Plan:
    """Afterwards these sounds, or all, have the units and values that the plan's scope names."""
    if sound_ids is not None:
        corpus, scope = plan.corpus.of_files(sound_ids), plan.scope.of_files(sound_ids)
        plan = replace(plan, corpus=corpus, scope=scope)
    plan = with_recipe_cuts(context, plan, progress)
    with context.engine.connect() as connection:
        plan = with_unit_types(connection, plan)
    ensure_details(context, plan.catalogue, plan.scope, [*plan.features, *plan.filtered_features])
    return plan


@contextmanager
def open_chooser(
    context: Context, plan: Plan, progress: Callable[[float], None] = lambda done: None
) -> Iterator[Chooser]:
    """`progress` is that of cutting the corpus the recipe's way."""
    recipe = plan.recipe
    request = PoolRequest(
        PoolShape(plan.catalogue, plan.features, plan.cost.class_terms, plan.unit_filters),
        plan.scope,
        lambda sound_ids: prepare_units(context, plan, progress, sound_ids).scope,
        plan.cost,
        recipe.search.preselection,
        repr((recipe.segment, recipe.unit_types, recipe.halves.type, recipe.halves.bridge_type)),
    )
    ensure_details(context, plan.catalogue, plan.bridges, plan.bridges.features)
    with open_pool(context, request) as (connection, pool):
        if not pool.size:
            raise explain_empty(connection, prepare_units(context, plan, progress))
        scales = {
            feature: replace(scale, spread=plan.spreads.get(feature, scale.spread))
            for feature, scale in pool.scales.items()
        }
        pool = replace(pool, scales=scales)
        if plan.recipe.join.learned:
            links = pool_facts.sample_of_links(connection, pool, _LEARNING_PAIRS)
            units = read_pool_units(connection, pool, links.ravel())
            timbres = np.nan_to_num(units.values[plan.joins.timbre])
            previous, following = timbres[np.searchsorted(units.ranks, links.T)]
            learned = learn_transitions(previous, following, plan.recipe.join.clusters, seed=0)
            plan = replace(plan, joins=replace(plan.joins, transitions=learned))
        banned = pool_facts.ranks_of(connection, plan.recipe.constraints.ban)
        yield Chooser(connection, pool, plan, sorted(banned.values()))


def select_units(
    context: Context,
    source: Source | None,
    content_hash: str | None,
    recipe: Recipe,
    progress: Progress,
) -> Selection:
    """`content_hash` is that of the target's file. With no `source`, the synthesis is free."""
    plan = make_plan(context, recipe, source)
    if recipe.join.model is not None and recipe.join.weight * recipe.join.model_weight:
        model = stored_model(context, recipe.join.model)
        plan = replace(plan, model_term=ModelTerm(context, plan.catalogue, model, recipe))
    with open_chooser(context, plan, lambda done: progress(0.2 * done, "Cutting")) as chooser:
        return select_from(
            chooser, source, content_hash, lambda done: progress(0.2 + 0.8 * done, "Selecting")
        )


def select_from(
    chooser: Chooser,
    source: Source | None,
    content_hash: str | None,
    progress: Callable[[float], None],
) -> Selection:
    recipe = chooser.plan.recipe
    target, units = aim(chooser.connection, chooser.pool, chooser.plan, source, content_hash)
    if len(units):
        units = split_bad_matches(target, units, chooser.best_costs)
    choices = _choose(chooser, target, units, progress)
    offers = [offer for choice in choices for offer in (choice.offer, *choice.alternatives)]
    costs = [cost for choice in choices for cost in choice.costs.values()]
    if np.isinf([*costs, *(offer.target_cost for offer in offers)]).any():
        raise beyond_range()
    files = sounds.get_files(chooser.connection, sorted({offer.sound_id for offer in offers}))
    warnings = sorted(chooser.plan.model_term.warnings) if chooser.plan.model_term else []
    if recipe.layers.count > 1 and not isinstance(source, RecordedSource):
        warnings.append("layers.count has no effect, since the target is not a recording.")
    if recipe.transform.warn_transposition is not None:
        warnings += compass_warnings(choices, recipe.transform.warn_transposition)
    if isinstance(source, RecordedSource):
        warnings += source.beat_warnings(recipe.target.segment or recipe.segment)
    return Selection(target, choices, files, warnings, chooser.pool.index is None)


def _choose(
    chooser: Chooser, target: Target, units: TargetUnits, progress: Callable[[float], None]
) -> list[Choice]:
    recipe = chooser.plan.recipe
    layers = recipe.layers.count if isinstance(target.source, RecordedSource) else 1
    if has_halves(chooser):
        return choose_by_halves(chooser, target, units, layers, progress)
    pins = place_pins(recipe.constraints, units.spans, layers)
    if not len(units):
        return []
    if layers == 1:
        return chooser.choose(units, pins, progress).choices
    later = [item for item in pins if item.pin.layer]
    if recipe.constraints.all_different or recipe.constraints.min_gap:
        # Units that are pinned in further layers must not be used up before their turn.
        reserved = pool_facts.ranks_of(chooser.connection, [item.pin.unit for item in later])
        chooser = replace(chooser, banned=[*chooser.banned, *reserved.values()])
    own = [item for item in pins if not item.pin.layer]
    first = chooser.choose(units, own, lambda done: progress(done / layers))
    return add_layers(
        chooser,
        target,
        units,
        first,
        later,
        lambda done: progress((1 + done * (layers - 1)) / layers),
    )
