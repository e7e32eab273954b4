"""What of a recipe applies when the target's future is unknown."""

from collections.abc import Iterator, Mapping
from typing import Any

from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.errors import InvalidInputError
from caterpillar.selection.recipe import Recipe, Section
from caterpillar.selection.recipe_changes import lay_over

MOST_LOOKAHEAD = 32
MOST_CANDIDATES = 500
MOST_STRETCH = 16
LONGEST_UNIT_SECONDS = 30

LIVE_SETTINGS = (
    *("corpus", "segment", "unit_types", "filters", "weights", "distances", "penalties"),
    *("seed", "join", "output", "target.segment", "target.silence_db", "target.given_weight"),
    *("search.candidates", "search.continuation", "search.variation", "search.alternatives"),
    "search.preselection",
    *("constraints.all_different", "constraints.min_gap", "constraints.ban"),
    *("transform.gain", "transform.max_gain_db", "transform.duration", "transform.crossfade"),
    *("transform.max_transposition", "transform.transposition_cost", "transform.pitch_from"),
    *("transform.max_stretch", "transform.stretch_cost", "transform.gain_cost"),
)


def live_recipe(base: Mapping[str, Any], changes: Mapping[str, Any]) -> tuple[Recipe, list[str]]:
    """As `lay_over`, with warnings. What cannot apply is refused, or reset if in `base`."""
    recipe, warnings = lay_over(base, changes), []
    for name, nearest, fix in list(_unfit(recipe)):
        head, _, key = name.partition(".")
        if head in changes and (not key or key in changes[head]):
            raise InvalidInputError(
                f"{name} cannot apply live.",
                received=changes[head][key] if key else changes[head],
                allowed=None if fix else list(LIVE_SETTINGS),
                fix=fix or "Leave it out.",
            )
        recipe = lay_over(recipe.model_dump(), {head: {key: nearest} if key else nearest})
        warnings.append(f"The preset's {name} cannot apply live, and is set to {nearest!r}.")
    return recipe, warnings


def _unfit(recipe: Recipe) -> Iterator[tuple[str, Any, str | None]]:
    """Each setting's name, the nearest value that applies, and any advice of its own."""
    usual = dict(_settings(Recipe()))
    for name, value in _settings(recipe):
        is_live = name in LIVE_SETTINGS or name.partition(".")[0] in LIVE_SETTINGS
        if not is_live and value != usual[name]:
            fix = "Set the session's lookahead to 0." if name == "search.solver" else None
            yield name, usual[name], fix
    if recipe.join.model is not None:
        yield "join.model", None, "Use join.learned, or render the target."
    if recipe.output.into_sound is not None:
        yield "output.into_sound", None, "Leave it out."
    if recipe.transform.duration == "sustain":
        yield "transform.duration", "target", "Use target, fit, ring or natural."
    if recipe.transform.max_stretch > MOST_STRETCH:
        yield "transform.max_stretch", MOST_STRETCH, f"Use at most {MOST_STRETCH}."
    if recipe.search.preselection == "indexed":
        yield "search.preselection", "exact", "Every unit is compared. Leave it out."
    if recipe.search.candidates > MOST_CANDIDATES:
        yield "search.candidates", MOST_CANDIDATES, f"Use at most {MOST_CANDIDATES}."
    if recipe.target.segment and parse_segmentation(recipe.target.segment).mode != "grain":
        yield "target.segment", None, "Live audio is cut into grains, as by grain:length=0.1."


def _settings(recipe: Recipe) -> Iterator[tuple[str, Any]]:
    for name, value in recipe:
        if isinstance(value, Section):
            yield from ((f"{name}.{key}", inner) for key, inner in value)
        else:
            yield name, value
