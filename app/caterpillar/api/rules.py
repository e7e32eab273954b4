"""The least role that a route asks for. Each declares one, as in `dependencies=READER`.

A rule only lets a caller in. What they then see and change is decided by their Context.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fastapi import Depends, FastAPI
from fastapi.routing import APIRoute
from starlette.requests import HTTPConnection
from starlette.routing import BaseRoute

from caterpillar.errors import ForbiddenError, NotSignedInError
from caterpillar.store.viewer import NOBODY, Role, Viewer

_TOKEN_SCHEME = {"token": {"type": "http", "scheme": "bearer"}}


@dataclass(frozen=True)
class Rule:
    name: str
    role: Role

    async def __call__(self) -> None:
        """As a dependency it is only a mark, which `enforce_rule` reads before all else."""


OPEN = [Depends(Rule("open", "nobody"))]
"""For reading only: a POST, PUT or PATCH from nobody is refused before its body is taken."""
READER = [Depends(Rule("reader", "reader"))]
CONTRIBUTOR = [Depends(Rule("contributor", "contributor"))]
ADMIN = [Depends(Rule("admin", "admin"))]


def rule_of(route: BaseRoute) -> Rule | None:
    marks = (item.dependency for item in getattr(route, "dependencies", ()))
    return next((mark for mark in marks if isinstance(mark, Rule)), None)


async def enforce_rule(connection: HTTPConnection) -> None:
    """A route that declares none is for admins."""
    rule = rule_of(connection.scope["route"])
    require_role(connection.state.caller.viewer, rule.role if rule else "admin")


def require_role(viewer: Viewer, role: Role) -> None:
    if viewer.has_role(role):
        return
    if viewer == NOBODY:
        raise NotSignedInError(
            "This needs an account.",
            fix="Set CATERPILLAR_TOKEN, send `Authorization: Bearer TOKEN`, or sign in.",
        )
    raise ForbiddenError(
        f"This needs the role {role}, and '{viewer.name}' is a {viewer.role}.",
        received=viewer.role,
        fix=f"An admin can run `caterpillar account change {viewer.name} --role {role}`.",
    )


def describe_rules(routes: Iterable[BaseRoute]) -> None:
    """For the OpenAPI document, as `x-rule`."""
    for route in routes:
        if isinstance(route, APIRoute) and (rule := rule_of(route)):
            security: list[Any] = [{"token": []}, *([{}] if rule.role == "nobody" else [])]
            described = {"x-rule": rule.name, "security": security}
            route.openapi_extra = {**(route.openapi_extra or {}), **described}


def describe_tokens(app: FastAPI) -> None:
    """Gives the API page its Authorize button."""
    plain = app.openapi

    def with_scheme() -> dict[str, Any]:
        document = plain()
        document["components"]["securitySchemes"] = _TOKEN_SCHEME
        return document

    app.openapi = with_scheme  # type: ignore[method-assign]
