"""Synthesis: the request that stores a recipe, and the job that carries it out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row

from caterpillar.audio.encode import encode
from caterpillar.errors import NotFoundError, did_you_mean
from caterpillar.selection.presets import DEFAULT_PRESET, PRESETS, lay_over
from caterpillar.selection.recipe import Recipe
from caterpillar.services.context import Context
from caterpillar.services.jobs import Progress
from caterpillar.services.plans import check_recipe
from caterpillar.services.rendering import Rendering, render_selection
from caterpillar.services.selection import Selection, select_units
from caterpillar.store import jobs, syntheses, targets

JOB_KIND = "synthesise"
# Someone is waiting to hear it, so it goes before a queue of sounds to analyse.
PRIORITY = 10


@dataclass(frozen=True)
class RequestedSynthesis:
    synthesis: Row[Any]
    job: Row[Any]


def request_synthesis(
    context: Context,
    target_id: int,
    corpus: str | None,
    preset: str | None,
    changes: Mapping[str, Any],
) -> RequestedSynthesis:
    preset = preset or DEFAULT_PRESET
    if preset not in PRESETS:
        raise NotFoundError(
            f"There is no preset named '{preset}'.",
            received=preset,
            allowed=list(PRESETS),
            fix=did_you_mean(preset, PRESETS),
        )
    named = {} if corpus is None else {"corpus": corpus}
    recipe = lay_over(PRESETS[preset].recipe, {**changes, **named})
    with context.engine.begin() as connection:
        targets.get_target(connection, target_id)
        check_recipe(connection, recipe)
        synthesis_id = syntheses.insert_synthesis(
            connection, target_id, preset, recipe.model_dump(mode="json")
        )
        job = jobs.enqueue(connection, JOB_KIND, {"synthesis_id": synthesis_id}, priority=PRIORITY)
        syntheses.attach_job(connection, synthesis_id, job.id)
        return RequestedSynthesis(syntheses.get_synthesis(connection, synthesis_id), job)


def run_synthesis(
    context: Context, arguments: Mapping[str, Any], progress: Progress
) -> dict[str, Any]:
    with context.engine.connect() as connection:
        synthesis = syntheses.get_synthesis(connection, arguments["synthesis_id"])
        if synthesis.target_id is None:
            raise NotFoundError("The target has been deleted.")
        target = targets.get_target(connection, synthesis.target_id)
    recipe = Recipe.model_validate(synthesis.recipe)
    selection = select_units(context, target, recipe, progress)
    rendering = render_selection(
        context, selection, recipe, lambda done: progress(0.8 + 0.2 * done, "Rendering")
    )
    blob = context.blobs.put_bytes(encode(rendering.audio, "wav"))
    outcome = {
        "total_cost": selection.path.total_cost,
        "duration": selection.duration,
        "sample_rate": rendering.audio.sample_rate,
        "channels": rendering.audio.samples.shape[1],
        "warnings": rendering.warnings,
    }
    with context.engine.begin() as connection:
        syntheses.finish_synthesis(
            connection, synthesis.id, blob.hash, outcome, _unit_reports(selection, rendering)
        )
    return {"synthesis_id": synthesis.id, "warnings": rendering.warnings}


def _unit_reports(selection: Selection, rendering: Rendering) -> list[tuple[str, dict[str, Any]]]:
    path, reports = selection.path, []
    for position, placement in enumerate(rendering.placements):
        unit = path.units[position]
        sound = selection.sounds[int(selection.units.sound_ids[unit])]
        report = {
            "unit": int(selection.units.ids[unit]),
            "sound": sound.name,
            "sound_id": sound.id,
            "source_start": placement.source_start,
            "source_end": placement.source_end,
            "start": placement.start,
            "duration": placement.duration,
            "gain_db": placement.gain_db,
            "target_cost": float(path.target_costs[position]),
            "join_cost": float(path.join_costs[position]),
        }
        reports.append((sound.content_hash, report))
    return reports
