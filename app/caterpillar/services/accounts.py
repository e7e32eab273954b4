"""Adding, changing and deleting accounts. An admin always remains."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import ConflictError, InvalidInputError
from caterpillar.services.context import Context
from caterpillar.services.tokens import NewToken, issue_token
from caterpillar.store import accounts, tokens
from caterpillar.store.classes import lock_hierarchy

FIRST_ADMIN = "caterpillar account add NAME --role admin"
_NAME = re.compile(r"[a-z0-9][a-z0-9._-]{0,39}")


@dataclass(frozen=True)
class NewAccount:
    account: Row[Any]
    token: NewToken


def has_accounts(context: Context) -> bool:
    """If so, one of them is an admin."""
    with context.engine.connect() as connection:
        return accounts.has_accounts(connection)


def list_accounts(context: Context) -> Sequence[Row[Any]]:
    with context.engine.connect() as connection:
        return accounts.list_accounts(connection)


def add_account(context: Context, name: str, role: str) -> NewAccount:
    """With a token, since the first admin would otherwise be locked out at once."""
    with context.engine.begin() as connection:
        accounts.lock_accounts(connection)
        if role != "admin" and not accounts.has_accounts(connection):
            raise ConflictError(
                "The first account must be an admin. All that is stored becomes its own.",
                received=role,
                allowed=["admin"],
                fix=f"Run `{FIRST_ADMIN}` first.",
            )
        account_id = accounts.insert_account(connection, _free_name(connection, name), role)
        token = issue_token(connection, account_id, "first")
        return NewAccount(accounts.get_account(connection, account_id), token)


def change_account(context: Context, current: str, name: str | None, role: str | None) -> Row[Any]:
    """What is None stays."""
    with context.engine.begin() as connection:
        accounts.lock_accounts(connection)
        old = accounts.find_account(connection, current)
        if role not in (None, "admin"):
            _keep_an_admin(connection, old, "Make another account an admin first.")
        is_renamed = name is not None and name.strip().lower() != old.name
        new_name = _free_name(connection, name or "") if is_renamed else old.name
        accounts.update_account(connection, old.id, new_name, role or old.role)
        return accounts.get_account(connection, old.id)


def delete_account(context: Context, name: str, heir: str | None, *, last: bool) -> str | None:
    """Gives the heir, who is the caller by default. `last` allows a return to no accounts."""
    with context.engine.begin() as connection:
        accounts.lock_accounts(connection)
        account = accounts.find_account(connection, name)
        if len(accounts.list_accounts(connection)) > 1:
            _keep_an_admin(connection, account, "Make another account an admin first.")
        elif last:
            tokens.delete_tokens_of(connection, account.id)
            accounts.update_account(connection, account.id, None, "admin")
            return None
        else:
            fix = "To let anyone on this machine in without a token again, say `last` (--last)."
            _keep_an_admin(connection, account, fix)
        successor = _heir(connection, account, heir)
        # Committed apart: a worker reports progress while it holds locks that deleting waits for.
        with context.engine.begin() as apart:
            accounts.cancel_jobs_of(apart, account.id)
        lock_hierarchy(connection, shared=True)
        accounts.delete_account(connection, account, successor.id)
        return str(successor.name)


def _heir(connection: Connection, account: Row[Any], name: str | None) -> Row[Any]:
    heir = (
        accounts.find_account(connection, name) if name else accounts.get_account(connection, None)
    )
    if heir.id == account.id:
        raise InvalidInputError(
            f"Another account must take over what '{account.name}' owns.",
            fix="Name it as the heir (--heir).",
        )
    return heir


def _keep_an_admin(connection: Connection, leaving: Row[Any], fix: str) -> None:
    admins = [row.id for row in accounts.list_accounts(connection) if row.role == "admin"]
    if admins == [leaving.id]:
        raise ConflictError(f"'{leaving.name}' is the last admin.", received=leaving.name, fix=fix)


def _free_name(connection: Connection, given: str) -> str:
    name = given.strip().lower()
    if not _NAME.fullmatch(name):
        raise InvalidInputError(
            f"{given!a} cannot name an account.",
            fix="Use up to 40 of a-z, 0-9, '.', '_' and '-', and begin with a letter or a digit.",
        )
    if accounts.account_named(connection, name):
        raise ConflictError(
            f"There is already an account named '{name}'.", received=given, fix="Choose another."
        )
    return name
