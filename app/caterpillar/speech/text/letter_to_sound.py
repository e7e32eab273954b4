"""Pronunciations of unknown words, from an n-gram of letters paired with their sounds.

This is a joint-sequence model in which each letter has no, one or two phones. Words are read
backwards, since their endings decide most about stress.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from caterpillar.speech.text.transcriptions import Stressed

# A letter and the phones that it stands for in some word.
Pair = tuple[str, tuple[Stressed, ...]]

_ORDER = 6
_BITS = 10  # Six pairs fit one 64-bit key.
_EDGE, _RARE = 0, 1
_BEAM = 12
_DISCOUNT = 0.85
_TRUST_IN_SHORTER = 3.0


class LetterToSound:
    def __init__(self, words: Iterable[Sequence[Pair]]) -> None:
        listed = list(words)
        counts = Counter(pair for word in listed for pair in word)
        common = [pair for pair, _ in counts.most_common((1 << _BITS) - 2)]
        codes = {pair: code for code, pair in enumerate(common, start=2)}
        self._sounds = {code: pair[1] for pair, code in codes.items()}
        self._codes_of_letter: dict[str, list[int]] = defaultdict(list)
        for (letter, _), code in codes.items():
            self._codes_of_letter[letter].append(code)
        stream = [_EDGE]
        for word in listed:
            stream += [codes.get(pair, _RARE) for pair in reversed(word)]
            stream.append(_EDGE)
        padded = np.array(stream + [_EDGE] * (_ORDER - 1), dtype=np.int64)
        keys = np.zeros(len(stream), dtype=np.int64)
        for offset in range(_ORDER):
            keys = keys << _BITS | padded[offset : offset + len(stream)]
        self._keys = np.sort(keys)
        self._next = lru_cache(maxsize=2048)(self._next_probabilities)

    def guess(self, word: str) -> tuple[Stressed, ...]:
        """Letters that the dictionary never used are silent."""
        beam: list[tuple[float, tuple[int, ...]]] = [(0.0, (_EDGE,))]
        for letter in reversed(word):
            if codes := self._codes_of_letter.get(letter):
                grown = [
                    (score + math.log(probability), (*path, code))
                    for score, path in beam
                    for code, probability in zip(codes, self._after(path)[codes], strict=True)
                ]
                beam = sorted(grown, reverse=True)[:_BEAM]

        def merit(item: tuple[float, tuple[int, ...]]) -> tuple[bool, float]:
            phones = self._phones(item[1])
            has_one_accent = sum(stress == 1 for _, stress in phones) == 1
            return bool(phones), item[0] + math.log(
                self._after(item[1])[_EDGE]
            ) + 5 * has_one_accent

        return self._phones(max(beam, key=merit)[1])

    def _phones(self, path: tuple[int, ...]) -> tuple[Stressed, ...]:
        return tuple(phone for code in reversed(path[1:]) for phone in self._sounds[code])

    def _after(self, path: tuple[int, ...]) -> NDArray[np.float64]:
        return self._next(path[-(_ORDER - 1) :])

    def _next_probabilities(self, history: tuple[int, ...]) -> NDArray[np.float64]:
        """P(next pair | history), shape (1024,), interpolated with the shorter histories."""
        shorter = self._next(history[1:]) if history else np.full(1 << _BITS, 0.5**_BITS)
        prefix = 0
        for code in history:
            prefix = prefix << _BITS | code
        shift = _BITS * (_ORDER - len(history))
        first, last = np.searchsorted(self._keys, [prefix << shift, prefix + 1 << shift])
        if first == last:
            return shorter
        following = self._keys[first:last] >> (shift - _BITS) & ((1 << _BITS) - 1)
        counts = np.bincount(following, minlength=1 << _BITS)
        kept = np.maximum(counts - _DISCOUNT, 0)
        spare = _TRUST_IN_SHORTER * _DISCOUNT * np.count_nonzero(counts)
        mixed: NDArray[np.float64] = (kept + spare * shorter) / (kept.sum() + spare)
        return mixed
