"""P(tag | word): from the word's own counts, and from rare words of the same form and ending."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

_RARE_COUNT = 8
_LONGEST_ENDING = 5
# Each in occurrences: what a guess is worth beside counts of a longer ending or of the word itself.
_TRUST_IN_SHORTER = 6.0
_TRUST_IN_GUESS = 0.5
_TRUST_IN_OTHER_CASE = 1.0

Shares = dict[str, float]


class WordTags:
    def __init__(self, words: Mapping[str, Mapping[str, int]], tags: list[str]) -> None:
        self._words = words
        self._uniform = dict.fromkeys(tags, 1 / len(tags))
        self._folded: dict[str, Counter[str]] = defaultdict(Counter)
        self._forms: dict[str, Counter[str]] = defaultdict(Counter)
        for word, counts in words.items():
            self._folded[_folded(word)].update(counts)
            if sum(counts.values()) <= _RARE_COUNT:
                for form in _forms(word):
                    self._forms[form].update(counts.keys())

    def listed(self, word: str) -> list[str]:
        """The tags that the word has had, failing that in another case; empty if unknown."""
        return list(self._words.get(word) or self._folded.get(_folded(word), {}))

    def shares(self, word: str) -> Shares:
        """They sum to 1."""
        stem, apostrophe, _ = _folded(word).rpartition("'")
        if apostrophe and stem.isalpha() and not self.listed(word):
            word = word[: len(stem)]
        shares = self._uniform
        for form in _forms(word):
            shares = _mixed(self._forms.get(form, {}), shares, _TRUST_IN_SHORTER)
        own = self._words.get(word, {})
        others = Counter(self._folded.get(_folded(word), {})) - Counter(own)
        if others:
            # A capital may make a name of any word, however common that is in lower case.
            trust = 0.5 * others.total() if word != word.lower() else _TRUST_IN_OTHER_CASE
            shares = _mixed(others, shares, trust)
        return _mixed({tag: count or 1 for tag, count in own.items()}, shares, _TRUST_IN_GUESS)


def _folded(word: str) -> str:
    return word.lower().replace("’", "'")


def _forms(word: str) -> Iterator[str]:
    """From the most general to the most particular."""
    if any(map(str.isdigit, word)):
        shape = "mixed" if any(map(str.isalpha, word)) else "number"
    elif not any(map(str.isalpha, word)):
        shape = "sign"
    else:
        shape = "lower" if not word[0].isupper() else "upper" if word.isupper() else "capital"
    yield ""
    yield shape
    for length in range(1, min(len(word), _LONGEST_ENDING) + 1):
        yield f"{shape} {word[-length:].lower()}"


def _mixed(counts: Mapping[str, int], prior: Shares, trust: float) -> Shares:
    if not counts:
        return prior
    total = sum(counts.values()) + trust
    return {
        tag: (counts.get(tag, 0) + trust * prior.get(tag, 0)) / total for tag in {**prior, **counts}
    }
