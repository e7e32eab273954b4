from datetime import datetime
from typing import Any

from fastapi import UploadFile
from pydantic import Field

from caterpillar.api.schemas.common import Answer, PageQuery, Request
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.errors import InvalidInputError
from caterpillar.formats.json_documents import read_json
from caterpillar.services.models.training import Mode, TrainingRequest


class TrainingForm(Request):
    name: str = Field(examples=["violin"])
    kind: str = Field(examples=["follower"])
    """One of `GET /v1/models/kinds`."""
    corpus: str | None = Field(None, examples=["bach"])
    """A corpus expression to learn from. If it is one name, the model is attached to it."""
    file: list[UploadFile] = Field(default_factory=list)
    """Files to learn from. They are not kept."""
    options: str = Field("{}", max_length=100_000, examples=['{"passes": 3}'])
    """The kind's options, as a JSON object."""
    mode: Mode = "create"
    """`create` refuses a name that is taken. `extend` adds to what that model has learned."""

    def request(self) -> TrainingRequest:
        options = read_json(self.options.encode(errors="replace"), "`options`")
        if not isinstance(options, dict):
            raise InvalidInputError("`options` must be one JSON object, in braces.")
        return TrainingRequest(self.name, self.kind, self.corpus, options, self.mode)


class TrainingRequested(Answer):
    job: JobOut
    """Its result has `model_id` and `warnings`."""


class ModelUpload(Request):
    name: str = Field(examples=["violin"])
    kind: str = Field(examples=["follower"])
    file: UploadFile
    """What `GET /v1/models/{model_id}/data` gave."""


class ModelChange(Request):
    name: str | None = Field(None, examples=["baroque violin"])
    corpus: str | None = Field(None, examples=["bach"])
    """The corpus to attach it to. Null detaches it."""


class ModelsQuery(PageQuery):
    name: str | None = None
    """Just this one; 404 if there is none."""
    kind: str | None = None
    corpus: str | None = None
    """Those attached to this corpus."""


class ModelOut(Answer):
    id: int = Field(examples=[3])
    name: str = Field(examples=["violin"])
    kind: str = Field(examples=["follower"])
    owner: str | None = Field(examples=["studio"])
    """Null if the server has no accounts. Others' models are named OWNER/NAME."""
    corpus: str | None = Field(examples=["bach"])
    """The corpus that it is attached to, whose readers may use it."""
    options: dict[str, Any] = Field(examples=[{"passes": 2}])
    summary: dict[str, Any] = Field(examples=[{"frames": 24_000}])
    """What it holds and what its training measured. The keys depend on the kind."""
    sources: dict[str, list[str]] = Field(examples=[{"corpora": ["bach"], "files": []}])
    """The names of what it learned from. Only its owner sees them."""
    size: int = Field(examples=[9120])
    """Bytes of data."""
    format_version: int = Field(examples=[1])
    created_at: datetime
    trained_at: datetime


class KindOut(Answer):
    name: str = Field(examples=["follower"])
    description: str
    options: dict[str, Any]
    """The JSON Schema of each option, by name."""
    suffix: str = Field(examples=[".json"])
    """How the name of a file with its data ends."""
    is_extendable: bool
