"""Every failure leaves the API as an RFC 9457 problem document."""

import json
import logging
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import OperationalError
from starlette.exceptions import HTTPException

from caterpillar.errors import CaterpillarError, lack_of_room
from caterpillar.selection.recipe_changes import RECIPE_KEYS
from caterpillar.store.failures import driver_message, explain_database_failure
from caterpillar.store.interruption import BrokenOffError
from caterpillar.validation import explain_validation

MEDIA_TYPE = "application/problem+json"

logger = logging.getLogger(__name__)


def problem_json(problem: dict[str, Any]) -> str:
    # NaN that a client sent is echoed as text, since it is not JSON.
    return json.dumps(json.loads(json.dumps(problem, default=str), parse_constant=str))


def problem_response(problem: dict[str, Any], headers: Any = None) -> Response:
    return Response(problem_json(problem), problem["status"], headers, MEDIA_TYPE)


def error_response(error: CaterpillarError) -> Response:
    headers = {"WWW-Authenticate": "Bearer"} if error.status == HTTPStatus.UNAUTHORIZED else {}
    if error.retry_after is not None:
        headers["Retry-After"] = str(error.retry_after)
    return problem_response(error.problem(), headers)


def explain_failure(error: Exception) -> CaterpillarError:
    """What a client is told of any exception."""
    if isinstance(error, CaterpillarError):
        return error
    if isinstance(error, OperationalError):
        if not isinstance(error, BrokenOffError):
            logger.warning("The database failed: %s", driver_message(error))
        return explain_database_failure(error)
    if full := lack_of_room(error):
        return full
    return CaterpillarError("An internal error occurred.", fix="See the server's log.")


def answer_with_problems(app: FastAPI) -> None:
    @app.exception_handler(CaterpillarError)
    def ours(_: Request, error: CaterpillarError) -> Response:
        return error_response(error)

    @app.exception_handler(RequestValidationError)
    def invalid(_: Request, error: RequestValidationError) -> Response:
        faults = [{**fault, "loc": fault["loc"][1:] or fault["loc"]} for fault in error.errors()]
        return problem_response(explain_validation(faults, known=RECIPE_KEYS).problem())

    @app.exception_handler(HTTPException)
    def unrouted(request: Request, error: HTTPException) -> Response:
        # FastAPI wraps whatever is raised while it reads a body.
        if isinstance(error.__cause__, CaterpillarError):
            return error_response(error.__cause__)
        # FastAPI blames the request when it has no room to keep an upload.
        if full := lack_of_room(error.__cause__):
            return error_response(full)
        problem = {
            "type": "about:blank",
            "title": HTTPStatus(error.status_code).phrase,
            "status": error.status_code,
            "detail": f"{request.method} {request.url.path}: {error.detail}.",
            "fix": "The routes are described at /docs.",
        }
        return problem_response(problem, error.headers)

    @app.exception_handler(OperationalError)
    def database_away(_: Request, error: OperationalError) -> Response:
        return error_response(explain_failure(error))

    @app.exception_handler(OSError)
    def disk_full(_: Request, error: OSError) -> Response:
        if full := lack_of_room(error):
            return error_response(full)
        raise error

    @app.exception_handler(Exception)
    def bug(_: Request, error: Exception) -> Response:
        return problem_response(explain_failure(error).problem())
