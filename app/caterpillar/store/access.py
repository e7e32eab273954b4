"""Conditions for what a connection's viewer sees, and checks of what it may change.

What is hidden is not found. Only what is visible is ever refused as someone else's.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import ForbiddenError
from caterpillar.store.literals import ids_sql
from caterpillar.store.viewer import viewer_of

ACTING = "(SELECT acting_account())"
VISIBLE_CORPORA = "CAST((SELECT visible_corpora()) AS integer[])"


def owned_sql(connection: Connection, table: str) -> str:
    """For a table with `owner_id` whose rows only their owner and admins see."""
    viewer = viewer_of(connection)
    return "true" if viewer.is_admin else f"{table}.owner_id = {viewer.id}"


def visible_unit_sql(connection: Connection, unit_id: str) -> str:
    """For looking at a few units. `scope.visible_scope` is for many."""
    if viewer_of(connection).is_admin:
        return "true"
    return f"EXISTS (SELECT FROM visible_unit seen WHERE seen.id = {unit_id} OFFSET 0)"


def visible_run_sql(connection: Connection, run: str) -> str:
    """For a row of analysis_run_view. A segmentation is visible if it is shared whole."""
    if viewer_of(connection).is_admin:
        return "true"
    return f"""EXISTS (
        SELECT FROM sound_file seen WHERE seen.id = {run}.base_file_id AND (
            {owned_sql(connection, "seen")} OR {run}.component <> 'segmentation' OR EXISTS (
                SELECT FROM unit whole JOIN is_in ON is_in.unit_id = whole.id
                WHERE whole.base_file_id = seen.id AND whole.type = 'representant'
                  AND is_in.descriptor_id = ANY ({VISIBLE_CORPORA})
                  AND coalesce(is_in.analysis_run_id = {run}.id, NOT {run}.is_on_demand)
            )
        )
    )"""


def may_change(connection: Connection, row: Row[Any]) -> bool:
    viewer = viewer_of(connection)
    return viewer.is_admin or row.owner_id == viewer.id


def require_own(connection: Connection, row: Row[Any], noun: str) -> None:
    """`row` has `name` and `owner_id`, and is known to be visible."""
    if may_change(connection, row):
        return
    if row.owner_id is None:
        raise ForbiddenError(
            f"The {noun} '{row.name}' is built in, so only an admin may change it.",
            received=row.name,
            fix=f"Make a {noun} of your own.",
        )
    raise ForbiddenError(
        f"The {noun} '{row.name}' belongs to another account, so you may only read it.",
        received=row.name,
        fix="Ask its owner or an admin.",
    )


def require_own_units(connection: Connection, unit_ids: Sequence[int]) -> None:
    """They are known to be visible."""
    if viewer_of(connection).is_admin:
        return
    query = f"""
        SELECT name, owner_id FROM base_file WHERE NOT {owned_sql(connection, "base_file")}
        AND id IN (SELECT base_file_id FROM unit WHERE id = ANY ({ids_sql(unit_ids)})) LIMIT 1
    """
    for sound in connection.execute(text(query)).all():
        require_own(connection, sound, "sound")
