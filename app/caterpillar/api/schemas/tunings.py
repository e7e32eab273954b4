from pydantic import Field

from caterpillar.api.schemas.common import Answer, Request
from caterpillar.api.schemas.jobs import JobOut
from caterpillar.selection.recipe import Recipe


class TuningRequest(Request):
    corpus: str = Field(examples=["drums"])
    """A corpus expression."""
    name: str = Field(examples=["my-drums"])
    """Of the preset to save."""
    replace: bool = False
    """Whether it may take the place of a saved preset of that name."""
    preset: str = "mosaic"
    """The preset to start from."""
    recipe: Recipe = Field(Recipe(), examples=[{}])
    """Changes to that preset."""
    features: list[str] | None = Field(None, max_length=30, examples=[None])
    """Features to try beside those that the preset weighs. By default a few of timbre."""
    trials: int = Field(60, ge=2, le=2000)
    """The most sets of weights to try."""
    seconds: float = Field(300, ge=1, le=86_400)
    """The search stops in time to end after about this long."""
    seed: int = Field(0, ge=0, lt=2**53)
    """Decides which sounds are set aside, and the order of trials."""


class TuningRequested(Answer):
    job: JobOut
