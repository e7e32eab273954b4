"""Rows of corpora and categories, together called classes, and their hierarchy."""

from collections.abc import Sequence
from typing import Any, Literal

from sqlalchemy import Connection, Row, text

from caterpillar.errors import NotFoundError
from caterpillar.store.access import ACTING, owned_sql, require_own
from caterpillar.store.literals import text_sql
from caterpillar.store.shares import visibility_sql

Kind = Literal["corpus", "category"]

_DESCRIBED = f"""
    WITH seen AS MATERIALIZED (TABLE corpus)
    SELECT class.*, summary.file_count AS sound_count, summary.unit_count, summary.duration,
           sees_all() OR class.owner_id IS NOT DISTINCT FROM acting_account() AS is_yours,
           CASE WHEN class.kind = 'corpus' THEN {visibility_sql("class.id")} END AS visibility,
           ARRAY(SELECT DISTINCT name FROM is_a JOIN seen ON seen.id = parent_id
                 WHERE child_id = class.id AND is_a.kind = 'given' ORDER BY 1) AS parents,
           ARRAY(SELECT DISTINCT name FROM is_a JOIN seen ON seen.id = child_id
                 WHERE parent_id = class.id AND is_a.kind = 'given' ORDER BY 1) AS children
    FROM corpus_summary summary JOIN seen class ON class.id = corpus_id
    WHERE corpus_id = ANY (CAST(:ids AS integer[]))
    ORDER BY class.id
"""


def lock_hierarchy(connection: Connection, *, shared: bool) -> None:
    """The triggers' lock, taken before any row lock so that the two cannot cross."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    connection.execute(text(f"SELECT {function}(hashtext('caterpillar.is_a'))"))


def get_class(
    connection: Connection, kind: Kind, class_id: int, *, to_change: bool = False
) -> Row[Any]:
    query = text("SELECT * FROM corpus WHERE kind = :kind AND id = :id")
    row = connection.execute(query, {"kind": kind, "id": class_id}).first()
    if row is None:
        raise NotFoundError(f"There is no {kind} {class_id}.", received=class_id)
    if to_change:
        require_own(connection, row, kind)
    return row


def describe_class(connection: Connection, class_id: int) -> Row[Any]:
    """With its parents, children and size."""
    return connection.execute(text(_DESCRIBED), {"ids": [class_id]}).one()


def list_classes(
    connection: Connection, kind: Kind, under_id: int | None, after_id: int, count: int
) -> Sequence[Row[Any]]:
    """`under_id` keeps that class and its descendants."""
    page = text("""
        SELECT id FROM corpus WHERE kind = :kind AND id > :after
        AND (:under IS NULL OR id IN (SELECT child_id FROM is_a WHERE parent_id = :under))
        ORDER BY id LIMIT :count
    """)
    values = {"kind": kind, "under": under_id, "after": after_id, "count": count}
    ids = list(connection.scalars(page, values))
    return connection.execute(text(_DESCRIBED), {"ids": ids}).all()


def id_of(connection: Connection, kind: Kind, name: str, owner_id: int | None = None) -> int | None:
    """Among the built-in ones and the owner's: by default the viewer's."""
    query = text(f"""
        SELECT id FROM descriptor WHERE kind = :kind AND name = {text_sql(name)}
        AND (is_builtin OR owner_id = coalesce(:owner, {ACTING}))
    """)
    found: int | None = connection.scalar(query, {"kind": kind, "owner": owner_id})
    return found


def update_class(connection: Connection, class_id: int, name: str, description: str) -> None:
    connection.execute(
        text("UPDATE descriptor SET name = :name, description = :description WHERE id = :id"),
        {"id": class_id, "name": name, "description": description},
    )


def way_up(connection: Connection, child_id: int, ancestor_id: int) -> list[str]:
    """The names on a shortest way from a class to its ancestor, both included; [] if none."""
    query = text("""
        WITH RECURSIVE way (id, remaining) AS (
            SELECT child_id, distance FROM is_a WHERE (child_id, parent_id) = (:child, :ancestor)
            UNION ALL
            SELECT step.* FROM way, LATERAL (
                SELECT rest.child_id, rest.distance
                FROM is_a link JOIN is_a rest ON rest.child_id = link.parent_id
                WHERE link.child_id = way.id AND link.kind = 'given' AND rest.parent_id = :ancestor
                ORDER BY rest.distance, rest.child_id LIMIT 1
            ) step
        )
        SELECT name FROM way JOIN corpus USING (id) ORDER BY remaining DESC
    """)
    return list(connection.scalars(query, {"child": child_id, "ancestor": ancestor_id}))


def set_parents(connection: Connection, class_id: int, parent_ids: Sequence[int]) -> None:
    """Links are added first, so that a membership that stays is never taken away meanwhile."""
    values = {"id": class_id, "parents": list(parent_ids)}
    for statement in (
        "INSERT INTO is_a (child_id, parent_id) SELECT :id, unnest(CAST(:parents AS integer[]))"
        " EXCEPT SELECT child_id, parent_id FROM is_a WHERE child_id = :id AND kind = 'given'",
        "DELETE FROM is_a WHERE child_id = :id AND kind = 'given' AND parent_id <> ALL (:parents)",
    ):
        connection.execute(text(statement), values)


def parents_below(connection: Connection, class_id: int) -> dict[int, set[int]]:
    """The parents of each descendant that a user made."""
    query = text("""
        SELECT below.child_id, array_agg(link.parent_id) FROM is_a below
        JOIN corpus ON corpus.id = below.child_id AND NOT is_builtin
        JOIN is_a link ON link.child_id = below.child_id AND link.kind = 'given'
        WHERE below.parent_id = :id AND below.kind <> 'self' GROUP BY below.child_id
    """)
    return {child: set(parents) for child, parents in connection.execute(query, {"id": class_id})}


def sounds_only_in(connection: Connection, corpus_ids: Sequence[int]) -> list[int]:
    """Sounds that were put whole into these corpora, and of which no other corpus was given any."""
    query = text(f"""
        SELECT DISTINCT base_file_id FROM direct_corpus_files JOIN base_file ON id = base_file_id
        WHERE corpus_id = ANY (:ids) AND {owned_sql(connection, "base_file")}
        EXCEPT
        SELECT unit.base_file_id FROM is_in JOIN unit ON unit.id = is_in.unit_id
        JOIN descriptor ON descriptor.id = descriptor_id AND kind = 'corpus'
        WHERE descriptor_id <> ALL (:ids)
    """)
    return sorted(connection.scalars(query, {"ids": list(corpus_ids)}))


def delete_classes(connection: Connection, class_ids: Sequence[int]) -> None:
    """Links go first: the triggers must not meet a half-deleted class."""
    values = {"ids": list(class_ids)}
    for statement in (
        "DELETE FROM is_in WHERE descriptor_id = ANY (:ids)",
        "DELETE FROM is_a WHERE kind = 'given' AND ARRAY[child_id, parent_id] && :ids",
        "DELETE FROM descriptor WHERE id = ANY (:ids)",
    ):
        connection.execute(text(statement), values)
