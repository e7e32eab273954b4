"""Audio as an answer, with Range requests."""

import tempfile
from pathlib import Path
from typing import Any, Literal

from fastapi.responses import FileResponse
from starlette.types import Receive, Scope, Send

from caterpillar.audio.decode import Audio
from caterpillar.audio.encode import encode

AudioFormat = Literal["wav", "flac", "ogg"]

MEDIA_TYPES = {"wav": "audio/wav", "flac": "audio/flac", "ogg": "audio/ogg"}
AUDIO_ANSWER: dict[int | str, dict[str, Any]] = {
    status: {"description": description, "content": {kind: {} for kind in MEDIA_TYPES.values()}}
    for status, description in ((200, "The audio."), (206, "The range that was asked for."))
}


class _PassingFile(FileResponse):
    """Deletes its file however the answer ends."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            Path(self.path).unlink()


def stored_audio(path: Path, media_type: str, file_name: str) -> FileResponse:
    return FileResponse(
        path, media_type=media_type, filename=file_name, content_disposition_type="inline"
    )


def encoded_audio(audio: Audio, format_: AudioFormat, stem: str) -> FileResponse:
    data = encode(audio, format_)
    with tempfile.NamedTemporaryFile(prefix="caterpillar-", delete=False) as file:
        try:
            file.write(data)
            file.flush()
        except OSError:
            Path(file.name).unlink()
            raise
    return _PassingFile(
        file.name,
        media_type=MEDIA_TYPES[format_],
        filename=f"{stem}.{format_}",
        content_disposition_type="inline",
    )
