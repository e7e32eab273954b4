"""A tagger's output compared with given tags."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from caterpillar.speech.tagging.conllu import category_of
from caterpillar.speech.tagging.counts import TaggedSentence
from caterpillar.speech.tagging.tagger import Tagger

_NUMERALS = {"NUM", "CD", "CARD"}
_CONFUSIONS_SHOWN = 10


@dataclass(frozen=True)
class Evaluation:
    """Accuracies are shares from 0 to 1, and None where there is no such word."""

    words: int
    accuracy: float | None
    category_accuracy: float | None
    feature_accuracy: float | None
    """Among the words whose category is right."""
    unknown_words: int
    unknown_accuracy: float | None
    ambiguous_accuracy: float | None
    numeral_accuracy: float | None
    worst_error: float
    """Of always choosing wrongly among a word's possible tags."""
    random_error: float
    confusions: dict[str, int]
    """The commonest, as `GIVEN as CHOSEN`."""


class _Outcome(NamedTuple):
    word: str
    given: str
    chosen: str


def baselines(words_by_candidates: Mapping[int, int]) -> tuple[float, float]:
    """The error of the worst and of a random choice, from how many words have k possible tags."""
    total = sum(words_by_candidates.values())
    lucky = sum(count / choices for choices, count in words_by_candidates.items())
    return 1 - words_by_candidates.get(1, 0) / total, 1 - lucky / total


def evaluate(
    tagger: Tagger, sentences: Iterable[TaggedSentence], chosen: Iterable[Sequence[str]]
) -> Evaluation | None:
    """Over the words that have a tag. None if no word has."""
    outcomes = [
        _Outcome(word, given, tag)
        for sentence, tags in zip(sentences, chosen, strict=True)
        for word, given, tag in zip(sentence.words, sentence.tags, tags, strict=True)
        if given is not None
    ]
    if not outcomes:
        return None

    def accuracy(is_counted: Callable[[_Outcome], bool]) -> float | None:
        hits = [one.given == one.chosen for one in outcomes if is_counted(one)]
        return round(sum(hits) / len(hits), 4) if hits else None

    def has_category(one: _Outcome) -> bool:
        return category_of(one.given) == category_of(one.chosen)

    worst, random = baselines(Counter(len(tagger.possible_tags(one.word)) for one in outcomes))
    errors = Counter(f"{one.given} as {one.chosen}" for one in outcomes if one.given != one.chosen)
    return Evaluation(
        words=len(outcomes),
        accuracy=accuracy(lambda _: True),
        category_accuracy=round(sum(map(has_category, outcomes)) / len(outcomes), 4),
        feature_accuracy=accuracy(has_category) if tagger.settings.features else None,
        unknown_words=sum(not tagger.is_known(one.word) for one in outcomes),
        unknown_accuracy=accuracy(lambda one: not tagger.is_known(one.word)),
        ambiguous_accuracy=accuracy(lambda one: len(tagger.possible_tags(one.word)) > 1),
        numeral_accuracy=accuracy(lambda one: category_of(one.given) in _NUMERALS),
        worst_error=round(worst, 4),
        random_error=round(random, 4),
        confusions=dict(errors.most_common(_CONFUSIONS_SHOWN)),
    )


def hold_out(
    sentences: Sequence[TaggedSentence], every: int, fold: int = 0
) -> tuple[list[TaggedSentence], list[TaggedSentence]]:
    """The sentences to learn from, and every nth document; with few documents, an nth part."""
    has_documents = len({sentence.document for sentence in sentences}) >= every
    parts: tuple[list[TaggedSentence], list[TaggedSentence]] = [], []
    for index, sentence in enumerate(sentences):
        part = sentence.document % every if has_documents else index * every // len(sentences)
        parts[part == every - 1 - fold].append(sentence)
    return parts
