"""What every WebSocket route needs: typed JSON messages, blocks of samples, limits and errors.

A JSON message is an object with a `type`. A failure is sent as {"type": "error", "problem": ...}
with an RFC 9457 problem document, and closes the socket.
"""

import asyncio
import json
import logging
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager, suppress
from functools import partial
from typing import TypeVar

import numpy as np
from fastapi import WebSocket, WebSocketDisconnect, status
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ValidationError
from sqlalchemy.exc import OperationalError
from starlette.websockets import WebSocketState

from caterpillar.api.admission import SOCKET_PROTOCOL
from caterpillar.api.problems import explain_failure, problem_json
from caterpillar.audio.types import Samples
from caterpillar.errors import (
    CaterpillarError,
    ForbiddenError,
    InvalidInputError,
    TooManyError,
    UnavailableError,
    did_you_mean,
)
from caterpillar.formats.json_documents import read_json
from caterpillar.services.callers import rights_of
from caterpillar.validation import explain_validation

LARGEST_MESSAGE_BYTES = 1 << 20
MOST_SOCKETS = 32
MOST_SOCKETS_EACH = 4
"""Of an account that is not an admin."""
SECONDS_TO_START = 30
SECONDS_BETWEEN_CHECKS = 2

Message = TypeVar("Message", bound=BaseModel)

_SAMPLE = np.dtype("<f4")
_LARGEST_SAMPLE = 1000

logger = logging.getLogger(__name__)


class MessageTooLargeError(InvalidInputError):
    code = "message-too-large"
    status = 413
    title = "The message is too large"


class Socket:
    """Each class of message has a field `type` with a default, by which it is known."""

    def __init__(self, websocket: WebSocket) -> None:
        self._websocket = websocket

    async def receive(self, *expected: type[Message]) -> Message | bytes:
        """The next message: binary, or JSON of one of the `expected` classes."""
        event = await self._websocket.receive()
        if event["type"] == "websocket.disconnect":
            raise WebSocketDisconnect(event["code"])
        is_text = event.get("text") is not None
        content: bytes = event["text"].encode() if is_text else event["bytes"]
        if len(content) > LARGEST_MESSAGE_BYTES:
            raise MessageTooLargeError(
                f"The message has {len(content):,} bytes.",
                allowed={"most": LARGEST_MESSAGE_BYTES},
                fix="Send smaller blocks.",
            )
        classes = {_type_of(message): message for message in expected}
        return _parse(content, classes) if is_text else content

    async def receive_opening(self, expected: type[Message]) -> Message:
        """The first message, which must be JSON and must come soon."""
        fix = f'Begin with the text message {{"type": "{_type_of(expected)}", ...}}.'
        try:
            async with asyncio.timeout(SECONDS_TO_START):
                message = await self.receive(expected)
        except TimeoutError:
            raise InvalidInputError(f"Nothing came for {SECONDS_TO_START} s.", fix=fix) from None
        if isinstance(message, bytes):
            raise InvalidInputError("The first message is binary.", fix=fix)
        return message

    async def send(self, message: BaseModel) -> None:
        await self._websocket.send_text(message.model_dump_json())

    async def send_samples(self, samples: Samples) -> None:
        """(frames, channels), interleaved."""
        await self._websocket.send_bytes(samples.astype(_SAMPLE).tobytes())

    async def send_error(self, error: CaterpillarError) -> None:
        """For a failure after which the conversation goes on. Any other is simply raised."""
        problem = json.loads(problem_json(error.problem()))
        await self._websocket.send_text(json.dumps({"type": "error", "problem": problem}))


@asynccontextmanager
async def accepted(websocket: WebSocket) -> AsyncIterator[Socket]:
    """Accepts the connection, and closes it when the block ends. The client may leave any time."""
    is_offered = SOCKET_PROTOCOL in websocket.scope.get("subprotocols", ())
    await websocket.accept(SOCKET_PROTOCOL if is_offered else None)
    socket, code = Socket(websocket), status.WS_1000_NORMAL_CLOSURE
    with suppress(WebSocketDisconnect):
        try:
            with _counted(websocket):
                async with _while_admitted(websocket):
                    yield socket
        except WebSocketDisconnect:
            raise
        except Exception as failure:
            error = explain_failure(failure)
            if error.status == status.HTTP_500_INTERNAL_SERVER_ERROR:
                logger.exception("A WebSocket route failed.")
            code = _close_code(error)
            await socket.send_error(error)
        if websocket.application_state == WebSocketState.CONNECTED:
            await websocket.close(code)


