"""What a model of sequences makes: new sequences, and repairs."""

from typing import Literal

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, Request
from caterpillar.api.schemas.sequences import LONGEST_LINE, CandidateOut
from caterpillar.api.schemas.syntheses import SynthesisRequested
from caterpillar.api.schemas.targets import TargetOut
from caterpillar.selection.recipe import LONGEST_TARGET_SECONDS, Recipe, Seconds
from caterpillar.sequence.generation import MOST_GENERATED
from caterpillar.sequence.multigram import Weighting
from caterpillar.sequence.ngram_model import HIGHEST_ORDER


class GenerationRequest(Request):
    length: int | None = Field(None, ge=1, le=MOST_GENERATED, examples=[200])
    """Symbols. By default 30."""
    duration: float | None = Field(None, gt=0, le=LONGEST_TARGET_SECONDS, examples=[None])
    """In place of `length`: go on until the symbols last this many seconds."""
    seed: int = Field(0, ge=0, lt=2**53)
    order: int | None = Field(None, ge=1, le=HIGHEST_ORDER, examples=[None])
    """By default the model's, as is `weighting`."""
    weighting: Weighting | None = Field(None, examples=[None])
    opening: str = Field("", max_length=LONGEST_LINE)
    """Symbols to begin with. A `?` among them is predicted from both sides."""
    speed: float = Field(1, ge=0.05, le=20)
    corpus: str | None = Field(None, examples=[None])
    """What is to play it. By default the model's. Phones take their prosody from it."""
    keep_as: Literal["target", "score", "nothing"] = "target"
    """`score` insists on MIDI, which is then the target's `original`."""


class GenerationOut(Answer):
    symbols: list[str] = Field(examples=[["B4", "C#5", "D5"]])
    text: str = Field(examples=["B4 C#5 D5"])
    longest_copy: int = Field(examples=[3])
    """The most symbols in a row that stand just so in what the model learned from."""
    target: TargetOut | None
    preset: str | None = Field(examples=["instrument"])
    """The one that suits the target."""
    corpus: str | None = Field(examples=["violin"])


class RepairRequest(Request):
    sound_id: Id
    damaged: list[tuple[Seconds, Seconds]] = Field(
        min_length=1, max_length=500, examples=[[[1.2, 1.45]]]
    )
    """Pairs of a start and an end."""
    corpus: str = Field(examples=["violin"])
    """The corpus expression that has clean units."""
    model: str | None = Field(None, examples=[None])
    """The n-gram model that predicts. By default a trigram of the corpus."""
    symbol: str | None = Field(None, max_length=200, examples=[None])
    """Without a model: by default phones if the sound has any, or else pitches, or timbres."""
    predict: bool = False
    """Predict the damaged units even where labels or a score name them."""
    symbols: str | None = Field(None, max_length=LONGEST_LINE, examples=[None])
    """What the damaged units are: a symbol or `?` for each."""
    preset: str | None = Field(None, examples=[None])
    recipe: Recipe = Recipe()


class PatchOut(Answer):
    start: float = Field(examples=[1.18])
    end: float = Field(examples=[1.31])
    symbol: str = Field(examples=["F#5"])


class PredictedGapOut(Answer):
    start: float = Field(examples=[1.18])
    candidates: list[CandidateOut]


class RepairRequested(SynthesisRequested):
    patches: list[PatchOut]
    gaps: list[PredictedGapOut]
    """The patches that were predicted, with the other candidates."""
