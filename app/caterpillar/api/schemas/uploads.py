from typing import Annotated

from fastapi import UploadFile
from pydantic import Field

from caterpillar.api.schemas.cleaning import CleaningFields
from caterpillar.api.schemas.common import Answer
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.api.schemas.sounds import SoundOut
from caterpillar.services.sidecars import KINDS, Sidecar

Credit = Annotated[str | None, Field(max_length=1000, pattern=r"^[^\x00]*$")]


class SoundUpload(CleaningFields):
    file: UploadFile
    """The sound, in any common format. Its bytes are kept untouched."""
    labels: UploadFile | None = None
    """Its labels: Audacity, TextGrid, .lab, CSV or SDIF. They replace any that it had."""
    score: UploadFile | None = None
    """Its score, as MIDI or MusicXML. It replaces any that it had."""
    transcript: UploadFile | None = None
    """What is said in it, as plain text. It replaces any that it had."""
    corpus: str = Field(examples=["drums"])
    """The corpus to put it in, which is made if need be."""
    name: str | None = Field(None, examples=["kicks/808.wav"])
    """By default the file's own."""
    segment: str | None = Field(None, examples=["grain", "onset", "grain:length=0.1"])
    """How to cut it. By default by its score or labels if they are sent, or else into grains."""
    category: list[str] = Field(default_factory=list, max_length=100, examples=[["struck"]])
    """Categories to put it in, which are made if need be."""
    author: Credit = None
    """This and the next two replace what the file's tags say."""
    licence: Credit = None
    origin: Credit = None

    def sidecars(self) -> list[Sidecar]:
        """The part for each kind of sidecar has that kind's name."""
        parts = {kind: getattr(self, kind) for kind in KINDS}
        return [
            Sidecar.read(kind, part.filename, part.file) for kind, part in parts.items() if part
        ]


class SoundAdded(Answer):
    sound: SoundOut
    job: JobOut | None
    """The analysis; null if there was nothing left to do."""
    warnings: list[str] = Field(examples=[[]])
    """About the request. The job's result repeats them, and adds its own."""
