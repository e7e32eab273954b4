"""Starlette refuses a bad Range header in plain text. This makes that a problem document."""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from caterpillar.api.problems import problem_response


class RangeProblems:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        wanted = Headers(scope=scope).get("range") if scope["type"] == "http" else None
        if wanted is None:
            return await self._app(scope, receive, send)
        is_replaced = False

        async def sending(message: Message) -> None:
            nonlocal is_replaced
            headers = Headers(raw=message.get("headers", []))
            is_ours = "json" in headers.get("content-type", "")
            if message.get("status") in (400, 416) and not is_ours:
                is_replaced = True
                problem = {
                    "type": "urn:caterpillar:bad-range",
                    "title": "The range cannot be served",
                    "status": message["status"],
                    "detail": "The Range header is malformed, or lies beyond the end of the file.",
                    "received": wanted[:100],
                    "fix": "Write it as bytes=FIRST-LAST, counting from 0.",
                }
                kept = {key: value for key, value in headers.items() if key == "content-range"}
                await problem_response(problem, kept)(scope, receive, send)
            elif not is_replaced:
                await send(message)

        return await self._app(scope, receive, sending)
