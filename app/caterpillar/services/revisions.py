"""A new version of a synthesis: keep these units, ban those, and choose the rest again."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from caterpillar.errors import ConflictError, InvalidInputError
from caterpillar.selection.recipe import Pin
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.services.context import Context
from caterpillar.services.synthesise import RequestedSynthesis, queue_synthesis, target_of
from caterpillar.store import syntheses


@dataclass(frozen=True)
class Revision:
    """`keep` and `redo` are indices in the parent's report. With neither, its pins stay."""

    keep: Sequence[int] | None = None
    redo: Sequence[int] | None = None
    ban: Sequence[int] = ()
    force: Sequence[Pin] = ()
    changes: Mapping[str, Any] = field(default_factory=dict)


def request_revision(context: Context, parent_id: int, revision: Revision) -> RequestedSynthesis:
    with context.engine.begin() as connection:
        parent = syntheses.get_synthesis(connection, parent_id, keep=True)
        if parent.audio_hash is None:
            raise ConflictError(
                f"Synthesis {parent_id} cannot be revised: its status is {parent.status}."
            )
        target = target_of(connection, parent)
        units = [row.report for row in syntheses.chosen_units(connection, parent_id)]
        recipe = lay_over(parent.recipe, revision.changes)
        rules, kept = recipe.constraints, _kept(revision, units)
        if kept is None:
            kept = _pinned(units, [*rules.lock, *rules.force])
        locks = [_pin(units[index]) for index in kept]
        banned, forced = set(revision.ban), {pin.unit for pin in revision.force}
        constraints = {
            "ban": sorted((set(rules.ban) - forced) | banned),
            "force": [pin.model_dump() for pin in revision.force],
            "lock": [pin.model_dump() for pin in locks if pin.unit not in banned],
        }
        revised = lay_over(recipe.model_dump(mode="json"), {"constraints": constraints})
        target_id = target.id if target else None
        return queue_synthesis(connection, target_id, parent.preset, revised, parent_id)


def _kept(revision: Revision, units: Sequence[Mapping[str, Any]]) -> list[int] | None:
    if revision.keep is not None and revision.redo is not None:
        raise InvalidInputError("A revision takes keep or redo, not both.")
    named = revision.redo if revision.keep is None else revision.keep
    if named is None:
        return None
    if (last := max(named, default=-1)) >= len(units):
        raise InvalidInputError(
            f"The synthesis has {len(units)} units, counted from 0, so none has the index {last}.",
            received=last,
            fix="keep and redo take places in the report's list, not ids of units.",
        )
    return sorted(set(range(len(units))) - set(named) if revision.keep is None else set(named))


def _pinned(units: Sequence[Mapping[str, Any]], pins: Sequence[Pin]) -> list[int]:
    times = defaultdict(list)
    for pin in pins:
        times[pin.unit, pin.layer].append(pin.time)
    return [
        index
        for index, unit in enumerate(units)
        for time in times[unit["unit"], unit["layer"]]
        if unit["target_start"] <= time < unit["target_end"]
    ]


def _pin(unit: Mapping[str, Any]) -> Pin:
    middle = (unit["target_start"] + unit["target_end"]) / 2
    return Pin(time=middle, unit=unit["unit"], layer=unit["layer"])
