"""The rules for names that users give."""

import unicodedata

from caterpillar.errors import InvalidInputError

LONGEST_FILE_NAME = 600
LONGEST_CLASS_NAME = 200


def file_name(given: str | None) -> str:
    """A sound's or target's name. It is only ever a label, never a path on the server."""
    cleaned = "".join(_printable(character) for character in given or "")
    return _checked(cleaned, "file", LONGEST_FILE_NAME)


def class_name(given: str, kind: str) -> str:
    """A corpus's or category's name."""
    if any(_printable(character) != character for character in given):
        raise InvalidInputError(
            f"The {kind} name holds a control character.", received=ascii(given)
        )
    return _checked(given.strip(), kind, LONGEST_CLASS_NAME)


def _printable(character: str) -> str:
    return "\ufffd" if unicodedata.category(character) in ("Cc", "Cs") else character


def _checked(name: str, kind: str, longest: int) -> str:
    if not name.strip():
        raise InvalidInputError(f"The {kind} name is empty.", fix=f"Give the {kind} a name.")
    if len(name) > longest:
        raise InvalidInputError(
            f"The {kind} name has {len(name)} characters.", received=name, allowed={"most": longest}
        )
    # macOS spells accents apart from their letters, and other systems together.
    return unicodedata.normalize("NFC", name)
