"""Making, arranging and deleting corpora and categories, together called classes."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import ConflictError
from caterpillar.services import names
from caterpillar.services.context import Context
from caterpillar.services.sounds import delete_sounds
from caterpillar.store import classes, loading, membership
from caterpillar.store.access import require_own
from caterpillar.store.class_names import stored_name
from caterpillar.store.classes import Kind
from caterpillar.store.scope import find_class


@dataclass(frozen=True)
class Deletion:
    names: list[str]
    sound_ids: list[int]


def list_classes(
    context: Context, kind: Kind, under: str | None, after_id: int, count: int
) -> Sequence[Row[Any]]:
    with context.engine.connect() as connection:
        under_id = None if under is None else _find(connection, kind, under)
        return classes.list_classes(connection, kind, under_id, after_id, count)


def get_named(context: Context, kind: Kind, name: str) -> Row[Any]:
    with context.engine.connect() as connection:
        return classes.describe_class(connection, _find(connection, kind, name))


def get_class(context: Context, kind: Kind, class_id: int) -> Row[Any]:
    with context.engine.connect() as connection:
        return classes.describe_class(connection, classes.get_class(connection, kind, class_id).id)


def create_class(
    context: Context, kind: Kind, name: str, description: str, parents: Sequence[str]
) -> Row[Any]:
    name = names.class_name(name, kind)
    with context.engine.begin() as connection:
        classes.lock_hierarchy(connection, shared=False)
        name = stored_name(connection, kind, name)
        _refuse_taken(connection, kind, name)
        class_id = membership.find_or_insert_class(connection, name, kind)
        classes.update_class(connection, class_id, name, description)
        _set_parents(connection, kind, class_id, parents)
        return classes.describe_class(connection, class_id)


def change_class(
    context: Context,
    kind: Kind,
    class_id: int,
    *,
    name: str | None = None,
    description: str | None = None,
    parents: Sequence[str] | None = None,
) -> Row[Any]:
    """What is None stays. `parents` replaces all parents."""
    with context.engine.begin() as connection:
        classes.lock_hierarchy(connection, shared=False)
        old = classes.get_class(connection, kind, class_id, to_change=True)
        name = old.own_name if name is None else names.class_name(name, kind)
        if name != old.own_name:
            name = stored_name(connection, kind, name, old.owner_id)
        if name != old.own_name:
            _refuse_builtin(old, "renamed")
            _refuse_taken(connection, kind, name, old.owner_id)
        if parents is not None:
            _set_parents(connection, kind, class_id, parents)
        description = old.description if description is None else description
        classes.update_class(connection, class_id, name, description)
        return classes.describe_class(connection, class_id)


def delete_class(
    context: Context,
    kind: Kind,
    class_id: int,
    *,
    descendants: bool = False,
    sounds: bool = False,
    dry_run: bool = False,
) -> Deletion:
    """`descendants` takes along those left without a parent; `sounds` those in no other corpus."""
    with context.engine.begin() as connection:
        classes.lock_hierarchy(connection, shared=False)
        _refuse_builtin(classes.get_class(connection, kind, class_id), "deleted")
        doomed = _with_orphans(connection, class_id) if descendants else [class_id]
        deletion = Deletion(
            sorted(
                classes.get_class(connection, kind, item, to_change=True).name for item in doomed
            ),
            classes.sounds_only_in(connection, doomed) if sounds else [],
        )
        if dry_run:
            return deletion
        loading.prepare_for_loading(connection)
        classes.delete_classes(connection, doomed)
    delete_sounds(context, deletion.sound_ids)
    return deletion


def _with_orphans(connection: Connection, class_id: int) -> list[int]:
    doomed, parents_of = {class_id}, classes.parents_below(connection, class_id)
    while orphans := {child for child, parents in parents_of.items() if parents <= doomed} - doomed:
        doomed |= orphans
    return sorted(doomed)


def _set_parents(connection: Connection, kind: Kind, class_id: int, parents: Sequence[str]) -> None:
    parent_ids = [_find(connection, kind, name) for name in parents]
    for parent_id in parent_ids:
        # Units pass up to a parent, and its readers pass down.
        if not (parent := classes.get_class(connection, kind, parent_id)).is_builtin:
            require_own(connection, parent, kind)
        if way := classes.way_up(connection, parent_id, class_id):
            raise ConflictError(
                f"'{way[-1]}' cannot go under '{way[0]}': that would close the cycle"
                f" {' -> '.join([way[-1], *way])}.",
                received=way[0],
                fix=f"First take '{way[-2]}' from under '{way[-1]}'." if len(way) > 1 else None,
            )
    loading.prepare_for_loading(connection)
    classes.set_parents(connection, class_id, parent_ids)


def _find(connection: Connection, kind: Kind, name: str) -> int:
    return find_class(connection, unicodedata.normalize("NFC", name.strip()), kind, exactly=True)


def _refuse_taken(
    connection: Connection, kind: Kind, name: str, owner_id: int | None = None
) -> None:
    if classes.id_of(connection, kind, name, owner_id) is not None:
        raise ConflictError(
            f"There is already a {kind} named '{name}'.", received=name, fix="Choose another name."
        )


def _refuse_builtin(row: Row[Any], action: str) -> None:
    if row.is_builtin:
        raise ConflictError(
            f"'{row.name}' is a built-in category, so it cannot be {action}.",
            received=row.name,
            fix="Make a category of your own; it may go under this one.",
        )
