"""Tuning: the request, and the job that saves a preset."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from caterpillar.selection.recipe import Recipe
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.selection.weight_search import with_weights
from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress, storable
from caterpillar.services.presets import available_name, find_preset, save_preset
from caterpillar.services.tuning.learning import (
    USUAL_FEATURES,
    Effort,
    learn_weights,
    tunable_weights,
)
from caterpillar.store import jobs, presets

JOB_KIND = "tune"


@dataclass(frozen=True)
class Tuning:
    name: str
    replace: bool
    corpus: str
    preset: str
    changes: Mapping[str, Any]
    features: Sequence[str] | None
    effort: Effort


def request_tuning(context: Context, tuning: Tuning) -> jobs.JobRow:
    with context.engine.begin() as connection:
        name = available_name(connection, tuning.name, replace=tuning.replace)
        preset = find_preset(connection, tuning.preset)
        recipe = lay_over(preset.recipe, {**tuning.changes, "corpus": tuning.corpus})
        features = USUAL_FEATURES if tuning.features is None else tuning.features
        arguments = {
            "name": name,
            "replace": tuning.replace,
            "preset": preset.name,
            "recipe": recipe.model_dump(mode="json"),
            # As pairs, since jsonb would reorder an object's keys.
            "weights": list(tunable_weights(connection, recipe, features).items()),
            "effort": asdict(tuning.effort),
        }
        return jobs.enqueue(connection, JOB_KIND, storable(arguments))


def run_tuning(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    recipe, effort = Recipe.model_validate(arguments["recipe"]), Effort(**arguments["effort"])
    weights, record = learn_weights(context, recipe, dict(arguments["weights"]), effort, progress)
    is_better = record["after"]["error_db"] < record["before"]["error_db"]
    base, corpus = arguments["preset"], recipe.corpus
    record |= {"corpus": corpus, "preset": base, "is_applied": is_better}
    description = (
        f"{base}, tuned on {corpus}." if is_better else f"{base}; tuning on {corpus} did not help."
    )
    saved = with_weights(recipe, weights if is_better else {}).model_copy(update={"corpus": None})
    progress(1, "Saving")
    with context.engine.begin() as connection:
        name, replace = arguments["name"], arguments["replace"]
        # An earlier attempt may have saved it, and died before it could say so.
        if (stored := presets.preset_named(connection, name)) and stored.tuning:
            replace |= stored.recipe == saved.model_dump(mode="json")
        save_preset(connection, name, description, saved, record, replace=replace)
    return {"preset": name, "tuning": record, "warnings": _warnings(record)}


def _warnings(record: Mapping[str, Any]) -> list[str]:
    before, after = record["before"]["error_db"], record["after"]["error_db"]
    warnings = []
    if record["ran_out_of_time"]:
        warnings.append(
            f"Time ran out at trial {record['trials']}. Ask for just that many trials, and more"
            " seconds, to get the same weights again."
        )
    if not record["changes"]:
        warnings.append("No better weights were found, so the preset has those it started with.")
    elif not record["is_applied"]:
        warnings.append(
            f"The learned weights did no better on the test sounds ({after:.2f} dB against"
            f" {before:.2f}), so the preset has those it started with."
        )
    elif before - after < 2 * record["standard_error_db"] or record["test_excerpts"] < 2:
        warnings.append("The gain on the test sounds is small enough to be chance.")
    return warnings
