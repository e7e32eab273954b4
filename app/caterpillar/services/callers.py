"""Who is calling, whether they call too often, and a browser's signing in and out."""

import ipaddress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection, Row

from caterpillar.errors import InvalidInputError, NotSignedInError, TooManyError
from caterpillar.services.context import Context
from caterpillar.services.tokens import NewToken, issue_token
from caterpillar.store import accounts, limits, shares, tokens
from caterpillar.store.viewer import KEEPER, NOBODY, Viewer

SIGN_IN_LIFETIME = timedelta(days=30)


@dataclass(frozen=True)
class Credentials:
    address: str
    is_forwarded: bool
    """A proxy on this machine makes anyone's request come from loopback."""
    bearer: str | None = field(default=None, repr=False)
    cookie: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Caller:
    viewer: Viewer
    token: Row[Any] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Standing:
    """What a viewer is, and how much of its quotas it uses. None is no quota."""

    account: str | None
    role: str
    has_accounts: bool
    stored_bytes: int
    quota_bytes: int | None
    active_jobs: int
    quota_jobs: int | None


def admit(context: Context, credentials: Credentials) -> Caller:
    """Counts the request. A stale cookie is as none, so that public corpora stay open."""
    with context.engine.begin() as connection:
        caller = _identify(context, connection, credentials)
        refusal = _count(context, connection, caller.viewer, credentials.address)
    if refusal:
        raise refusal
    if caller.viewer == NOBODY and credentials.bearer is not None:
        raise NotSignedInError(
            "The token is not valid here: it is mistyped, revoked or expired.",
            fix="Check CATERPILLAR_TOKEN, or have one made with `caterpillar token create`.",
        )
    return caller


def rights_of(context: Context, credentials: Credentials) -> set[object]:
    """All that it is admitted as and to. A socket ends when any of this is lost."""
    with context.engine.begin() as connection:
        viewer = _identify(context, connection, credentials).viewer
    if viewer.is_admin:
        return {(viewer.id, viewer.role)}
    with context.for_viewer(viewer).engine.connect() as connection:
        return {(viewer.id, viewer.role), *shares.borrowed_corpora(connection)}


def standing_of(context: Context) -> Standing:
    viewer = context.viewer
    with context.engine.connect() as connection:
        return Standing(
            None if viewer == NOBODY else accounts.get_account(connection, None).name,
            viewer.role,
            accounts.has_accounts(connection),
            limits.stored_bytes(connection),
            viewer.most_bytes or None,
            limits.active_jobs(connection),
            viewer.most_jobs or None,
        )


def sign_in(context: Context, caller: Caller) -> NewToken:
    """A secret for a cookie. It ends with the token that the caller came with."""
    if (token := caller.token) is None:
        raise InvalidInputError("The server has no accounts, so nobody needs to sign in.")
    with context.engine.begin() as connection:
        parent_id = token.parent_id or token.id
        return issue_token(connection, token.account_id, "browser", SIGN_IN_LIFETIME, parent_id)


def sign_out(context: Context, caller: Caller) -> None:
    if caller.token is not None and caller.token.parent_id is not None:
        with context.engine.begin() as connection:
            tokens.delete_token(connection, caller.token.id)


def counted_as(viewer: Viewer, address: str) -> str:
    """Whose share a request comes out of."""
    return f"address {_network(address)}" if viewer == NOBODY else f"account {viewer.id}"


def _identify(context: Context, connection: Connection, credentials: Credentials) -> Caller:
    secret = credentials.cookie if credentials.bearer is None else credentials.bearer
    if secret and (token := tokens.use_token(connection, secret)):
        return Caller(context.viewer_for(token.account_id, token.account, token.role), token)
    address = _parsed(credentials.address)
    is_local = address is not None and address.is_loopback and not credentials.is_forwarded
    if is_local and not accounts.has_accounts(connection):
        return Caller(KEEPER)
    return Caller(NOBODY)


def _count(
    context: Context, connection: Connection, viewer: Viewer, address: str
) -> TooManyError | None:
    if viewer == NOBODY:
        setting, most = "ANONYMOUS_RATE_LIMIT", context.settings.anonymous_rate_limit
    else:
        setting, most = "RATE_LIMIT", context.settings.rate_limit
    if viewer.is_admin or not most:
        return None
    counted = limits.count_request(connection, counted_as(viewer, address))
    if counted.requests <= most:
        return None
    return TooManyError(
        f"You have made more than {most:,} requests in this minute.",
        allowed={"most": most},
        fix=f"Wait {counted.seconds} s, or ask for a higher CATERPILLAR_{setting}.",
    ).retry_in(counted.seconds)


def _parsed(address: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        return None
    return getattr(parsed, "ipv4_mapped", None) or parsed


def _network(address: str) -> str:
    """One IPv6 machine has a whole /64 to call from."""
    parsed = _parsed(address)
    if isinstance(parsed, ipaddress.IPv6Address):
        return f"{int(parsed) >> 64:x}"
    return str(parsed or "unknown")