@contextmanager
def _counted(websocket: WebSocket) -> Iterator[None]:
    state, viewer = websocket.app.state, websocket.state.caller.viewer
    owners: list[int | None] = getattr(state, "socket_owners", [])
    state.socket_owners = owners
    if not viewer.is_admin and owners.count(viewer.id) >= MOST_SOCKETS_EACH:
        raise TooManyError(
            f"You already have {MOST_SOCKETS_EACH} sockets open.",
            allowed={"most": MOST_SOCKETS_EACH},
            fix="Close one.",
        )
    if len(owners) >= (most := max(MOST_SOCKETS, state.context.settings.live_sessions)):
        raise UnavailableError(f"The server already has {most} sockets open.", fix="Try later.")
    owners.append(viewer.id)
    try:
        yield
    finally:
        owners.remove(viewer.id)


@asynccontextmanager
async def _while_admitted(websocket: WebSocket) -> AsyncIterator[None]:
    """Breaks off the block once the caller's token, role or access to a corpus is gone."""
    credentials = getattr(websocket.state, "credentials", None)
    if credentials is None:
        yield
        return
    look = partial(run_in_threadpool, rights_of, websocket.app.state.context, credentials)

    async def watch(rights: set[object]) -> None:
        while True:
            await asyncio.sleep(SECONDS_BETWEEN_CHECKS)
            with suppress(OperationalError):  # A performance outlasts a restart of the database.
                if not rights <= (rights := await look()):
                    return deadline.reschedule(0)

    try:
        async with asyncio.timeout(None) as deadline:
            viewer = websocket.state.caller.viewer
            watcher = asyncio.create_task(watch({(viewer.id, viewer.role), *await look()}))
            try:
                yield
            finally:
                watcher.cancel()
    except TimeoutError:
        if not deadline.expired():
            raise
        raise ForbiddenError(
            "Your token, your role or what is shared with you has changed.", fix="Connect again."
        ) from None


def read_samples(block: bytes, channels: int) -> Samples:
    """(frames, channels), from interleaved little-endian float32."""
    fix = "Send little-endian float32 samples from -1 to 1, interleaved, with no header."
    if len(block) % (frame_bytes := _SAMPLE.itemsize * channels):
        raise InvalidInputError(
            f"The block has {len(block)} bytes, which is not a multiple of {frame_bytes}.", fix=fix
        )
    samples = np.frombuffer(block, _SAMPLE).astype(np.float32).reshape(-1, channels)
    if not np.abs(samples).max(initial=0) <= _LARGEST_SAMPLE:
        raise InvalidInputError("The block holds samples that are huge, or not numbers.", fix=fix)
    return samples


def _type_of(message: type[BaseModel]) -> str:
    return str(message.model_fields["type"].default)


def _parse(content: bytes, classes: Mapping[str, type[Message]]) -> Message:
    document = read_json(content, "The message")
    name = document.get("type") if isinstance(document, dict) else None
    if not isinstance(name, str) or name not in classes:
        raise InvalidInputError(
            "The message is not a JSON object with a `type` that is expected now.",
            received=name[:100] if isinstance(name, str) else None,
            allowed=list(classes),
            fix=did_you_mean(name[:100], classes) if isinstance(name, str) else None,
        )
    try:
        return classes[name].model_validate(document)
    except ValidationError as error:
        raise explain_validation(error.errors(), known=classes[name].model_fields) from None


def _close_code(error: CaterpillarError) -> int:
    if isinstance(error, MessageTooLargeError):
        return status.WS_1009_MESSAGE_TOO_BIG
    return status.WS_1008_POLICY_VIOLATION if error.status < 500 else status.WS_1011_INTERNAL_ERROR
