"""Questions about the order of symbols, and their answers."""

from pydantic import Field

from caterpillar.api.schemas.common import Answer, Id, Request
from caterpillar.sequence.gap_model import Variant
from caterpillar.sequence.ngram_model import HIGHEST_ORDER
from caterpillar.services.sequences.subjects import Subject

LONGEST_LINE = 20_000


class SubjectQuery(Request):
    model: str | None = Field(None, examples=["violin"])
    """The name of an n-gram model."""
    corpus: str | None = Field(None, examples=[None])
    """In place of a model: a corpus expression, which is counted now."""
    symbol: str | None = Field(None, max_length=200, examples=[None])
    """How to read `corpus`. By default as phones, or else as pitches, or else as timbres."""
    order: int | None = Field(None, ge=1, le=HIGHEST_ORDER, examples=[None])
    """By default the model's."""
    limit: int = Field(20, ge=1, le=10_000)
    """The most items in each list."""

    def subject(self) -> Subject:
        return Subject(self.model, self.corpus, self.symbol, self.order)


class FrequencyQuery(SubjectQuery):
    symbols: str = Field(max_length=LONGEST_LINE, examples=["B4 C#5"])
    """With spaces between them."""


class ComparisonQuery(SubjectQuery):
    other: str = Field(examples=["viola"])
    """The corpus expression to compare with."""


class CoverageQuery(SubjectQuery):
    target_id: Id
    segment: str | None = None
    """How to cut a recording. By default `pitch` for pitches, and otherwise `onset`."""


class ClassesQuery(SubjectQuery):
    count: int | None = Field(None, ge=2, le=256)
    """The classes at the bottom of the hierarchy. By default the model's, or 8."""
    min_count: int | None = Field(None, ge=1)
    """Rarer symbols are left out. By default the model's, or 10."""


class CategoriesRequest(Request):
    name: str = Field(examples=["violin notes"])
    """Of the category at the top."""
    corpus: str = Field(examples=["violin"])
    """The corpus expression whose units join the categories."""
    model: str | None = None
    """Whose classes they are. By default they are found in the corpus."""
    symbol: str | None = Field(None, max_length=200)
    count: int | None = Field(None, ge=2, le=256)
    min_count: int | None = Field(None, ge=1)


class CompletionQuery(SubjectQuery):
    symbols: str = Field(max_length=LONGEST_LINE, examples=["A r\\ ?"])
    """With `?` for each symbol to predict."""
    variant: Variant | None = None
    """Take each gap for a whole run of hidden symbols. By default it may hold any."""
    hidden: str | None = Field(None, max_length=LONGEST_LINE, examples=[None])
    """The hidden symbols. Of phones, by default the voiceless ones and silence."""


class TrialsQuery(SubjectQuery):
    hidden: str | None = Field(None, max_length=LONGEST_LINE, examples=["p t k s"])
    """The hidden symbols. Of phones, by default the voiceless ones and silence."""
    other: str | None = None
    """A corpus expression to test on. By default each tenth of the lines is held out in turn."""
    min_probability: float = Field(0, ge=0, le=1)
    pair_share: float = Field(1, gt=0, le=1)
    """The share of the pairs of context and gap that is kept, the most frequent first."""
    stop_at_silence: bool = False
    """Predict nothing beyond a silence."""


class RunOut(Answer):
    symbols: list[str] = Field(examples=[["B4", "C#5"]])
    count: int = Field(examples=[41])


class OrderOut(Answer):
    order: int = Field(examples=[2])
    total: int = Field(examples=[2790])
    distinct: int = Field(examples=[412])
    branching: float | None = Field(examples=[11.4])
    """The mean number of different symbols that follow a run one shorter."""
    commonest: list[RunOut]


class ZipfOut(Answer):
    constant: float = Field(examples=[0.24])
    """A, in the law p = A / rank."""
    exponent: float | None = Field(examples=[-1.1])
    """The slope of log count over log rank, which the law puts at -1."""
    r_squared: float | None = Field(examples=[0.6])


class PerplexitiesOut(Answer):
    perplexity: float = Field(examples=[17.2])
    unigram_perplexity: float = Field(examples=[26.0])


class SequenceStatistics(Answer):
    symbol: str = Field(examples=["midi_pitch"])
    length: int = Field(examples=[2794])
    kinds: int = Field(examples=[36])
    lines: int = Field(examples=[4])
    orders: list[OrderOut]
    zipf: ZipfOut
    held_out: PerplexitiesOut | None
    """Of each line, as predicted from the others in five folds."""
    pitch_classes: list[int] | None
    """Notes of C, C#, and so on."""


class FrequencyOut(RunOut):
    following: list[RunOut]


class ShareOut(Answer):
    symbol: str = Field(examples=["F#5"])
    share: float = Field(examples=[0.08])
    other_share: float = Field(examples=[0.01])


class ComparisonOut(PerplexitiesOut):
    length: int = Field(examples=[1021])
    """The other corpus's symbols."""
    unknown_share: float = Field(examples=[0.01])
    divergence: float = Field(examples=[0.2])
    """Jensen and Shannon's, of the two histograms: 0 if they are equal and 1 if disjoint."""
    differences: list[ShareOut]


class LackOut(RunOut):
    first_at: float = Field(examples=[3.5])
    """Seconds in the target."""


class CoverageOut(Answer):
    order: int = Field(examples=[2])
    total: int = Field(examples=[120])
    """The target's runs of that many symbols."""
    covered: int = Field(examples=[97])
    distinct_missing: int = Field(examples=[14])
    missing: list[LackOut]
    """What to record next: the most needed first."""


class SymbolClassOut(Answer):
    path: list[int] = Field(examples=[[1, 2]])
    """The branches from the root."""
    symbols: list[str] = Field(examples=[["p", "t", "k"]])
    is_leaf: bool


class SymbolCategoryOut(SymbolClassOut):
    id: int = Field(examples=[310])
    name: str = Field(examples=["violin notes.1.2"])
    unit_count: int = Field(examples=[402])


class CandidateOut(Answer):
    symbols: list[str] = Field(examples=[["t"]])
    probability: float = Field(examples=[0.31])


class GapOut(Answer):
    position: int = Field(examples=[2])
    """Of its first symbol, from 0."""
    candidates: list[CandidateOut]


class CompletionOut(Answer):
    symbols: list[str]
    """With the best candidate in each gap."""
    text: str = Field(examples=["A r\\ t"])
    gaps: list[GapOut]


class TrialsOut(Answer):
    hidden: list[str]
    gaps: int = Field(examples=[4200])
    mean_gap_length: float = Field(examples=[1.3])
    trials: dict[str, float] = Field(examples=[{"uninformed": 4.6, "partial": 6.1, "full": 3.9}])
    """The guesses that a perfect verifier checks for a gap."""
    pairs: int = Field(examples=[21_000])
    reliable_pairs: int = Field(examples=[300])
    """How many of the most frequent pairs have a like probability in odd and even lines."""
    reliable_coverage: float = Field(examples=[0.6])
    """The share of all symbols that those touch."""
