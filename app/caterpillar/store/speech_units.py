"""Stores what is known of a recording's speech units, each kind in one statement."""

import json
from collections.abc import Mapping, Sequence

from sqlalchemy import Connection, text

from caterpillar.speech.voice.categories import CATEGORY_PARENTS, ROOT_CATEGORY
from caterpillar.store.given_values import Given


def seed_phone_categories(connection: Connection) -> None:
    """Add those that are missing."""
    known = set(
        connection.scalars(
            text("SELECT name FROM descriptor WHERE kind = 'category' AND is_builtin")
        )
    )
    missing = [name for name in (ROOT_CATEGORY, *CATEGORY_PARENTS) if name not in known]
    if not missing:
        return
    connection.execute(
        text("""
            INSERT INTO descriptor (name, kind, is_builtin, is_root, description)
            SELECT name, 'category', true, name = :root,
                   CASE WHEN name = :root THEN 'The classes of phones in the IPA.' ELSE '' END
            FROM unnest(:names) name;
            INSERT INTO is_a (child_id, parent_id)
            SELECT child.id, parent.id FROM unnest(:names, :parents) link (child, parent)
            JOIN descriptor child ON child.name = link.child
            JOIN descriptor parent ON parent.name = link.parent
            WHERE child.is_builtin AND parent.is_builtin
              AND child.kind = 'category' AND parent.kind = 'category'
        """),
        {
            "root": ROOT_CATEGORY,
            "names": missing,
            "parents": [CATEGORY_PARENTS.get(name, "") for name in missing],
        },
    )


def put_in_categories(connection: Connection, members: Mapping[str, Sequence[int]]) -> None:
    """By the names of built-in categories, the ids of new units."""
    connection.execute(
        text("""
            INSERT INTO is_in (unit_id, descriptor_id)
            SELECT json_array_elements_text(value)::bigint, id FROM json_each(:members)
            JOIN descriptor ON name = key AND kind = 'category' AND is_builtin
        """),
        {"members": json.dumps(members)},
    )


def take_out_of_categories(connection: Connection, run_id: int) -> None:
    """The phones of a segmentation, out of the IPA classes."""
    connection.execute(
        text("""
            DELETE FROM is_in USING unit, descriptor
            WHERE unit.id = unit_id AND unit.analysis_run_id = :run AND type = 'phone'
              AND descriptor.id = descriptor_id AND is_builtin AND name = ANY (:names)
        """),
        {"run": run_id, "names": list(CATEGORY_PARENTS)},
    )


def forget_given(
    connection: Connection, descriptor_id: int, run_id: int, replaced: Sequence[Given]
) -> None:
    connection.execute(
        text("""
            DELETE FROM given_value WHERE unit_id = ANY (:units)
            AND (descriptor_id, analysis_run_id) = (:descriptor, :run)
        """),
        {"units": [item.unit_id for item in replaced], "descriptor": descriptor_id, "run": run_id},
    )
