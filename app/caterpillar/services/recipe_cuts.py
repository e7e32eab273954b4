"""Cuts a corpus's sounds the way that a recipe asks for, when that is first needed."""

from collections.abc import Callable
from dataclasses import replace

from caterpillar.analysis.segmentation import Segmentation, cut, parse_segmentation
from caterpillar.errors import NotFoundError
from caterpillar.services.context import Context
from caterpillar.services.curves import ensure_curves
from caterpillar.services.plans import Plan
from caterpillar.services.segmentations import lock_sound, store_cuts
from caterpillar.store import choosable, loading, units


def with_recipe_cuts(context: Context, plan: Plan, progress: Callable[[float], None]) -> Plan:
    if plan.recipe.segment is None:
        return plan
    segmentation = parse_segmentation(plan.recipe.segment)
    with context.engine.connect() as connection:
        sound_ids = units.read_file_ids(connection, plan.catalogue, plan.corpus)
        runs = choosable.runs_cut_like(connection, sound_ids, segmentation)
    lacking = [sound_id for sound_id in sound_ids if sound_id not in runs]
    for number, sound_id in enumerate(lacking):
        progress(number / len(lacking))
        try:
            runs[sound_id] = _cut(context, sound_id, segmentation)
        except NotFoundError:
            continue  # It was deleted meanwhile.
    if lacking:
        with context.engine.begin() as connection:
            loading.refresh_statistics(connection)
    return replace(plan, scope=choosable.covered_by(plan.scope, list(runs.values())))


def _cut(context: Context, sound_id: int, segmentation: Segmentation) -> int:
    file = ensure_curves(context, sound_id)
    with context.engine.begin() as connection:
        lock_sound(connection, sound_id)
        if runs := choosable.runs_cut_like(connection, [sound_id], segmentation):
            return runs[sound_id]
        cuts, arguments = cut(file.curves, segmentation), str(segmentation)
        return store_cuts(
            connection, file, cuts, arguments, segmentation.version, is_on_demand=True
        ).run_id
