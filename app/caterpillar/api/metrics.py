"""Times and logs requests, and answers Prometheus."""

import logging
import time

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Gauge,
    Histogram,
    generate_latest,
)
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import ADMIN
from caterpillar.store.census import take_census

router = APIRouter(tags=["health"])
logger = logging.getLogger(__name__)

_REGISTRY = CollectorRegistry()
_REQUESTS = Histogram(
    "caterpillar_request_seconds",
    "The requests that this process has answered.",
    ["route", "status"],
    registry=_REGISTRY,
)
_GAUGES = {
    name: Gauge(f"caterpillar_{name}", meaning, registry=_REGISTRY)
    for name, meaning in {
        "jobs_queued": "Jobs that wait for a worker.",
        "jobs_running": "Jobs that a worker is doing.",
        "jobs_failed": "Failed jobs on record.",
        "queue_wait_seconds": "The age of the oldest queued job.",
        "sounds": "Sounds.",
        "units": "Units, as PostgreSQL last estimated them.",
        "database_bytes": "The size of the database.",
    }.items()
}


@router.get("/metrics", response_class=PlainTextResponse, dependencies=ADMIN)
def get_metrics(context: AppContext) -> Response:
    """In Prometheus's format. Requests are those of this process, and the rest is the server's."""
    with context.engine.connect() as connection:
        for name, value in take_census(connection)._asdict().items():
            _GAUGES[name].set(value)
    return Response(generate_latest(_REGISTRY), media_type=CONTENT_TYPE_LATEST)


class Timing:
    """It records a route's name and never the path, which may hold private names."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began, status = time.perf_counter(), 500

        async def noting(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            return await self._app(scope, receive, noting)
        finally:
            route, seconds = (
                getattr(scope.get("route"), "name", "none"),
                time.perf_counter() - began,
            )
            _REQUESTS.labels(route, status).observe(seconds)
            facts = {"route": route, "status": status, "seconds": round(seconds, 4)}
            logger.info("Request answered.", extra={"facts": facts})
