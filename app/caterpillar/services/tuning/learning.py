"""Searches for weights on some held-out sounds, and judges them on others."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from sqlalchemy import Connection

from caterpillar.analysis.curves import Curves
from caterpillar.errors import InvalidInputError
from caterpillar.selection.costs import numeric_feature
from caterpillar.selection.features import Feature
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.selection.weight_search import (
    Weights,
    search_weights,
    standard_error,
    weights_of,
    with_weights,
)
from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.services.plans import check_recipe
from caterpillar.services.selection import make_plan, open_chooser, prepare_units
from caterpillar.services.tuning.held_out import split_sounds, take_excerpts
from caterpillar.services.tuning.trials import Outcome, try_recipe
from caterpillar.store import pool_facts

USUAL_FEATURES = (
    "mfcc",
    "spectral_rolloff",
    "spectral_flatness",
    "sharpness",
    "attack_bands",
    "log_energy.slope",
)
"""Tried beside the recipe's own, unless others are named."""

_UNITS_IN_EXCERPT = 20
_EXCERPT_SECONDS = (0.5, 8.0)
_AS_LONG_AS_RECORDED = {"target": {"duration": None}, "search": {"alternatives": 0}}


@dataclass(frozen=True)
class Effort:
    trials: int
    seconds: float
    seed: int


def tunable_weights(connection: Connection, recipe: Recipe, features: Sequence[str]) -> Weights:
    """Only what can be measured in a recording can be learned from one."""
    plan = check_recipe(connection, recipe)
    names: dict[Feature, str] = {}
    for name in features:
        if not numeric_feature(name, plan.catalogue.descriptors).descriptor.is_measured:
            raise InvalidInputError(
                f"'{name}' is not measured in a recording, so its weight cannot be learned.",
                received=name,
            )
    for name in (*recipe.weights, *features):
        subject = plan.vocabulary.subject(name)
        if isinstance(subject, Feature) and subject.descriptor.is_measured:
            names.setdefault(subject, name)
    return weights_of(recipe, list(names.values()))


def learn_weights(
    context: Context, recipe: Recipe, start: Weights, effort: Effort, progress: Progress
) -> tuple[Weights, dict[str, Any]]:
    """The best weights that the search found, and the record of how they fared in the test."""
    began, random = time.monotonic(), np.random.default_rng(effort.seed)
    recipe = lay_over(recipe.model_dump(mode="json"), _AS_LONG_AS_RECORDED)
    widest = with_weights(recipe, dict.fromkeys(start, 1.0))
    plan = make_plan(context, widest)
    prepared = prepare_units(context, plan, lambda _: progress(0, "Cutting"))
    split = split_sounds(context, prepared, random)
    best, trials, is_late = start, 0, False

    def report() -> None:
        done = max(trials / effort.trials, (time.monotonic() - began) / effort.seconds)
        progress(min(done, 0.99), f"Trial {trials + 1}")

    with open_chooser(context, replace(plan, scope=plan.scope.of_files(split.rest_ids))) as chooser:

        def outcome(weights: Weights, excerpts: Sequence[Curves]) -> Outcome:
            return try_recipe(context, chooser, with_weights(recipe, weights), excerpts, report)

        usual = _UNITS_IN_EXCERPT * pool_facts.median_duration(chooser.connection)
        search, test = (
            take_excerpts(context, files, float(np.clip(usual, *_EXCERPT_SECONDS)), random)
            for files in (split.search, split.test)
        )
        test_began = time.monotonic()
        before = outcome(start, test)
        # Time is kept for one more trial and for the second test.
        deadline = began + effort.seconds - 2 * (time.monotonic() - test_began)
        steps = search_weights(start, lambda trial: outcome(trial, search).errors, effort.seed)
        for found in islice(steps, effort.trials):
            best, trials = found, trials + 1
            if is_late := trials < effort.trials and time.monotonic() > deadline:
                break
        after = before if best == start else outcome(best, test)
    return best, {
        "seed": effort.seed,
        "trials": trials,
        "ran_out_of_time": is_late,
        "search_sounds": sorted(file.name for file in split.search),
        "test_sounds": sorted(file.name for file in split.test),
        "test_excerpts": len(test),
        "before": before.summary(),
        "after": after.summary(),
        "standard_error_db": round(standard_error(before.errors - after.errors), 3),
        "changes": {name: [start[name], best[name]] for name in start if best[name] != start[name]},
    }
