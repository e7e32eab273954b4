"""Between a text that was read and the words that forced alignment places."""

from collections.abc import Sequence

import numpy as np

from caterpillar.speech.acoustic.segments import Segment, Word
from caterpillar.speech.text.records import Sentence, phones_of


def words_to_align(sentences: Sequence[Sentence]) -> list[Word]:
    words = (word for sentence in sentences for word in sentence.words)
    return [[phones_of(said) for said in word.pronunciations] for word in words]


def fit(segments: Sequence[Segment]) -> float:
    """From 0 to 1: the share of the recording's sound that its aligned phones explain.

    Pauses count only as far as they hold something else, such as words that the text lacks.
    """
    lengths = np.array([each.end - each.start for each in segments])
    sure = np.array([each.confidence for each in segments])
    is_spoken = np.array([each.word is not None for each in segments])
    return float(
        (lengths * sure)[is_spoken].sum() / (lengths * np.where(is_spoken, 1, 1 - sure)).sum()
    )
