"""Synthesis: the request that stores a recipe, and the job that carries it out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.audio.encode import encode
from caterpillar.errors import InvalidInputError, NotFoundError
from caterpillar.selection.presets import DEFAULT_PRESETS
from caterpillar.selection.recipe import Recipe
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.services.aiming import load_source
from caterpillar.services.blobs import release_blobs, store_blob
from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.services.plans import check_recipe
from caterpillar.services.playing import credits_of, play, put_into_sound, unit_reports
from caterpillar.services.presets import find_preset
from caterpillar.services.selection import select_units
from caterpillar.store import jobs, limits, sounds, syntheses, targets

JOB_KIND = "synthesise"
# Someone is waiting to hear it, so it goes before a queue of sounds to analyse.
PRIORITY = 10


@dataclass(frozen=True)
class RequestedSynthesis:
    synthesis: Row[Any]
    job: Row[Any]


def request_synthesis(
    context: Context,
    target_id: int | None,
    corpus: str | None,
    preset: str | None,
    changes: Mapping[str, Any],
) -> RequestedSynthesis:
    """With no target, the synthesis is free."""
    named = {} if corpus is None else {"corpus": corpus}
    with context.engine.begin() as connection:
        target = None if target_id is None else targets.get_target(connection, target_id)
        is_dubbed = target and target.kind == "text" and target.taken_features
        preset = preset or DEFAULT_PRESETS["dubbed text" if is_dubbed else target and target.kind]
        recipe = lay_over(find_preset(connection, preset).recipe, {**changes, **named})
        return queue_synthesis(connection, target_id, preset, recipe)


def queue_synthesis(
    connection: Connection,
    target_id: int | None,
    preset: str,
    recipe: Recipe,
    parent_id: int | None = None,
) -> RequestedSynthesis:
    if target_id is not None:
        targets.get_target(connection, target_id, keep=True)
    elif recipe.target.duration is None:
        raise InvalidInputError(
            "There is neither a target nor a duration.",
            fix="Give a target, or for free synthesis target.duration in the recipe.",
        )
    check_recipe(connection, recipe)
    limits.check_storage(connection)
    synthesis_id = syntheses.insert_synthesis(
        connection, target_id, preset, recipe.model_dump(mode="json"), parent_id
    )
    job = jobs.enqueue(connection, JOB_KIND, {"synthesis_id": synthesis_id}, priority=PRIORITY)
    syntheses.attach_job(connection, synthesis_id, job.id)
    return RequestedSynthesis(syntheses.get_synthesis(connection, synthesis_id), job)


def target_of(connection: Connection, synthesis: Row[Any]) -> Row[Any] | None:
    if synthesis.is_free:
        return None
    if synthesis.target_id is None:
        raise NotFoundError(f"The target of synthesis {synthesis.id} has been deleted.")
    return targets.get_target(connection, synthesis.target_id)


def run_synthesis(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    with context.engine.connect() as connection:
        synthesis = syntheses.get_synthesis(connection, arguments["synthesis_id"])
        target = target_of(connection, synthesis)
    recipe, source = Recipe.model_validate(synthesis.recipe), None
    notes: list[str] = []
    if target is not None:
        source, notes = load_source(
            context, target, recipe, lambda done: progress(0.1 * done, "Analysing")
        )
    selection = select_units(
        context,
        source,
        target.content_hash if target else None,
        recipe,
        lambda done, message: progress(0.1 + 0.7 * done, message),
    )
    rendering = play(context, selection, recipe, lambda done: progress(0.8 + done / 5, "Rendering"))
    credits = credits_of(selection, rendering)
    if recipe.output.into_sound is not None:
        rendering, credits = put_into_sound(context, recipe.output.into_sound, rendering, credits)
    samples, rate = rendering.audio.samples, rendering.audio.sample_rate
    outcome = {
        "total_cost": selection.total_cost,
        "preselection": "exact" if selection.is_exact else "indexed",
        "duration": len(samples) / rate,
        "sample_rate": rate,
        "channels": samples.shape[1],
        "credits": credits,
        "warnings": [*notes, *selection.warnings, *rendering.warnings],
    }
    reports, stored = unit_reports(selection, rendering), []
    heard = [selection.sounds[choice.offer.sound_id] for choice in selection.choices]
    try:
        with context.engine.begin() as connection:
            stored.append(store_blob(context, connection, encode(rendering.audio, "wav")).hash)
            # Once the synthesis refers to their audio, that outlives the sounds.
            sounds.hold_files(connection, {sound.id: sound.content_hash for sound in heard})
            syntheses.finish_synthesis(connection, synthesis.id, stored[0], outcome, reports)
    finally:
        release_blobs(context, stored)
    return {"synthesis_id": synthesis.id, "warnings": outcome["warnings"]}
