from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, WebSocket
from fastapi.concurrency import run_in_threadpool

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.following import PositionOut, Ready, Start, Stop, Stopped
from caterpillar.api.sockets import accepted, read_samples
from caterpillar.services.following import make_follower

router = APIRouter()


@router.websocket("/follow", dependencies=READER)
async def follow(websocket: WebSocket, context: AppContext) -> None:
    """Audio comes in, and positions in a score go out."""
    async with accepted(websocket) as socket:
        start = await socket.receive_opening(Start)
        settings = start.model_dump(exclude={"type", "channels"})
        follower = await run_in_threadpool(make_follower, context, **settings)
        score, received = follower.score, 0
        await socket.send(Ready(note_count=len(score.notes), duration=score.duration))
        own_thread = CapacityLimiter(1)  # Apart from those that HTTP requests share.
        while isinstance(block := await socket.receive(Stop), bytes):
            samples = read_samples(block, start.channels).mean(axis=1)
            received += len(samples)
            for position in await to_thread.run_sync(follower.hear, samples, limiter=own_thread):
                await socket.send(PositionOut.model_validate(position))
        await socket.send(Stopped(time=received / start.sample_rate))
