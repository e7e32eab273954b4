"""Making, listing and revoking tokens."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import ConflictError, ForbiddenError
from caterpillar.services.context import Context
from caterpillar.services.names import class_name
from caterpillar.store import accounts, tokens
from caterpillar.store.viewer import viewer_of

# It lets people and scanners know a secret when they see one.
PREFIX = "caterpillar_"


@dataclass(frozen=True)
class NewToken:
    record: Row[Any]
    secret: str = field(repr=False)


def issue_token(
    connection: Connection,
    account_id: int,
    name: str,
    lifetime: timedelta | None = None,
    parent_id: int | None = None,
) -> NewToken:
    secret = PREFIX + secrets.token_urlsafe(32)
    record = tokens.insert_token(connection, account_id, name, secret, lifetime, parent_id)
    return NewToken(record, secret)


def create_token(context: Context, name: str, account: str | None, days: float | None) -> NewToken:
    """Without `days` it never expires."""
    lifetime = None if days is None else timedelta(days=days)
    with context.engine.begin() as connection:
        holder_id = _holder(connection, account)
        return issue_token(connection, holder_id, class_name(name, "token"), lifetime)


def list_tokens(
    context: Context, account: str | None, after_id: int, count: int
) -> Sequence[Row[Any]]:
    with context.engine.connect() as connection:
        return tokens.list_tokens(connection, _holder(connection, account), after_id, count)


def revoke_token(context: Context, token_id: int) -> None:
    """Browsers that signed in with it are signed out."""
    with context.engine.begin() as connection:
        tokens.delete_token(connection, token_id)


def _holder(connection: Connection, name: str | None) -> int:
    viewer = viewer_of(connection)
    if name is None:
        holder = accounts.get_account(connection, None)
    else:
        holder = accounts.find_account(connection, name)
    if holder.name is None:
        raise ConflictError(
            "The server has no accounts, so it needs no tokens.",
            fix="Make the first with `caterpillar account add NAME --role admin`.",
        )
    if not viewer.is_admin and holder.id != viewer.id:
        raise ForbiddenError("Only an admin may handle another account's tokens.", received=name)
    return int(holder.id)
