"""All that a tagger has learned, as it is stored."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, ValidationError, model_validator

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.speech.tagging.transitions import windows
from caterpillar.validation import Closed

BOUNDARY = "<s>"
HIGHEST_ORDER = 10
MOST_TAGS = 5000

Column = Literal["upos", "xpos"]
Tag = Annotated[str, Field(pattern=r"^[^\s\x00]+$", max_length=300)]


@dataclass(frozen=True)
class TaggedSentence:
    words: Sequence[str]
    tags: Sequence[str | None]
    document: int = 0
    contractions: Mapping[str, str] = field(default_factory=dict)
    """Such as `don't`, which a treebank cuts in two, with the tag of the first part."""

    @property
    def known_tags(self) -> list[str]:
        return [tag for tag in self.tags if tag is not None]

    @property
    def is_tagged(self) -> bool:
        return None not in self.tags


class TaggerSettings(Closed):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True, allow_inf_nan=False)

    order: int = Field(3, ge=1, le=HIGHEST_ORDER)
    """How many tags in a row are counted."""
    column: Column = "upos"
    """The CoNLL-U column that it learns and fills: upos or xpos."""
    features: bool = False
    """Whether tags are CATEGORY:features, and not the category alone."""
    weighted: bool = True
    """Whether it counts how often a word has each tag, and guesses unknown words by their form."""
    floor: float = Field(-1000, ge=-1e6, le=0)
    """When not weighted, the score for each tag by which an unseen n-gram is shortened."""
    beam: int = Field(30, ge=1, le=1000)
    """How many histories the search keeps at each word."""


class TaggerCounts(Closed):
    model_config = ConfigDict(frozen=True)

    format: Literal["caterpillar-tagger"]
    settings: TaggerSettings
    ngrams: dict[str, Annotated[int, Field(ge=1, le=2**53)]]
    """By tags with spaces between them. `<s>` stands before and after each sentence."""
    words: dict[str, dict[Tag, Annotated[int, Field(ge=0, le=2**53)]]]
    """How often each word had each tag. With 0, a list of words allows it."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        tags = {BOUNDARY, *self.tags}
        if not 1 < len(tags) <= MOST_TAGS + 1 or BOUNDARY not in self.ngrams:
            raise ValueError(f"it needs 1 to {MOST_TAGS} tags")
        if any(tag.split() != [tag] or "\0" in tag for tag in tags):
            raise ValueError("a tag is empty or has white space")
        for ngram in self.ngrams:
            if not set(ngram.split(" ")) <= tags or ngram.count(" ") >= self.settings.order:
                raise ValueError(f"'{ngram[:80]}' is too long or has a tag without a count")
        if not all(self.words.values()):
            raise ValueError("a word has no tag")
        return self

    @property
    def tags(self) -> list[str]:
        """Those seen in sentences, by first appearance."""
        return [ngram for ngram in self.ngrams if " " not in ngram and ngram != BOUNDARY]

    def to_bytes(self) -> bytes:
        return self.model_dump_json().encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        try:
            return cls.model_validate_json(data)
        except ValidationError as error:
            raise UnreadableFileError(
                f"The data is not that of a tagger: {error.errors()[0]['msg']}.",
                fix="Give a file that `caterpillar model download` wrote.",
            ) from None


def count_tags(
    sentences: Iterable[TaggedSentence],
    settings: TaggerSettings,
    base: TaggerCounts | None = None,
    listed: Iterable[tuple[str, str]] = (),
) -> TaggerCounts:
    """Counts of the sentences, added to those of `base`. `listed` has words with allowed tags."""
    ngrams = Counter(base.ngrams if base else {})
    words: dict[str, Counter[str]] = defaultdict(Counter)
    words.update({word: Counter(tags) for word, tags in (base.words if base else {}).items()})
    for sentence in sentences:
        framed = [BOUNDARY, *sentence.known_tags, BOUNDARY]
        ngrams.update(map(" ".join, windows(framed, settings.order)))
        pairs = zip(sentence.words, sentence.known_tags, strict=False)
        for word, tag in (*pairs, *sentence.contractions.items()):
            words[word][tag] += 1
    for word, tag in listed:
        words[word][tag] += 0
    try:
        return TaggerCounts.model_validate(
            {"format": "caterpillar-tagger", "settings": settings, "ngrams": ngrams, "words": words}
        )
    except ValidationError as error:
        raise InvalidInputError(
            f"These tags make no tagger: {error.errors()[0]['msg']}.",
            fix="Check that each word comes before its tag.",
        ) from None
