"""Adding members to a corpus or category, and removing them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import NotFoundError
from caterpillar.services.context import Context
from caterpillar.services.details import ensure_details
from caterpillar.services.units import UnitSearch, resolve_search
from caterpillar.store import classes, loading, membership, unit_edits
from caterpillar.store.access import require_own, require_own_units
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.classes import Kind
from caterpillar.store.scope import visible_scope

MOST_SHOWN = 20


@dataclass(frozen=True)
class Members:
    """All that any of the four names."""

    unit_ids: Sequence[int] = ()
    sound_ids: Sequence[int] = ()
    segmentation_ids: Sequence[int] = ()
    search: UnitSearch | None = None


@dataclass(frozen=True)
class Addition:
    added: int
    unit_count: int


@dataclass(frozen=True)
class Removal:
    removed: int
    unit_count: int
    inherited: int
    inherited_from: Sequence[Row[Any]]
    warnings: list[str]


def add_members(context: Context, kind: Kind, class_id: int, members: Members) -> Addition:
    unit_ids, sounds_of_runs = _resolve(context, members)
    with context.engine.begin() as connection:
        _begin_change(connection, kind, class_id, unit_ids)
        before = membership.count_members(connection, class_id)
        for run_id, sound_id in sounds_of_runs.items():
            membership.put_sound_in(connection, sound_id, [class_id], run_id)
        membership.put_units_in(connection, class_id, unit_ids)
        after = membership.count_members(connection, class_id)
    return Addition(after - before, after)


def remove_members(context: Context, kind: Kind, class_id: int, members: Members) -> Removal:
    """Takes back memberships that were given. Inherited ones stay, and the answer says why."""
    unit_ids, sounds_of_runs = _resolve(context, members)
    run_ids = list(sounds_of_runs)
    with context.engine.begin() as connection:
        row = _begin_change(connection, kind, class_id, unit_ids)
        if row.is_builtin:
            wholes = membership.representants(connection, list(sounds_of_runs.values()))
            require_own_units(connection, [*unit_ids, *wholes.values()])
        before = membership.count_members(connection, class_id)
        membership.take_units_out(connection, class_id, unit_ids)
        membership.take_segmentations_out(connection, class_id, run_ids)
        after = membership.count_members(connection, class_id)
        staying = membership.members_among(connection, class_id, unit_ids, run_ids)
        reasons = membership.reasons_for(connection, class_id, staying, MOST_SHOWN)
    warnings = [_explain(row.name, len(staying), reasons[0])] if reasons else []
    return Removal(before - after, after, len(staying), reasons, warnings)


def classes_of_unit(context: Context, unit_id: int) -> Sequence[Row[Any]]:
    with context.engine.connect() as connection:
        unit_edits.get_unit(connection, unit_id)
        return membership.classes_of_unit(connection, unit_id)


def _begin_change(
    connection: Connection, kind: Kind, class_id: int, unit_ids: Sequence[int]
) -> Row[Any]:
    classes.lock_hierarchy(connection, shared=True)
    row = classes.get_class(connection, kind, class_id)
    if not row.is_builtin:
        require_own(connection, row, kind)
    membership.lock_files_of(connection, unit_ids)
    loading.prepare_for_loading(connection)
    return row


def _resolve(context: Context, members: Members) -> tuple[list[int], dict[int, int]]:
    """Unit ids, with sounds as their representants; and the sound of each segmentation."""
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
        unit_ids = membership.ids_in_scope(
            connection, catalogue, visible_scope(connection).of_units(members.unit_ids)
        )
        _refuse_missing("unit", members.unit_ids, unit_ids)
        representants = membership.representants(connection, members.sound_ids)
        _refuse_missing("sound", members.sound_ids, representants)
        sounds_of_runs = membership.sounds_of_segmentations(connection, members.segmentation_ids)
        _refuse_missing("segmentation", members.segmentation_ids, sounds_of_runs)
        scope = members.search and resolve_search(connection, catalogue, members.search)
    if scope:
        ensure_details(context, catalogue, scope, scope.features)
        with context.engine.connect() as connection:
            unit_ids += membership.ids_in_scope(connection, catalogue, scope)
    return sorted({*unit_ids, *representants.values()}), sounds_of_runs


def _refuse_missing(noun: str, asked: Collection[int], found: Collection[int]) -> None:
    if missing := sorted(set(asked).difference(found)):
        more = f", nor {len(missing) - 1:,} more of those given" if len(missing) > 1 else ""
        raise NotFoundError(
            f"There is no {noun} {missing[0]}{more}.", received=missing[:MOST_SHOWN]
        )


def _explain(name: str, count: int, reason: Row[Any]) -> str:
    is_sound = reason.unit_type == "representant"
    holder = f"the sound '{reason.sound}'" if is_sound else f"unit {reason.unit_id}"
    who = "1 unit stays" if count == 1 else f"{count:,} units stay"
    below = "" if reason.given_to == name else f", which lies under '{name}'"
    return (
        f"{who} in '{name}' by inheritance; for one, {holder} is in '{reason.given_to}'{below}."
        " Remove it from there, or put the unwanted units into a corpus of their own and"
        " subtract that in the corpus expression."
    )
