"""Sends an open file, or what a generator makes."""

from collections.abc import Generator
from typing import IO, Any

from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send


class Download(StreamingResponse):
    """Closes its generator even if the client leaves, since that may hold a connection."""

    def __init__(self, chunks: Generator[bytes, None, None], **options: Any) -> None:
        super().__init__(chunks, **options)
        self._chunks = chunks

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._chunks.close()


def chunks_of(file: IO[bytes]) -> Generator[bytes, None, None]:
    """The file is closed afterwards."""
    with file:
        while chunk := file.read(1 << 20):
            yield chunk
