"""Finds out who is calling, before a request's body is read."""

from urllib.parse import urlsplit

from fastapi.concurrency import run_in_threadpool
from sqlalchemy.exc import OperationalError
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from caterpillar.api.problems import error_response, explain_failure
from caterpillar.api.rules import require_role
from caterpillar.errors import CaterpillarError
from caterpillar.services.callers import Caller, Credentials, admit
from caterpillar.services.context import Context
from caterpillar.store.limits import over_quota
from caterpillar.store.viewer import KEEPER, NOBODY

SOCKET_PROTOCOL = "bearer"
"""A web page cannot give a socket headers, so it offers the subprotocols `bearer` and a token."""
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip")
_SAME_FOR_ALL = ("", "web", "health", "docs", "openapi.json", "static-offline-docs")


class Admission:
    """Sets the connection's `state.caller`, and its `state.credentials` if those were checked."""

    def __init__(self, app: ASGIApp, context: Context, is_private: bool) -> None:
        self._app, self._context, self._is_private = app, context, is_private

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            connection = HTTPConnection(scope)
            try:
                caller = connection.state.caller = await self._caller(connection)
            except (CaterpillarError, OperationalError) as error:
                return await error_response(explain_failure(error))(scope, receive, send)
            if caller.viewer != KEEPER:
                send = _not_for_shared_caches(send)
        return await self._app(scope, receive, send)

    async def _caller(self, connection: HTTPConnection) -> Caller:
        if self._is_private:
            return Caller(KEEPER)
        if connection.scope["path"].removeprefix("/").partition("/")[0] in _SAME_FOR_ALL:
            return Caller(NOBODY)
        credentials = connection.state.credentials = _credentials(connection)
        caller = await run_in_threadpool(admit, self._context, credentials)
        if connection.scope.get("method") in ("POST", "PUT", "PATCH"):
            require_role(caller.viewer, "reader")
        length, most = connection.headers.get("content-length", ""), caller.viewer.most_bytes
        if most and length.isdecimal() and int(length) > most:
            raise over_quota(int(length), most)
        return caller


def cookie_name(connection: HTTPConnection) -> str:
    """With the port, since a browser shares its cookies among the servers of one host."""
    port = connection.headers.get("host", "").rpartition(":")[2]
    return f"caterpillar_{port}" if port.isdecimal() else "caterpillar"


def _credentials(connection: HTTPConnection) -> Credentials:
    scheme, _, secret = connection.headers.get("authorization", "").strip().partition(" ")
    bearer = secret.strip() if scheme.lower() == "bearer" else None
    protocols = list(connection.scope.get("subprotocols", ()))
    if len(protocols) == 2 and protocols[0] == SOCKET_PROTOCOL:
        bearer = protocols[1]
    cookie = connection.cookies.get(cookie_name(connection)) if _is_own_page(connection) else None
    address = connection.client.host if connection.client else ""
    is_forwarded = any(name in connection.headers for name in _PROXY_HEADERS)
    return Credentials(address, is_forwarded, bearer, cookie)


def _is_own_page(connection: HTTPConnection) -> bool:
    """SameSite lets a cookie through from other ports and subdomains, and this does not."""
    headers = connection.headers
    origin = headers.get("origin")
    is_own = origin is None or urlsplit(origin).netloc.lower() == headers.get("host", "").lower()
    return is_own and headers.get("sec-fetch-site", "none") in ("same-origin", "none")


def _not_for_shared_caches(send: Send) -> Send:
    async def marking(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).setdefault("Cache-Control", "private, no-cache")
        await send(message)

    return marking
