"""Rows of tokens. A secret is stored only as its hash."""

import hashlib
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, Row, text

from caterpillar.errors import NotFoundError
from caterpillar.store.viewer import viewer_of

_DESCRIBED = """
    SELECT token.*, account.name AS account, account.role
    FROM token JOIN account ON account.id = account_id
"""


def insert_token(
    connection: Connection,
    account_id: int,
    name: str,
    secret: str,
    lifetime: timedelta | None,
    parent_id: int | None = None,
) -> Row[Any]:
    """It never outlives its parent."""
    connection.execute(text("DELETE FROM token WHERE parent_id > 0 AND expires_at < now()"))
    token_id = connection.scalar(
        text("""
            INSERT INTO token (account_id, name, secret_hash, parent_id, expires_at)
            VALUES (:account, :name, :hash, :parent, least(
                now() + CAST(:lifetime AS interval),
                (SELECT expires_at FROM token WHERE id = :parent)
            )) RETURNING id
        """),
        {
            "account": account_id,
            "name": name,
            "hash": _hashed(secret),
            "parent": parent_id,
            "lifetime": lifetime,
        },
    )
    return connection.execute(text(f"{_DESCRIBED} WHERE token.id = :id"), {"id": token_id}).one()


def use_token(connection: Connection, secret: str) -> Row[Any] | None:
    """The valid token with this secret, with its `account` and `role`."""
    query = text(f"""
        WITH found AS (
            {_DESCRIBED} WHERE secret_hash = :hash AND coalesce(expires_at > now(), true)
        ), noted AS (
            UPDATE token SET last_used_at = now() WHERE id IN (
                SELECT id FROM token
                WHERE id IN (SELECT unnest(ARRAY[id, parent_id]) FROM found)
                  AND coalesce(last_used_at < now() - interval '1 minute', true)
                FOR NO KEY UPDATE SKIP LOCKED
            )
        )
        TABLE found
    """)
    return connection.execute(query, {"hash": _hashed(secret)}).first()


def list_tokens(
    connection: Connection, account_id: int, after_id: int, count: int
) -> Sequence[Row[Any]]:
    """Without browsers' cookies."""
    query = text(f"""
        {_DESCRIBED} WHERE account_id = :account AND parent_id IS NULL AND token.id > :after
        ORDER BY token.id LIMIT :count
    """)
    values = {"account": account_id, "after": after_id, "count": count}
    return connection.execute(query, values).all()


def delete_token(connection: Connection, token_id: int) -> None:
    viewer = viewer_of(connection)
    query = text("DELETE FROM token WHERE id = :id AND (:is_admin OR account_id = :viewer)")
    values = {"id": token_id, "is_admin": viewer.is_admin, "viewer": viewer.id}
    if not connection.execute(query, values).rowcount:
        raise NotFoundError(
            f"There is no token {token_id}.", received=token_id, fix="GET /v1/tokens lists them."
        )


def delete_tokens_of(connection: Connection, account_id: int) -> None:
    connection.execute(text("DELETE FROM token WHERE account_id = :id"), {"id": account_id})


def _hashed(secret: str) -> str:
    # A secret has 256 random bits, so it needs neither a salt nor a slow hash.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
