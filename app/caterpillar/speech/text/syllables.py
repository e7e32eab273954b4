"""Syllables from any string of phones, by sonority and the longest onset."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from caterpillar.speech.phones import SILENCE, is_vowel, phone_classes
from caterpillar.speech.text.records import Pronunciation, Syllable

_LIQUIDS_AND_GLIDES = {"approximant", "trill", "tap"}
_NO_ONSETS = {("t", "l"), ("d", "l"), ("T", "l"), ("z", "l"), ("v", "l"), ("s", "r\\")}


def syllabify(phones: Sequence[str], stresses: Sequence[int | None] = ()) -> Pronunciation:
    """Every phone, in order. `stresses` has one for each phone, or is empty.

    A stretch without a vowel is one syllable, and so is a pause.
    """
    marked = zip(phones, stresses or [None] * len(phones), strict=True)
    syllables: list[Syllable] = []
    for _, group in groupby(marked, key=lambda pair: pair[0] == SILENCE):
        run, marks = zip(*group, strict=True)
        nuclei = [index for index, phone in enumerate(run) if is_nucleus(phone)]
        starts = [
            next(start for start in range(last + 1, this + 1) if _is_onset(run[start:this]))
            for last, this in pairwise(nuclei)
        ]
        syllables += [
            Syllable(run[start:end], next(filter(None, marks[start:end]), 0))
            for start, end in pairwise([0, *starts, len(run)])
        ]
    return tuple(syllables)


def is_nucleus(phone: str) -> bool:
    return is_vowel(phone) or phone.endswith("=")


def _is_onset(cluster: tuple[str, ...]) -> bool:
    if len(cluster) <= 1:
        return cluster != ("N",)
    first, second = (phone_classes(phone) for phone in cluster[:2])
    if cluster[0] == "s" and {"plosive", "voiceless"} <= second:
        return _is_onset(cluster[1:])
    if len(cluster) > 2 or cluster in _NO_ONSETS:
        return False
    if cluster == ("m", "j"):
        return True
    rises = bool(second & _LIQUIDS_AND_GLIDES) or cluster[1] == "R"
    return rises and bool(first & {"plosive", "fricative"}) and cluster[0] != "R"
