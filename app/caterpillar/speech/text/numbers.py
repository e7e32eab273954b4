"""Numbers as English words."""

from itertools import pairwise

_SMALL = (
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
)  # fmt: skip
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = (
    (10**12, "trillion"), (10**9, "billion"), (10**6, "million"), (1000, "thousand"),
    (100, "hundred"),
)  # fmt: skip
_ORDINALS = {
    "one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth",
    "nine": "ninth", "twelve": "twelfth",
}  # fmt: skip
MOST_DIGITS = 15


def cardinal(number: int) -> str:
    if number < 20:
        return _SMALL[number]
    if number < 100:
        head, rest = _TENS[number // 10 - 2], number % 10
    else:
        size, name = next(scale for scale in _SCALES if number >= scale[0])
        head, rest = f"{cardinal(number // size)} {name}", number % size
    return f"{head} {cardinal(rest)}" if rest else head


def ordinal(number: int) -> str:
    *head, last = cardinal(number).split()
    regular = f"{last[:-1]}ieth" if last.endswith("y") else f"{last}th"
    return " ".join([*head, _ORDINALS.get(last, regular)])


def digits(written: str) -> str:
    return " ".join(_SMALL[int(digit)] for digit in written if digit.isdecimal())


def year(number: int) -> str:
    century, rest = divmod(number, 100)
    if century == 0 or (century % 10 == 0 and rest < 10):
        return cardinal(number)
    return f"{cardinal(century)} {second_pair(rest) or 'hundred'}"


def second_pair(number: int) -> str:
    """The last two digits of a year or a time of day; nothing for 00."""
    return "" if number == 0 else f"oh {cardinal(number)}" if number < 10 else cardinal(number)


def decimal(written: str) -> str:
    """Digits with commas and points. Leading zeros and very long runs are read one by one."""
    whole, *fractions = written.replace(",", "").split(".")
    is_code = not whole or len(whole) > MOST_DIGITS or whole.startswith("0")
    parts = [digits(whole) if is_code else cardinal(int(whole)), *map(digits, fractions)]
    return " point ".join(parts).strip()


def fraction(numerator: int, denominator: int) -> str:
    singular, several = {2: ("half", "halves"), 4: ("quarter", "quarters")}.get(
        denominator, (ordinal(denominator), f"{ordinal(denominator)}s")
    )
    return f"{cardinal(numerator)} {singular if numerator == 1 else several}"


def roman(written: str) -> int:
    """Of I, V and X."""
    values = [{"I": 1, "V": 5, "X": 10}[letter] for letter in written]
    return sum(-value if value < after else value for value, after in pairwise([*values, 0]))


def plural(words: str) -> str:
    if words.endswith("y"):
        return f"{words[:-1]}ies"
    return f"{words}es" if words.endswith("x") else f"{words}s"
