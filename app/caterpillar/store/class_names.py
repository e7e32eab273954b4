"""How corpora are named among accounts: one's own as NAME, and anyone's as OWNER/NAME."""

from collections.abc import Iterable

from sqlalchemy import Connection, text

from caterpillar.errors import NotFoundError
from caterpillar.store.literals import text_sql


def named_sql(names: Iterable[str]) -> str:
    """A condition on the view `corpus`."""
    listed = ", ".join(map(text_sql, names))
    return f"(name IN ({listed}) OR (kind = 'corpus' AND owner || '/' || own_name IN ({listed})))"


def stored_name(connection: Connection, kind: str, name: str, owner_id: int | None = None) -> str:
    """A new name without its `OWNER/`, which must be the owner's: by default the viewer's."""
    prefix, _, rest = name.partition("/")
    if kind != "corpus" or not rest.strip():
        return name
    query = text("SELECT id = coalesce(:owner, acting_account()) FROM account WHERE name = :name")
    is_owners = connection.scalar(query, {"owner": owner_id, "name": prefix})
    if is_owners is False:
        raise NotFoundError(
            f"Only {prefix} can make a corpus named '{name}'.",
            received=name,
            fix=f"Leave out '{prefix}/'.",
        )
    return rest if is_owners else name
