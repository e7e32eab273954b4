"""Tagging sentences with what was counted, and learning from its own output."""

import heapq
import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from caterpillar.speech.tagging.counts import BOUNDARY, TaggedSentence, TaggerCounts, count_tags
from caterpillar.speech.tagging.transitions import QuantisedScores, SmoothedScores, key_of
from caterpillar.speech.tagging.viterbi import Transition, best_tags
from caterpillar.speech.tagging.word_tags import WordTags

_MOST_CANDIDATES = 20
_LEAST_SHARE_OF_BEST = 0.002


class Tagger:
    def __init__(self, counts: TaggerCounts) -> None:
        self.counts, self.settings = counts, counts.settings
        self._trained = counts.tags
        listed = (tag for tags in counts.words.values() for tag in tags)
        self._names = list(dict.fromkeys(["", BOUNDARY, *self._trained, *listed]))
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self._base = len(self._names)
        keyed = {
            key_of((self._numbers[tag] for tag in ngram.split(" ")), self._base): count
            for ngram, count in counts.ngrams.items()
        }
        scores: Transition = (
            SmoothedScores(keyed, self._base)
            if self.settings.weighted
            else QuantisedScores(keyed, self._base, self.settings.floor)
        )
        self._transition = lru_cache(maxsize=200_000)(scores)
        self._word_tags = WordTags(counts.words, self._trained)
        self._candidates = lru_cache(maxsize=50_000)(self._find_candidates)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Tagger":
        return cls(TaggerCounts.from_bytes(data))

    def tag(self, words: Sequence[str]) -> list[str]:
        """A tag for each word or punctuation mark of one sentence."""
        edge = {self._numbers[BOUNDARY]: 0.0}
        lattice = [edge, *map(self._candidates, words), edge]
        order, beam = self.settings.order, self.settings.beam
        path, _ = best_tags(lattice, self._transition, order, self._base, beam)
        return [self._names[number] for number in path[1:-1]]

    def is_known(self, word: str) -> bool:
        return bool(self._word_tags.listed(word))

    def possible_tags(self, word: str) -> list[str]:
        """Those of the dictionary, and for an unknown word every trained tag."""
        return self._word_tags.listed(word) or self._trained

    def _find_candidates(self, word: str) -> dict[int, float]:
        """Each tag's number with ln P(word | tag), but for a term that all tags share."""
        if not self.settings.weighted:
            return {self._numbers[tag]: 0.0 for tag in self.possible_tags(word)}
        shares = self._word_tags.shares(word)
        likely = heapq.nlargest(_MOST_CANDIDATES, shares, key=shares.__getitem__)
        return {
            self._numbers[tag]: math.log(shares[tag] / self.counts.ngrams.get(tag, 1))
            for tag in likely
            if shares[tag] >= _LEAST_SHARE_OF_BEST * shares[likely[0]]
        }


def self_trained(
    counts: TaggerCounts,
    sentences: Sequence[Sequence[str]],
    rounds: int,
    progress: Callable[[float], None] = lambda done: None,
) -> TaggerCounts:
    """Each round tags the sentences afresh, and adds their tag sequences to the given counts.

    The words are not learned, since a wrong guess would then confirm itself.
    """
    adapted = counts
    for done in range(rounds if sentences else 0):
        progress(done / rounds)
        tagger = Tagger(adapted)
        guessed = [TaggedSentence((), tagger.tag(words)) for words in sentences]
        adapted = count_tags(guessed, counts.settings, counts)
    return adapted
