"""Assembles the application."""

from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline

from caterpillar.api import health, routes
from caterpillar.api.explorer import serve_explorer
from caterpillar.api.guard import OriginGuard
from caterpillar.api.parameters import refuse_unknown_parameters
from caterpillar.api.problems import MEDIA_TYPE, answer_with_problems
from caterpillar.api.schemas.common import Problem
from caterpillar.discovery import modules_of
from caterpillar.services.context import Context

_DESCRIPTION = """
Add sounds to a corpus, give a target, and get the target rebuilt from the corpus's units.

Long work answers 202 with a job: follow it at `/v1/jobs/{id}?wait=30`. Lists page by cursor.
Times are seconds. Errors are RFC 9457 problem documents, and an unknown parameter is an error.
"""
_PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {
        "description": description,
        "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}},
    }
    for status, description in (("4XX", "The request was refused."), ("5XX", "The server failed."))
}


def create_app(context: Context) -> FastAPI:
    app = FastAPIOffline(
        title="Caterpillar",
        version=version("caterpillar-server"),
        description=_DESCRIPTION,
        redoc_url=None,
        dependencies=[Depends(refuse_unknown_parameters)],
        responses=_PROBLEMS,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = context
    app.include_router(health.router)
    for module in modules_of(routes):
        app.include_router(module.router, prefix="/v1")
    serve_explorer(app)
    answer_with_problems(app)
    app.add_middleware(
        OriginGuard,
        allowed_hosts=context.settings.allowed_hosts,
        allowed_origins=context.settings.allowed_origins,
    )
    return app
