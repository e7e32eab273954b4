from typing import Literal

from fastapi import UploadFile
from pydantic import Field

from caterpillar.api.schemas.common import Request
from caterpillar.services.cleaning.request import Treatment


class CleaningFields(Request):
    dereverb: Literal["wpe", "focus"] | None = None
    """Take the room out of speech. `focus` is an experiment, which mostly makes it worse."""
    backing: UploadFile | None = None
    """A track that was playing during the recording, to cancel."""
    noise_region: str | None = Field(None, max_length=100, examples=["0-1.5", "none"])
    """Seconds that hold only noise, for `snr` and the foreground. `none` takes the mark away."""

    def treatment(self, *, restore: bool = False) -> Treatment:
        backing = self.backing.file if self.backing else None
        return Treatment(self.dereverb, backing, self.noise_region or None, restore)


class CleaningRequest(CleaningFields):
    restore: bool = False
    """First go back to the original audio."""
