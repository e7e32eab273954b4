from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse
from pydantic import Field

from caterpillar.api.arrays import ARRAYS_ANSWER, arrays_response
from caterpillar.api.audio import AUDIO_ANSWER, AudioFormat, encoded_audio
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN
from caterpillar.api.schemas.common import PathId, Request
from caterpillar.audio.pictures import FLOOR_DB, frequency_range
from caterpillar.services.excerpts import open_excerpt

router = APIRouter(prefix="/sounds/{sound_id}", tags=["sounds"])


class Stretch(Request):
    start: float = Field(0, ge=0)
    end: float | None = Field(None, ge=0)
    """By default, and at the latest, the end of the sound."""


class ExcerptQuery(Stretch):
    format: AudioFormat = "wav"


class WaveformQuery(Stretch):
    columns: int = Field(1000, ge=1, le=8192)
    """Equal parts of the stretch."""


class SpectrogramQuery(WaveformQuery):
    rows: int = Field(256, ge=1, le=1024)


@router.get("/excerpt", response_class=FileResponse, responses=AUDIO_ANSWER, dependencies=OPEN)
def get_sound_excerpt(
    context: AppContext, sound_id: PathId, query: Annotated[ExcerptQuery, Query()]
) -> FileResponse:
    """Up to a minute of the sound, without fades."""
    audio = open_excerpt(context, sound_id, query.start, query.end).audio()
    return encoded_audio(audio, query.format, f"sound-{sound_id}-excerpt")


@router.get("/waveform", response_class=Response, responses=ARRAYS_ANSWER, dependencies=OPEN)
def get_sound_waveform(
    context: AppContext, sound_id: PathId, query: Annotated[WaveformQuery, Query()]
) -> Response:
    """`peaks` (columns, 3): the least, greatest and RMS sample over all channels.

    There are never more columns than samples. The header has the exact `start` and `end`.
    """
    excerpt = open_excerpt(context, sound_id, query.start, query.end)
    peaks = excerpt.waveform(query.columns)
    return arrays_response({"peaks": peaks}, start=excerpt.start, end=excerpt.end)


@router.get("/spectrogram", response_class=Response, responses=ARRAYS_ANSWER, dependencies=OPEN)
def get_sound_spectrogram(
    context: AppContext, sound_id: PathId, query: Annotated[SpectrogramQuery, Query()]
) -> Response:
    """`levels` (columns, rows): decibels above the header's `floor_db`; a full sine is at 0 dB.

    Rows rise on a scale of octaves through the header's `hertz`. It also has `start` and `end`.
    """
    excerpt = open_excerpt(context, sound_id, query.start, query.end)
    return arrays_response(
        {"levels": excerpt.spectrogram(query.columns, query.rows)},
        start=excerpt.start,
        end=excerpt.end,
        floor_db=FLOOR_DB,
        hertz=frequency_range(excerpt.sample_rate),
    )
