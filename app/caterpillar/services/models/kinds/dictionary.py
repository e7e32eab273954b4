"""A pronouncing dictionary, loaded from files."""

from typing import Any

from caterpillar.errors import InvalidInputError
from caterpillar.services.models.kind import Material, ModelKind, ModelOptions, Trained
from caterpillar.services.models.source_files import read_source
from caterpillar.speech.phones import Alphabet, direct_classes
from caterpillar.speech.text.dictionary import Dictionary
from caterpillar.speech.text.dictionary_files import read_dictionary

_PHONES_SHOWN = 200


class DictionaryOptions(ModelOptions):
    alphabet: Alphabet | None = None
    """Of the files' phones: arpabet, ipa or x-sampa. By default it is guessed for each file."""
    english: bool | None = None
    """Whether it adds to the built-in English dictionary. By default, if its phones are English."""


def train(material: Material[DictionaryOptions, Dictionary]) -> Trained:
    options, base = material.options, material.base
    if not material.files:
        raise InvalidInputError(
            "A dictionary is made from files.", fix="Give one with a word and its phones a line."
        )
    entries = [
        entry
        for file in material.files
        for entry in read_source(file, lambda data: read_dictionary(data, options.alphabet))
    ]
    strange = {p for _, entry in entries for p, _ in entry.phones if not direct_classes(p)}
    is_english = options.english
    if base:
        renewed = {word for word, _ in entries}
        entries += [entry for entry in base.own_entries() if entry[0] not in renewed]
        is_english = base.is_english if is_english is None else is_english
    material.progress(0.3, "Pairing letters with phones")
    warning = f"These are no IPA phones, and are kept as they are: {' '.join(sorted(strange)[:20])}"
    return Trained(Dictionary.of(entries, is_english).to_bytes(), {}, [warning] if strange else [])


def summarise(dictionary: Dictionary) -> dict[str, Any]:
    stored = [one for listed in dictionary.words.values() for one in listed]
    phones = sorted({phone for one in stored for phone in one.phones.split()})
    return {
        "words": len(dictionary.words),
        "pronunciations": len(stored),
        "english": dictionary.is_english,
        "phones": " ".join(phones[:_PHONES_SHOWN]),
    }


KIND = ModelKind(
    name="dictionary",
    description="How words are pronounced, for a voice's transcripts and for `say`.",
    options=DictionaryOptions,
    train=train,
    load=Dictionary.from_bytes,
    summarise=summarise,
    is_extendable=True,
)
