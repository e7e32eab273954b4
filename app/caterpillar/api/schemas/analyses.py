from datetime import datetime

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Request
from caterpillar.api.schemas.jobs import JobOut


class _Versioned(Answer):
    id: int = Field(examples=[3])
    component: str = Field(examples=["curves", "segmentation", "import"])
    version: str = Field(examples=["5f1c09ab77d2"])
    arguments: str = Field(examples=["", "grain:length=0.1"])
    created_at: datetime


class AnalysisOut(_Versioned):
    descriptors: dict[str, int] = Field(examples=[{"f0": 1, "loudness": 1}])
    """What it computes, with the version of each."""


class RunOut(_Versioned):
    analysis_id: int = Field(examples=[1])


class ReanalysisRequest(Request):
    corpus: str | None = Field(None, examples=["drums"])
    """A corpus expression. By default all sounds."""


class ReanalysisOut(Answer):
    up_to_date: int = Field(examples=[160])
    """Sounds that needed nothing."""
    jobs: list[JobOut]
    """One for each other sound."""
