"""How the words beside an English word choose among its pronunciations."""

from dataclasses import replace

from caterpillar.speech.phones import is_vowel
from caterpillar.speech.text.records import Word, phones_of

_BEFORE_PAST = {"have", "has", "had", "was", "were", "been", "be", "is", "are", "i've", "he", "she"}
_BEFORE_VERBS = {"to", "will", "can", "would", "please", "i", "we", "they", "you"}
_DETERMINERS = {"a", "an", "the", "my", "your", "his", "our", "their", "no"}


def tag_by_context(word: str, before: str | None, after: str | None, tag: str | None) -> str | None:
    """The tag to choose a homograph by, where the tagger's is missing or tells no tense."""
    if word == "read" and before in _BEFORE_PAST:
        return "VBD"
    if tag is not None:
        return tag
    if before in _DETERMINERS:
        return "NN"
    return "VB" if before in _BEFORE_VERBS or after in _DETERMINERS else None


def linked(word: Word, following: Word) -> Word:
    """`the` and `to` have full vowels before a vowel or pause; `used to` is voiceless."""
    if word.text in ("the", "to") and (word.punctuation or is_vowel(following.phones[0])):
        endings = {"i", "u"}
    elif word.text == "used":
        endings = {"t" if following.text == "to" else "d"}
    else:
        return word
    said = sorted(word.pronunciations, key=lambda one: phones_of(one)[-1] not in endings)
    return replace(word, pronunciations=tuple(said))
