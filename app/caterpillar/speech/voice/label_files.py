"""Phones and words out of a label file, and whether a file holds phones at all."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.formats.labels import Label, read_labels
from caterpillar.formats.labels.textgrid import is_textgrid, tier_names
from caterpillar.formats.sdif import is_sdif
from caterpillar.formats.sdif.reader import read_sdif
from caterpillar.formats.text import decode_text
from caterpillar.speech.phones import (
    SILENCE,
    Alphabet,
    direct_classes,
    guess_alphabet,
    is_silence,
    is_vowel,
    read_label,
)
from caterpillar.speech.voice.timed import TimedPhone, TimedSpeech

# The Montreal aligner puts the speaker first. MAU and ORT are the tiers of MAUS.
_PHONE_TIER = re.compile(r"(.*[-_ ])?(phon|phones?|phonemes?|mau)", re.I)
_WORD_TIER = re.compile(r"(.*[-_ ])?(words?|ort|ort-mau)", re.I)
_LONGEST_USUAL_PHONE = 0.25
_LEAST_KNOWN_SHARE = 0.8


def read_speech_labels(
    data: bytes, duration: float, tier: str | None = None, alphabet: Alphabet | None = None
) -> TimedSpeech:
    """A point starts a phone that lasts until the next label, or to `duration`."""
    phone_tier, word_tier = _tiers(data)
    labels = read_labels(data, tier or phone_tier)
    if _has_semiphones(data):
        labels = _paired(labels)
        alphabet = alphabet or "x-sampa"
    alphabet = alphabet or guess_alphabet(label.text for label in labels)
    phones = []
    for label, limit in zip(labels, [*(each.start for each in labels[1:]), duration], strict=True):
        phone, stress = read_label(label.text, alphabet)
        end = label.end if label.end > label.start else limit
        phones.append(TimedPhone(label.start, end, "_".join(phone.split()), stress=stress))
    return TimedSpeech(phones, _words(data, word_tier))


def holds_phones(data: bytes, *, has_transcript: bool) -> bool:
    """Single letters are X-SAMPA as well as names of sections, so those need a further sign."""
    try:
        if _has_semiphones(data):
            return True
        phone_tier = _tiers(data)[0]
        speech = read_speech_labels(data, 0.0)
        labels = read_labels(data, phone_tier)
    except (InvalidInputError, UnreadableFileError):
        return False
    spoken = [phone for phone in speech.phones if phone.phone != SILENCE]
    if phone_tier is not None or not spoken:
        return bool(spoken)
    texts = [label.text for label in labels]
    has_sign = (
        has_transcript
        or guess_alphabet(texts) != "x-sampa"
        or any(text and is_silence(text) for text in texts)
    )
    return (
        has_sign
        and len({is_vowel(phone.phone) for phone in spoken}) == 2
        and sum(bool(direct_classes(p.phone)) for p in spoken) >= _LEAST_KNOWN_SHARE * len(spoken)
        and median(phone.end - phone.start for phone in spoken) <= _LONGEST_USUAL_PHONE
    )


def _tiers(data: bytes) -> tuple[str | None, str | None]:
    if is_sdif(data) or not is_textgrid(text := decode_text(data)):
        return None, None
    names = tier_names(text)
    words = next(filter(_WORD_TIER.fullmatch, names), None)
    return next((n for n in names if _PHONE_TIER.fullmatch(n) and n != words), None), words


def _words(data: bytes, tier: str | None) -> list[Label]:
    try:
        labels = read_labels(data, tier) if tier else []
    except UnreadableFileError:  # The tier is empty.
        return []
    return [label for label in labels if label.text == "silence" or not is_silence(label.text)]


def _has_semiphones(data: bytes) -> bool:
    return is_sdif(data) and any(frame.signature == "XSPH" for frame in read_sdif(data).frames)


def _paired(halves: Sequence[Label]) -> list[Label]:
    phones: list[Label] = []
    is_open = False
    for half in halves:
        if is_open and phones[-1].text == half.text:
            is_timed = half.end > half.start
            phones[-1] = replace(phones[-1], end=half.end if is_timed else phones[-1].start)
            is_open = False
        else:
            phones.append(half)
            is_open = True
    return phones
