"""Refuses what a web page from elsewhere could make a browser send to a local server."""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from caterpillar.api.problems import problem_response
from caterpillar.errors import ForbiddenError


class OriginGuard:
    """Checks Host, against DNS rebinding, and Origin, against cross-site requests."""

    def __init__(
        self, app: ASGIApp, allowed_hosts: Collection[str], allowed_origins: Collection[str]
    ) -> None:
        self._app = app
        self._hosts = {host.lower() for host in allowed_hosts}
        self._origins = {origin.lower().rstrip("/") for origin in allowed_origins}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        if refusal is None:
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await problem_response(refusal.problem())(scope, receive, send)

    def _refusal(self, scope: Scope) -> ForbiddenError | None:
        headers, (own_address, _) = Headers(scope=scope), scope.get("server") or (None, None)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        name = _host_name(host)
        # An address, unlike a name, cannot be made to point elsewhere.
        if not (_is_loopback(name) or name == own_address or {host, name} & self._hosts):
            return ForbiddenError(
                "The Host header names another server.",
                received=host,
                allowed=["localhost", "127.0.0.1", "[::1]", *sorted(self._hosts)],
                fix="Add the name to CATERPILLAR_ALLOWED_HOSTS if it is this server's.",
            )
        own = {f"http://{host}", f"https://{host}"}
        if origin is not None and origin.lower() not in own | self._origins:
            return ForbiddenError(
                "The request comes from a page of another origin.",
                received=origin,
                allowed=[f"http://{host}", *sorted(self._origins)],
                fix="Add the origin to CATERPILLAR_ALLOWED_ORIGINS if you trust it.",
            )
        return None


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _is_loopback(name: str) -> bool:
    try:
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False
