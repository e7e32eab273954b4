"""Makes each request wait for its turn, and breaks off a GET whose client has left."""

import asyncio
from collections.abc import Hashable
from inspect import iscoroutinefunction

from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from caterpillar.api.turns import Turns
from caterpillar.services.callers import counted_as
from caterpillar.store.interruption import BrokenOffError, Interruption

SECONDS_BETWEEN_INTERRUPTIONS = 0.5
# These are needed most when the caller's turns are all taken.
_NEVER_WAITING = ("get_health", "cancel_job")


def caller_of(connection: HTTPConnection) -> Hashable:
    address = connection.client.host if connection.client else ""
    return counted_as(connection.state.caller.viewer, address)


async def await_turn(connection: HTTPConnection) -> None:
    """An `async` route holds no thread while it waits, and so needs no turn."""
    route = connection.scope["route"]
    if not iscoroutinefunction(route.endpoint) and route.name not in _NEVER_WAITING:
        await connection.state.visit.begin()


class Fairness:
    """Sets the connection's `state.visit`."""

    def __init__(self, app: ASGIApp) -> None:
        self._app, self._turns = app, Turns()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        connection = HTTPConnection(scope)
        # What changes something is carried through, as its sender expects.
        watched = receive if scope["method"] == "GET" else None
        visit = connection.state.visit = Visit(self._turns, caller_of(connection), watched)

        async def receiving() -> Message:
            await visit.begin()
            return await receive()

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                # An answer without a length is still being made, and may hold a connection.
                visit.end(keep_turn="content-length" not in Headers(raw=message["headers"]))
            await send(message)

        try:
            return await self._app(scope, receiving, sending)
        finally:
            visit.end()


class Visit:
    """One request's turn. With `receive`, its work is interrupted once its client has left."""

    def __init__(self, turns: Turns, caller: Hashable, receive: Receive | None) -> None:
        self.interruption = Interruption()
        self._turns, self._caller, self._receive = turns, caller, receive
        self._has_begun = self._has_turn = False
        self._watcher: asyncio.Task[None] | None = None

    async def begin(self) -> None:
        if self._has_begun:
            return
        self._has_begun = True
        if self._receive:
            self._watcher = asyncio.create_task(self._watch(self._receive))
        await self._turns.take(self._caller)
        self._has_turn = True

    def end(self, *, keep_turn: bool = False) -> None:
        self._has_begun = True
        if self._watcher:
            self._watcher.cancel()
        if self._has_turn and not keep_turn:
            self._has_turn = False
            self._turns.give_back(self._caller)

    async def _watch(self, receive: Receive) -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        cause = BrokenOffError("The client has left.")
        while True:
            await run_in_threadpool(self.interruption.interrupt, cause)
            await asyncio.sleep(SECONDS_BETWEEN_INTERRUPTIONS)
