"""The linguistic descriptors, which labels and transcripts give (thesis 17.5.1)."""

from functools import partial

from caterpillar.analysis.descriptors.declaration import Descriptor

_given = partial(Descriptor, group="speech", source="given", unit="", nullable=True)
_text = partial(_given, datatype="text")
_flag = partial(_given, datatype="boolean")

phone = _text(name="phone", description="The phone in X-SAMPA.")
diphone = _text(
    name="diphone", description="The phones of a diphone, or of the one that holds a semiphone."
)
previous_phone = _text(name="previous_phone", description="The phone before this one.")
next_phone = _text(name="next_phone", description="The phone after this one.")
adjacent_phone = _text(
    name="adjacent_phone", description="The other phone that a semiphone touches."
)
begins_phone = _flag(name="begins_phone", description="The semiphone is a phone's first half.")
ends_phone = _flag(name="ends_phone", description="The semiphone is a phone's second half.")
phonetic_syllable = _text(name="phonetic_syllable", description="The syllable in X-SAMPA.")
phonetic_word = _text(name="phonetic_word", description="The word in X-SAMPA.")
word = _text(name="word", description="The word as it is spelled, in small letters.")
part_of_speech = _text(
    name="part_of_speech", description="The word's grammatical nature, by the corpus's tagger."
)
stress = _given(
    name="stress", datatype="integer", description="Of the syllable: 1 if it is stressed, else 0."
)
position_in_syllable = _given(
    name="position_in_syllable", description="From 0 for its first phone to 1 for its last."
)
position_in_word = _given(
    name="position_in_word", description="From 0 for its first phone or syllable to 1 for its last."
)
position_in_sentence = _given(
    name="position_in_sentence",
    description="From 0 for its first phone, syllable or word to 1 for its last.",
)
first_in_syllable = _flag(name="first_in_syllable", description="The phone opens its syllable.")
first_in_word = _flag(name="first_in_word", description="The phone or syllable opens its word.")
first_in_sentence = _flag(
    name="first_in_sentence", description="The phone, syllable or word opens its sentence."
)
last_in_syllable = _flag(name="last_in_syllable", description="The phone closes its syllable.")
last_in_word = _flag(name="last_in_word", description="The phone or syllable closes its word.")
last_in_sentence = _flag(
    name="last_in_sentence", description="The phone, syllable or word closes its sentence."
)
before_pause = _flag(name="before_pause", description="The syllable is the last before a pause.")
is_predicted = _flag(
    name="is_predicted", description="A model placed the label; `confidence` says how surely."
)
