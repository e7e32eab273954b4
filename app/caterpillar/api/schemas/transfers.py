from fastapi import UploadFile
from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, Request
from caterpillar.api.schemas.jobs import JobOut


class BundleUpload(Request):
    file: UploadFile
    corpus: str | None = Field(None, examples=["drums"])
    """The corpus to put it in, which is made if need be. By default the bundle's own name."""


class PullRequest(Request):
    url: str = Field(max_length=2000, examples=["https://sounds.example.org"])
    corpus: str = Field(
        min_length=1, max_length=300, pattern=r"^[^\x00]+$", examples=["studio/drums"]
    )
    """Its name on that server."""
    name: str | None = None
    """Its name here. By default the same, without its owner."""
    token: str | None = Field(None, pattern=r"^[!-~]{1,500}$")
    """For that server."""
    lazy: bool = False
    """Fetch audio and curves only when they are first needed."""


class PartQuery(Request):
    sound_id: Id | None = None
    """The sound that it is a part of. Leave it out for a model's data."""


class TransferRequested(Answer):
    job: JobOut
    """Its result counts the sounds that were `added`, `updated`, `unchanged` and `removed`."""
