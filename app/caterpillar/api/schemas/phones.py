from pydantic import Field

from caterpillar.api.schemas.common import Answer, Request
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.speech.acoustic.suspects import LEAST_CONFIDENCE
from caterpillar.speech.acoustic.teaching import LEAST_FIT


class LabellingRequest(Request):
    corpus: str = Field(examples=["voice"])
    """The name of a corpus of your own."""
    model: str | None = Field(None, examples=[None])
    """A phone model. By default the corpus's own, or else one is learned from the corpus."""
    draft: bool = False
    """Whether sounds without a transcript get phones too, by free recognition."""
    again: bool = False
    """Whether predicted phones that nobody has edited are predicted anew."""
    only_waiting: bool = False
    """Only sounds that came with a transcript and were not cut in a way of your choice."""
    min_fit: float = Field(LEAST_FIT, ge=0, le=1)
    """A recording that fits its transcript worse than this gets no phones."""


class LabelCheckRequest(Request):
    corpus: str = Field(examples=["voice"])
    """A corpus expression."""
    model: str | None = Field(None, examples=[None])
    """A phone model. By default each recording is judged by a model of the others."""
    min_confidence: float = Field(LEAST_CONFIDENCE, ge=0, le=1)
    """A label with less confidence is suspect."""
    limit: int = Field(100, ge=1, le=10_000)
    """The most to list."""


class PhoneJobRequested(Answer):
    job: JobOut
