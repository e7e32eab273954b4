"""Excerpts and pictures, which are the same for sounds, recorded targets and syntheses."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response
from fastapi.responses import FileResponse
from pydantic import Field

from caterpillar.api.arrays import ARRAYS_ANSWER, arrays_response
from caterpillar.api.audio import AUDIO_ANSWER, AudioFormat, encoded_audio
from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import OPEN, READER
from caterpillar.api.schemas.common import PathId, Request
from caterpillar.audio.pictures import FLOOR_DB, frequency_range
from caterpillar.services import excerpts

Opener = Callable[[float, float | None], excerpts.Excerpt]

router = APIRouter()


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


def _sound(context: AppContext, sound_id: PathId) -> Opener:
    return partial(excerpts.open_sound_excerpt, context, sound_id)


def _target(context: AppContext, target_id: PathId) -> Opener:
    return partial(excerpts.open_target_excerpt, context, target_id)


def _synthesis(context: AppContext, synthesis_id: PathId) -> Opener:
    return partial(excerpts.open_synthesis_excerpt, context, synthesis_id)


def _add_routes(plural: str, noun: str, find: Callable[[AppContext, int], Opener]) -> None:
    def route(part: str, *, is_audio: bool = False) -> Callable[[Callable[..., Response]], object]:
        return router.get(
            f"/{plural}/{{{noun}_id}}/{part}",
            name=f"get_{noun}_{part}",
            tags=[plural],
            response_class=FileResponse if is_audio else Response,
            responses=AUDIO_ANSWER if is_audio else ARRAYS_ANSWER,
            dependencies=OPEN if noun == "sound" else READER,
        )

    @route("excerpt", is_audio=True)
    def excerpt(
        opener: Annotated[Opener, Depends(find)], query: Annotated[ExcerptQuery, Query()]
    ) -> FileResponse:
        """Up to a minute of the audio, without fades."""
        audio = opener(query.start, query.end).audio()
        return encoded_audio(audio, query.format, f"{noun}-excerpt")

    @route("waveform")
    def waveform(
        opener: Annotated[Opener, Depends(find)], query: Annotated[WaveformQuery, Query()]
    ) -> Response:
        """`peaks` (columns, 3): the least, greatest and RMS sample over all channels.

        There are never more columns than samples. The header has the exact `start` and `end`.
        """
        part = opener(query.start, query.end)
        peaks = part.waveform(query.columns)
        return arrays_response({"peaks": peaks}, start=part.start, end=part.end)

    @route("spectrogram")
    def spectrogram(
        opener: Annotated[Opener, Depends(find)], query: Annotated[SpectrogramQuery, Query()]
    ) -> Response:
        """`levels` (columns, rows): decibels above the header's `floor_db`; a full sine is 0 dB.

        Rows rise on a scale of octaves through the header's `hertz`. It also has `start` and `end`.
        """
        part = opener(query.start, query.end)
        return arrays_response(
            {"levels": part.spectrogram(query.columns, query.rows)},
            start=part.start,
            end=part.end,
            floor_db=FLOOR_DB,
            hertz=frequency_range(part.sample_rate),
        )


_add_routes("sounds", "sound", _sound)
_add_routes("targets", "target", _target)
_add_routes("syntheses", "synthesis", _synthesis)
