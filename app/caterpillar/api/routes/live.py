import asyncio
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice

import numpy as np
from fastapi import APIRouter, WebSocket
from starlette.datastructures import State

from caterpillar.analysis.curves import SAMPLE_RATE
from caterpillar.analysis.live_curves import LiveCurves
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.live import (
    Change,
    Finished,
    Flush,
    Ready,
    RestOut,
    Start,
    Stop,
    UnitOut,
    Values,
)
from caterpillar.api.sockets import MessageTooLargeError, Socket, accepted, read_samples
from caterpillar.errors import CaterpillarError, InvalidInputError, UnavailableError
from caterpillar.services.context import Context
from caterpillar.services.live.playing import Event, Played, Rested
from caterpillar.services.live.session import Session

MOST_FRAMES_IN_A_MESSAGE = 1 << 15
# A long block of audio is answered as it is worked through, and never held whole.
_EVENTS_AT_ONCE = 8

router = APIRouter()


@router.websocket("/live", dependencies=READER)
async def live(websocket: WebSocket, context: AppContext) -> None:
    """Descriptor values or audio come in, and units and audio go out."""
    async with accepted(websocket) as socket:
        start = await socket.receive_opening(Start)
        with _own_thread(websocket.app.state, context.settings.live_sessions) as thread:
            loop = asyncio.get_running_loop()
            session = await loop.run_in_executor(thread, _open, context, start)
            await socket.send(Ready.of(session))
            while True:
                try:
                    message = await socket.receive(Values, Change, Flush, Stop)
                    await _send_events(socket, thread, _events(session, start, message))
                except MessageTooLargeError:
                    raise
                except CaterpillarError as error:
                    await socket.send_error(error)
                    continue
                if isinstance(message, Change):
                    await socket.send(Ready.of(session))
                elif isinstance(message, Flush):
                    await socket.send(Finished(type="flushed", time=session.player.now))
                elif isinstance(message, Stop):
                    return await socket.send(Finished(type="stopped", time=session.player.now))


@contextmanager
def _own_thread(state: State, most: int) -> Iterator[Executor]:
    """Each session has one, so that it never queues behind HTTP requests."""
    running = getattr(state, "live_sessions", 0)
    if running >= most:
        raise UnavailableError(
            f"The server already has {running} live sessions.",
            fix="Close one, or raise CATERPILLAR_LIVE_SESSIONS.",
        )
    state.live_sessions, thread = running + 1, ThreadPoolExecutor(1, "live")
    try:
        yield thread
    finally:
        thread.shutdown(wait=False)
        state.live_sessions -= 1


def _open(context: Context, start: Start) -> Session:
    heard = start.input
    return Session(
        context,
        start.preset,
        start.changes,
        lookahead=start.lookahead,
        features=start.features,
        listener=LiveCurves(heard.sample_rate, heard.channels, heard.delay) if heard else None,
        usual_rate=(heard.sample_rate if heard else SAMPLE_RATE) if start.audio else None,
    )


def _events(session: Session, start: Start, message: object) -> Iterator[Event]:
    match message:
        case Values():
            yield from session.want(message.values, message.duration, message.tag)
        case Change():
            settings = message.preset, message.changes, message.weights, message.lookahead
            yield from session.change(*settings)
        case bytes() if start.input:
            yield from session.hear(read_samples(message, start.input.channels))
        case bytes():
            raise InvalidInputError(
                "Audio came, but the session was started without an input.",
                fix='Start with "input": {"sample_rate": 48000}.',
            )
        case _:
            yield from session.flush()


async def _send_events(socket: Socket, thread: Executor, events: Iterator[Event]) -> None:
    def take() -> list[Event]:
        return list(islice(events, _EVENTS_AT_ONCE))

    while True:
        taken = await asyncio.get_running_loop().run_in_executor(thread, take)
        for event in taken:
            if isinstance(event, Played):
                await socket.send(UnitOut.of(event))
            elif isinstance(event, Rested):
                await socket.send(RestOut.of(event))
            elif isinstance(event, np.ndarray):
                for first in range(0, len(event), MOST_FRAMES_IN_A_MESSAGE):
                    await socket.send_samples(event[first : first + MOST_FRAMES_IN_A_MESSAGE])
            else:
                await socket.send_error(event)
        if len(taken) < _EVENTS_AT_ONCE:
            return
