"""Chooses the units for a target: preselection in SQL, then the path search in NumPy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row

from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.selection import recording
from caterpillar.selection.costs import JoinFeature, TargetCost
from caterpillar.selection.joins import Factors, JoinCosts, successor_table
from caterpillar.selection.lattice import Lattice, Path
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.scaling import Floats, embed
from caterpillar.selection.units import CorpusUnits, TargetUnits
from caterpillar.selection.viterbi import viterbi
from caterpillar.services.context import Context
from caterpillar.services.curves import ensure_curves
from caterpillar.services.details import ensure_details
from caterpillar.services.jobs import Progress
from caterpillar.services.plans import Plan, explain_empty, make_plan
from caterpillar.store import pool as pools
from caterpillar.store import sounds
from caterpillar.store.pool import Pool
from caterpillar.store.preselection import Candidates, preselect


@dataclass(frozen=True)
class Selection:
    target: TargetUnits
    duration: float
    """Of the whole target, with its rests, in seconds."""
    cost: TargetCost
    units: CorpusUnits
    path: Path
    sounds: dict[int, Row[Any]]


def select_units(
    context: Context, target_file: Row[Any], recipe: Recipe, progress: Progress
) -> Selection:
    with context.engine.connect() as connection:
        plan = make_plan(connection, recipe)
    curves = ensure_curves(
        context, target_file.id, lambda done: progress(0.2 * done, "Analysing the target")
    ).curves
    ensure_details(context, plan.catalogue, plan.scope, [*plan.features, *plan.scope.features])

    progress(0.2, "Preselecting")
    # One snapshot, so that sounds added or deleted meanwhile are wholly in or wholly out.
    with context.engine.connect().execution_options(
        isolation_level="REPEATABLE READ"
    ) as connection:
        pool = pools.build_pool(connection, plan.catalogue, plan.scope, plan.features)
        if not pool.size:
            raise explain_empty(connection, plan)
        starts, ends = _cut_target(connection, curves, target_file.content_hash, recipe)
        target = recording.describe_recording(curves, starts, ends, plan.cost.features)
        target = target.only(target.values[plan.cost.level][:, 0] > recipe.target.silence_db)
        candidates = preselect(
            connection,
            pool,
            plan.cost,
            target,
            recipe.search,
            lambda done: progress(0.2 + 0.5 * done, "Preselecting"),
        )
        ranks, indices = np.unique(candidates.ranks, return_inverse=True)
        units = pools.read_pool_units(connection, pool, ranks)
        files = sounds.get_files(connection, np.unique(units.sound_ids).tolist())

    found = Candidates(candidates.positions, indices, candidates.costs)
    lattice = _lattice(found, target, _joins(units, pool, plan))
    path = lattice.path(viterbi(lattice))
    return Selection(target, curves.duration, plan.cost, units, path, files)


def _cut_target(
    connection: Connection, curves: Curves, content_hash: str, recipe: Recipe
) -> tuple[Floats, Floats]:
    if recipe.target.segment is not None:
        return recording.cut_recording(curves, parse_segmentation(recipe.target.segment))
    # Where the corpus holds all of this very recording, its own units say how to cut it.
    starts, ends = recording.one_after_another(pools.spans_of_content(connection, content_hash))
    if (ends - starts).sum() > curves.duration - 1e-3:
        return starts, ends
    segmentation = recording.segmentation_like(pools.commonest_segmentation(connection))
    return recording.cut_recording(curves, segmentation)


def _lattice(candidates: Candidates, target: TargetUnits, joins: JoinCosts) -> Lattice:
    edges = np.searchsorted(candidates.positions, np.arange(1, len(target) + 1))
    units, costs = np.split(candidates.ranks, edges), np.split(candidates.costs, edges)
    return Lattice(units[:-1], costs[:-1], target.is_joined, joins)


def _joins(units: CorpusUnits, pool: Pool, plan: Plan) -> JoinCosts:
    def term(join: JoinFeature) -> Factors:
        scale = pool.scales[join.after]
        ends = embed(join.before, units.values[join.before], scale)
        return Factors.of_distance(
            ends, embed(join.after, units.values[join.after], scale), join.weight
        )

    penalty = plan.recipe.join.penalty * plan.recipe.join.weight
    return JoinCosts(
        Factors.total(len(units), [term(join) for join in plan.joins], penalty),
        successor_table(len(units), units.natural_pairs),
    )
