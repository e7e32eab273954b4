from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, Request
from caterpillar.api.schemas.targets import TargetOut
from caterpillar.services.speech.text_targets import MOST_CHARACTERS


class TextRequest(Request):
    text: str = Field(
        min_length=1, max_length=MOST_CHARACTERS, pattern=r"^[^\x00]*$", examples=["Good morning."]
    )
    """Words, and phones between slashes."""
    corpus: str = Field(examples=["slt"])
    """The voice, which gives the dictionary, the lengths and the pitches."""
    name: str | None = Field(None, examples=["greeting"])
    """By default the first words."""
    recording_id: Id | None = Field(None, examples=[None])
    """A target that is a recording of anyone saying the text. It gives the lengths and pitches."""


class WordOut(Answer):
    text: str = Field(examples=["good"])
    phones: str = Field(examples=["g U d"])
    """X-SAMPA."""
    origin: str = Field(examples=["dictionary"])
    """`dictionary`, `derived`, `guessed`, `spelled` or `typed`."""


class TextTargetOut(Answer):
    target: TargetOut
    words: list[WordOut]
    warnings: list[str] = Field(examples=[[]])
