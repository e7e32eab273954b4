"""Finds which letters of a dictionary's words stand for which phones."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from caterpillar.speech.text.transcriptions import Stressed

_ROUNDS = 4
_WORDS_TO_LEARN_FROM = 4000
_UNSEEN_SCORES = (-5.0, -9.0, -12.0)  # By how many phones the letter takes.

Spoken = tuple[str, Sequence[Stressed]]
_Sound = tuple[str, tuple[str, ...]]


def phones_per_letter(words: Sequence[Spoken]) -> list[list[int]]:
    """For each word 0, 1 or 2 a letter, by Viterbi training; empty if its phones are too many."""
    bare = [(word, tuple(phone for phone, _ in phones)) for word, phones in words]
    sample = bare[:: len(bare) // _WORDS_TO_LEARN_FROM + 1]
    counts: Counter[_Sound] = Counter(
        (letter, (phones[index * len(phones) // len(word)],))
        for word, phones in sample
        for index, letter in enumerate(word)
    )
    for _ in range(_ROUNDS):
        scores, counts = _scores(counts), Counter()
        for word, phones in sample:
            start = 0
            for letter, size in zip(word, _best_sizes(word, phones, scores), strict=False):
                counts[letter, phones[start : start + size]] += 1
                start += size
    scores = _scores(counts)
    return [_best_sizes(word, phones, scores) for word, phones in bare]


def _scores(counts: Counter[_Sound]) -> dict[_Sound, float]:
    totals: Counter[str] = Counter()
    for (letter, _), count in counts.items():
        totals[letter] += count
    return {sound: math.log(count / totals[sound[0]]) for sound, count in counts.items()}


def _best_sizes(word: str, phones: tuple[str, ...], scores: Mapping[_Sound, float]) -> list[int]:
    paths: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
    for index, letter in enumerate(word):
        least = len(phones) - 2 * (len(word) - index - 1)
        grown: dict[int, tuple[float, tuple[int, ...]]] = {}
        for start, (total, sizes) in paths.items():
            for end in range(max(start, least), min(start + 2, len(phones)) + 1):
                score = total + scores.get((letter, phones[start:end]), _UNSEEN_SCORES[end - start])
                if end not in grown or score > grown[end][0]:
                    grown[end] = score, (*sizes, end - start)
        paths = grown
    return list(paths[len(phones)][1]) if len(phones) in paths else []
