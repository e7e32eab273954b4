"""Rows of accounts, and the handing over of what one owns."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import NotFoundError, did_you_mean
from caterpillar.store.literals import text_sql
from caterpillar.store.models import Model

OWNED_TABLES = sorted(
    name for name, table in Model.metadata.tables.items() if "owner_id" in table.c
)
# For each table whose names are unique per owner, what makes two rows rivals for a name.
_RIVALS = {
    "descriptor": "rival.kind = mine.kind AND mine.kind <> 'feature'",
    "model": "true",
    "preset": "true",
}


def lock_accounts(connection: Connection) -> None:
    """One change at a time, or two admins could each remove the other."""
    connection.execute(text("SELECT pg_advisory_xact_lock(hashtext('caterpillar.accounts'))"))


def has_accounts(connection: Connection) -> bool:
    return bool(connection.scalar(text("SELECT EXISTS (SELECT FROM account WHERE name <> '')")))


def list_accounts(connection: Connection) -> Sequence[Row[Any]]:
    return connection.execute(text("SELECT * FROM account WHERE name <> '' ORDER BY id")).all()


def get_account(connection: Connection, account_id: int | None) -> Row[Any]:
    """By default the one that the connection acts for."""
    query = text("SELECT * FROM account WHERE id = coalesce(:id, acting_account())")
    if (row := connection.execute(query, {"id": account_id}).first()) is None:
        raise NotFoundError("The account has been deleted.")
    return row


def account_named(connection: Connection, name: str) -> Row[Any] | None:
    return connection.execute(text(f"SELECT * FROM account WHERE name = {text_sql(name)}")).first()


def find_account(connection: Connection, name: str) -> Row[Any]:
    if (row := account_named(connection, name.strip().lower())) is None:
        known = sorted(account.name for account in list_accounts(connection))
        raise NotFoundError(
            f"There is no account named '{name}'.",
            received=name,
            allowed=known[:50],
            fix=did_you_mean(name, known) or "An admin makes one with `caterpillar account add`.",
        )
    return row


def insert_account(connection: Connection, name: str, role: str) -> int:
    """The first takes the row without a name, and so all that was made before."""
    values = {"name": name, "role": role}
    first = "UPDATE account SET name = :name, created_at = now() WHERE name IS NULL RETURNING id"
    later = "INSERT INTO account (name, role) VALUES (:name, :role) RETURNING id"
    return int(connection.scalar(text(first), values) or connection.scalar(text(later), values))


def update_account(connection: Connection, account_id: int, name: str | None, role: str) -> None:
    query = text("UPDATE account SET name = :name, role = :role WHERE id = :id")
    connection.execute(query, {"id": account_id, "name": name, "role": role})


def cancel_jobs_of(connection: Connection, account_id: int) -> None:
    query = text("""
        UPDATE job SET status = 'cancelled', finished_at = now(), message = 'Its account is gone'
        WHERE owner_id = :id AND status IN ('queued', 'running')
    """)
    connection.execute(query, {"id": account_id})


def delete_account(connection: Connection, account: Row[Any], heir_id: int) -> None:
    """All that it owns goes to the heir. A name that the heir has too gets ' (account)'."""
    values = {"id": account.id, "heir": heir_id, "suffix": f" ({account.name})"}
    connection.execute(text("SELECT FROM account WHERE id = :id FOR UPDATE"), values)
    for table, are_rivals in _RIVALS.items():
        rename = text(f"""
            UPDATE {table} mine SET name = (
                SELECT free FROM generate_series(1, 100) times,
                     LATERAL (SELECT mine.name || repeat(:suffix, times) AS free) candidate
                WHERE NOT EXISTS (
                    SELECT FROM {table} rival
                    WHERE rival.owner_id IN (:id, :heir) AND rival.name = free AND {are_rivals}
                ) ORDER BY times LIMIT 1
            )
            WHERE owner_id = :id AND EXISTS (
                SELECT FROM {table} rival
                WHERE rival.owner_id = :heir AND rival.name = mine.name AND {are_rivals}
            )
        """)
        connection.execute(rename, values)
    for table in OWNED_TABLES:
        connection.execute(
            text(f"UPDATE {table} SET owner_id = :heir WHERE owner_id = :id"), values
        )
    connection.execute(text("DELETE FROM account WHERE id = :id"), values)
