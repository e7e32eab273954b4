"""Assembles the application."""

from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI
from fastapi.routing import APIRoute
from fastapi_offline import FastAPIOffline
from starlette.formparsers import MultiPartParser
from starlette.middleware.cors import CORSMiddleware

from caterpillar.api import health, metrics, routes
from caterpillar.api.admission import Admission
from caterpillar.api.bodies import FILE_BYTES_IN_MEMORY, FORM_LIMITS, BodyLimits
from caterpillar.api.explorer import serve_explorer
from caterpillar.api.fairness import Fairness, await_turn
from caterpillar.api.guard import OriginGuard
from caterpillar.api.parameters import refuse_unknown_parameters
from caterpillar.api.problems import MEDIA_TYPE, answer_with_problems
from caterpillar.api.ranges import RangeProblems
from caterpillar.api.rules import OPEN, describe_rules, describe_tokens, enforce_rule
from caterpillar.api.schemas.common import Problem
from caterpillar.discovery import modules_of
from caterpillar.services.context import Context

_DESCRIPTION = """
Add sounds to a corpus, give a target, and get the target rebuilt from the corpus's units.

Long work answers 202 with a job: follow it at `/v1/jobs/{id}?wait=30`. Lists page by cursor.
Times are seconds. Errors are RFC 9457 problem documents, and an unknown parameter is an error.

Once the server has accounts, send `Authorization: Bearer TOKEN`. A route's `x-rule` is the least
role that it asks for; `open` routes show public corpora to anyone.
"""
_PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {
        "description": description,
        "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}},
    }
    for status, description in (("4XX", "The request was refused."), ("5XX", "The server failed."))
}


def create_app(context: Context, *, is_private: bool = False) -> FastAPI:
    """`is_private` is for a socket that only the home's owner can open, who needs no token."""
    app = FastAPIOffline(
        title="Caterpillar",
        version=version("caterpillar-server"),
        description=_DESCRIPTION,
        redoc_url=None,
        dependencies=[
            Depends(enforce_rule),
            Depends(refuse_unknown_parameters),
            Depends(await_turn),
        ],
        form_limits=FORM_LIMITS,
        responses=_PROBLEMS,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = context
    MultiPartParser.spool_max_size = FILE_BYTES_IN_MEMORY
    for page in app.routes:
        if isinstance(page, APIRoute):  # The API page.
            page.dependencies += OPEN
    describe_tokens(app)
    for router in (health.router, metrics.router):
        describe_rules(router.routes)
        app.include_router(router)
    for module in modules_of(routes):
        describe_rules(module.router.routes)
        app.include_router(module.router, prefix="/v1")
    serve_explorer(app)
    answer_with_problems(app)
    # The last to be added is the first that a request meets.
    app.add_middleware(RangeProblems)
    app.add_middleware(BodyLimits, upload_bytes=context.settings.upload_bytes)
    app.add_middleware(Fairness)
    app.add_middleware(Admission, context=context, is_private=is_private)
    app.add_middleware(
        CORSMiddleware,
        allow_origins=[origin.lower().rstrip("/") for origin in context.settings.allowed_origins],
        allow_methods=["*"],
        allow_headers=["Authorization", "Content-Type", "Range"],
        expose_headers=["Accept-Ranges", "Content-Disposition", "Content-Range", "Retry-After"],
    )
    app.add_middleware(
        OriginGuard,
        allowed_hosts=context.settings.allowed_hosts,
        allowed_origins=context.settings.allowed_origins,
    )
    app.add_middleware(metrics.Timing)
    return app
