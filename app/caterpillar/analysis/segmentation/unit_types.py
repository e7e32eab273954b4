"""The types of unit that have a meaning of their own, and the rule for all others."""

import re

from caterpillar.errors import InvalidInputError

REPRESENTANT = "representant"
NOTE = "note"
PHASES = ("attack", "sustain", "release")
SEMINOTE = "seminote"
DINOTE = "dinote"
SENTENCE, WORD, SYLLABLE, PHONE = "sentence", "word", "syllable", "phone"
SEMIPHONE = "semiphone"
DIPHONE = "diphone"
BRIDGE_OF = {SEMINOTE: DINOTE, SEMIPHONE: DIPHONE}
BRIDGES = tuple(BRIDGE_OF.values())
PARTS = (*PHASES, SEMINOTE, SEMIPHONE, *BRIDGES)


def checked_type(name: str) -> str:
    """A type that a user may give to a unit."""
    if name in (REPRESENTANT, *BRIDGES):
        raise InvalidInputError(
            f"Units of type {name} are only ever made by Caterpillar.",
            received=name,
            fix="Choose another type, such as segment or note.",
        )
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
        raise InvalidInputError(
            f"{name[:60]!a} cannot be a unit type.",
            allowed="up to 40 small letters, digits and underscores, starting with a letter",
            fix="Use a word such as segment, note or phone.",
        )
    return name


def family_of(unit_type: str) -> str:
    """Units of one family continue each other where they touch."""
    if unit_type in PHASES:
        return PHASES[0]
    return SEMINOTE if unit_type == DINOTE else unit_type
