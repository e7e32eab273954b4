"""With whom a corpus is shared."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.store.access import ACTING


def visibility_sql(corpus_id: str) -> str:
    """`public`, `shared` or `private`, counting what its ancestors pass down."""
    above = f"SELECT parent_id FROM is_a WHERE child_id = {corpus_id}"
    return f"""CASE
        WHEN EXISTS (SELECT FROM descriptor WHERE is_public AND id IN ({above})) THEN 'public'
        WHEN EXISTS (SELECT FROM corpus_share share WHERE share.corpus_id IN ({above}))
            THEN 'shared'
        ELSE 'private'
    END"""


def read_sharing(connection: Connection, corpus_id: int) -> Row[Any]:
    query = text(f"""
        SELECT is_public AS public, {visibility_sql(":id")} AS visibility,
               ARRAY(SELECT account.name FROM corpus_share JOIN account ON account.id = account_id
                     WHERE corpus_id = :id ORDER BY 1) AS accounts,
               ARRAY(SELECT above.name FROM is_a JOIN corpus above ON above.id = parent_id
                     WHERE child_id = :id AND parent_id <> :id AND (
                         above.is_public OR above.id IN (SELECT corpus_id FROM corpus_share)
                     ) ORDER BY 1) AS shared_through
        FROM descriptor WHERE id = :id
    """)
    return connection.execute(query, {"id": corpus_id}).one()


def write_sharing(
    connection: Connection, corpus_id: int, account_ids: Sequence[int], *, is_public: bool
) -> None:
    connection.execute(
        text("""
            UPDATE descriptor SET is_public = :is_public WHERE id = :id;
            DELETE FROM corpus_share WHERE corpus_id = :id;
            INSERT INTO corpus_share (corpus_id, account_id)
            SELECT :id, id FROM account WHERE id = ANY (CAST(:accounts AS integer[]))
        """),
        {"id": corpus_id, "is_public": is_public, "accounts": list(account_ids)},
    )


def borrowed_corpora(connection: Connection) -> set[int]:
    """Other accounts' corpora that are open to the viewer."""
    return set(connection.scalars(text(f"SELECT id FROM corpus_only WHERE owner_id <> {ACTING}")))
