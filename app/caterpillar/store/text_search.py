"""SQL that finds a text within another, whatever their letter case."""

from functools import cache

from caterpillar.store.literals import text_sql

# Unicode has no letters with a case beyond its first two planes.
_CODES_WITH_CASE = 0x20000


def contains_sql(subject: str, part: str) -> str:
    """A condition on the expression `subject`.

    PostgreSQL's lower() follows the database's locale, and in the C locale knows only ASCII. So
    the other spellings of just the letters in `part` are translated here.
    """
    folded = "".join(map(_folded, part))
    others = "".join(letter for letter, plain in _foldings().items() if plain in folded)
    plain = "".join(map(_folded, others))
    translated = f"translate({subject}, {text_sql(others)}, {text_sql(plain)})"
    return f"strpos({translated}, {text_sql(folded)}) > 0"


def _folded(letter: str) -> str:
    """Always one character, as translate() needs."""
    folded = letter.casefold()
    return folded if len(folded) == 1 else letter.lower()[0]


@cache
def _foldings() -> dict[str, str]:
    letters = map(chr, range(_CODES_WITH_CASE))
    return {letter: _folded(letter) for letter in letters if letter.casefold() != letter}
