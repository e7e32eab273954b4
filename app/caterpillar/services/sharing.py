"""Who may read a corpus. Only its owner and admins see or change that."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Row

from caterpillar.services.context import Context
from caterpillar.store import accounts, classes, shares


def get_sharing(context: Context, corpus_id: int) -> Row[Any]:
    with context.engine.connect() as connection:
        classes.get_class(connection, "corpus", corpus_id, to_change=True)
        return shares.read_sharing(connection, corpus_id)


def set_sharing(
    context: Context, corpus_id: int, names: Sequence[str], *, is_public: bool
) -> Row[Any]:
    """In place of what held before."""
    with context.engine.begin() as connection:
        classes.lock_hierarchy(connection, shared=True)
        corpus = classes.get_class(connection, "corpus", corpus_id, to_change=True)
        ids = {accounts.find_account(connection, name).id for name in names} - {corpus.owner_id}
        shares.write_sharing(connection, corpus_id, sorted(ids), is_public=is_public)
        return shares.read_sharing(connection, corpus_id)
