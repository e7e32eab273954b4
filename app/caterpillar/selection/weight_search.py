"""The search for weights that resynthesise better (thesis 18.4.1.3), one weight at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from caterpillar.selection.recipe import Recipe
from caterpillar.selection.scaling import Floats

Weights = Mapping[str, float]
"""By their place in a recipe: `weights.mfcc`, `join.penalty` or `join.features.f0`."""

_FACTORS = (4, 2)
_FIRST_WEIGHT = 0.1
_LIGHTEST, _HEAVIEST = 1e-3, 1e3


def weights_of(recipe: Recipe, features: Sequence[str]) -> Weights:
    """Those of `features` in the target cost, and those of the join cost unless that is off."""
    weights = {f"weights.{name}": recipe.weights.get(name, 0.0) for name in features}
    if recipe.join.weight:
        weights["join.penalty"] = recipe.join.penalty
        weights |= {f"join.features.{name}": value for name, value in recipe.join.features.items()}
        if recipe.join.learned:
            weights["join.learned"] = recipe.join.learned
    return weights


def with_weights(recipe: Recipe, weights: Weights) -> Recipe:
    document = recipe.model_dump()
    for place, weight in weights.items():
        *sections, name = place.split(".", 2 if place.startswith("join.") else 1)
        holder = document
        for section in sections:
            holder = holder[section]
        if weight or name in holder:
            holder[name] = weight
    return Recipe.model_validate(document)


def standard_error(differences: Floats) -> float:
    count = len(differences)
    return float(differences.std(ddof=1) / np.sqrt(count)) if count > 1 else 0.0


def search_weights(
    start: Weights, errors_with: Callable[[Weights], Floats], seed: int
) -> Iterator[Weights]:
    """The best weights so far, after each trial. `errors_with` gives an error for each example.

    It ends when no step, large or small, gains more than the examples differ by chance.
    """
    random, best, least = np.random.default_rng(seed), start, errors_with(start)
    tried = [start]
    yield best
    for factor in _FACTORS:
        unsettled = random.permutation(list(start)).tolist()
        while unsettled:
            name, before = unsettled.pop(0), best
            for step in (factor, 1 / factor):
                while (trial := {**best, name: _stepped(best[name], step)}) not in tried:
                    tried.append(trial)
                    gains = least - (errors := errors_with(trial))
                    if gains.mean() > standard_error(gains):
                        best, least = trial, errors
                    yield best
            if best is not before:
                unsettled += [other for other in start if other not in (name, *unsettled)]


def _stepped(weight: float, factor: float) -> float:
    if weight == 0:
        return _FIRST_WEIGHT if factor > 1 else 0.0
    if factor < 1 and weight * factor < _LIGHTEST:
        return 0.0
    return min(weight * factor, max(weight, _HEAVIEST))
