"""English numbers, abbreviations and signs rewritten as words.

The rules run in order, the most particular first. Letters to be named come out with dots: `P.M`.
"""

import re
from collections.abc import Callable, Iterable

from caterpillar.speech.text import abbreviations as short
from caterpillar.speech.text import numbers

Match = re.Match[str]

_NUMBER = r"(?:(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)*|(?<![\w.])\.\d+)"
_START = r"(?<![\d.,])"
_YEAR = r"(?:1[1-9]|20)\d\d"
_MONTH = "|".join([*short.MONTHS, "Sept", *(month[:3] for month in short.MONTHS)])
_DAY = r"(?:3[01]|[12]\d|0?[1-9])"
_HALF_DAY = r"\s?([AaPp])(?:\.[Mm]\b\.?|[Mm]\b)"
_ROMAN = r"X{0,3}(?:IX|IV|V?I{0,3})(?<=[IVX])"
_SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion"}


def spell_out(text: str) -> str:
    for pattern, rewrite in _RULES:
        text = pattern.sub(rewrite, text)
    return text


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True)))


def _stop(match: Match) -> str:
    """The dot that ends an abbreviation, if it ends the sentence too."""
    is_last = re.compile(r"\s*$|\s+[A-Z]").match(match.string, match.end())
    return "." if match[0].endswith(".") and is_last else ""


def _counted(amount: str, forms: tuple[str, str]) -> str:
    return f"{numbers.decimal(amount)} {forms[amount != '1']}"


def _money(match: Match) -> str:
    (unit, hundredth), amount, scale = short.CURRENCIES[match[1]], match[2], match[3] or match[4]
    if scale:
        return f" {numbers.decimal(amount)} {_SCALES.get(scale.lower(), scale)} {unit[1]} "
    whole, _, cents = amount.partition(".")
    if len(cents) != 2 or not cents.isdecimal():
        return f" {_counted(amount, unit)} "
    parts = [(whole.lstrip("0"), unit), (cents.lstrip("0"), hundredth)]
    said = " and ".join(_counted(*part) for part in parts if part[0])
    return f" {said or _counted('0', unit)} "


def _time(match: Match) -> str:
    hour, minutes, half = int(match[1]), numbers.second_pair(int(match[2] or 0)), match[3]
    if half:
        return f" {numbers.cardinal(hour)} {minutes} {half.upper()}.M {_stop(match)}"
    on_the_hour = "o'clock" if 0 < hour <= 12 else "hundred"
    return f" {numbers.cardinal(hour)} {minutes or on_the_hour} "


def _month(written: str) -> str:
    return next(month for month in short.MONTHS if month.startswith(written[:3]))


def _date(year: str, month: str, day: str) -> str:
    return f" {short.MONTHS[int(month) - 1]} {numbers.ordinal(int(day))} {numbers.year(int(year))} "


def _address(match: Match) -> str:
    names = {".": " dot ", "/": " slash ", "@": " at ", ":": " ", "?": " "}
    return re.sub(r"^https?://", "", match[0]).translate(str.maketrans(names))


_WRITTEN_RULES: list[tuple[str, Callable[[Match], str]]] = [
    (r"\b(?:https?://|www\.)\S*\w|(?<![\w.@-])[\w.@-]+\.(?:com|org|net|edu|gov|io)\b", _address),
    (r"(?<![\w)-])[-−](?=[$€£]?\.?\d)", lambda _: " minus "),
    (
        rf"\b((?:[A-Z][a-z]+|\d+(?:st|nd|rd|th)) )({_any_of(short.STREETS)})\b(?!\.? [A-Z])\.?",
        lambda m: f"{m[1]}{short.STREETS[m[2]]}{_stop(m)}",
    ),
    (
        rf"\b({_any_of(short.TITLES)})(?:\.|(?= [A-Z]))|\b(?i:(mrs|mr|dr))\b\.?",
        lambda m: f"{short.TITLES[(m[1] or m[2]).title()]} ",
    ),
    (rf"\b((?ai:{_any_of(short.LINKS)}))\b\.?", lambda m: f"{short.LINKS[m[1].lower()]} "),
    (
        rf"(?<![\w.])((?ai:{_any_of(short.BEFORE_NUMBERS)}))\. ?(?=\d)",
        lambda m: f"{short.BEFORE_NUMBERS[m[1].lower()]} ",
    ),
    (
        rf"\b({_any_of(short.COUNTED)}) (?=[IVX])({_ROMAN})\b(?!')",
        lambda m: f"{m[1]} {numbers.cardinal(numbers.roman(m[2]))}",
    ),
    (
        rf"\b([A-Z][a-z]+) (?=[IVX]{{2}})({_ROMAN})\b",
        lambda m: f"{m[1]} the {numbers.ordinal(numbers.roman(m[2]))}",
    ),
    (r"#(?=\d)", lambda _: " number "),
    (rf"\b((?ai:{_any_of(short.OTHERS)}))\b\.?", lambda m: short.OTHERS[m[1].lower()] + _stop(m)),
    (
        rf"([$€£¥]) ?({_NUMBER})(?: (thousand|[mb]illion|trillion)\b|(bn|[kKmMB])\b)?",
        _money,
    ),
    (
        rf"{_START}({_NUMBER}) ?([€£$])(?!\d)",
        lambda m: f" {_counted(m[1], short.CURRENCIES[m[2]][0])} ",
    ),
    (rf"\b({_YEAR})-(0[1-9]|1[0-2])-({_DAY})\b", lambda m: _date(m[1], m[2], m[3])),
    (rf"\b(0?[1-9]|1[0-2])/({_DAY})/({_YEAR}|\d\d)\b", lambda m: _date(m[3], m[1], m[2])),
    (
        rf"\b({_MONTH})\.? ({_DAY})(?:st|nd|rd|th)?\b(?![:.,]\d)",
        lambda m: f"{_month(m[1])} {numbers.ordinal(int(m[2]))}",
    ),
    (
        rf"(?:\b[Tt]he )?{_START}\b({_DAY})(?:st|nd|rd|th)? ({_MONTH})\b(?:\.(?= \d))?",
        lambda m: f"the {numbers.ordinal(int(m[1]))} of {_month(m[2])}",
    ),
    (rf"\b({_MONTH})\.? (?={_YEAR})", lambda m: f"{_month(m[1])} "),
    (rf"{_START}\b(1[0-2]|0?\d)(?:[:.]([0-5]\d))?{_HALF_DAY}", _time),
    (r"(?<![\d:])(2[0-4]|[01]?\d):([0-5]\d)()(?!:?\d)", _time),
    (
        r"(?<![\d-])(?:\d-)?(?:\(?\d{3}\)?[ -])?\d{3}-\d{4}(?![\d-])(?<!000)",
        lambda m: f" {', '.join(map(numbers.digits, re.findall('[0-9]+', m[0])))} ",
    ),
    (r"(?<=\d)[-–](?=\d)", lambda _: " to "),
    (r"(?<=\d):(?=\d)", lambda _: " "),
    (
        r"(\d )?(?<![\d/.])([1-9]\d?)[/⁄]([2-9]|[1-9]\d|100)(?![\d/])(?<!24/7)",
        lambda m: f"{m[1] + 'and' if m[1] else ''} {numbers.fraction(int(m[2]), int(m[3]))} ",
    ),
    (
        rf"{_START}(\d{{1,3}}(?:,\d{{3}}){{1,4}}|\d{{1,15}})(?i:st|nd|rd|th)\b",
        lambda m: f" {numbers.ordinal(int(m[1].replace(',', '')))} ",
    ),
    (rf"'?\b({_YEAR}|\d0)'?s\b", lambda m: f" {numbers.plural(numbers.year(int(m[1])))} "),
    (
        rf"{_START}({_NUMBER}) ?({_any_of(short.MEASURES)})(?![\w'])(?:\.(?= [a-z]))?",
        lambda m: f" {_counted(m[1], short.MEASURES[m[2]])} ",
    ),
    (rf"{_START}\b{_YEAR}\b(?![.,]\d| ?%)", lambda m: f" {numbers.year(int(m[0]))} "),
    (_NUMBER, lambda m: f" {numbers.decimal(m[0])} "),
    (_any_of(short.SIGNS), lambda m: f" {short.SIGNS[m[0]]} "),
]
_RULES = [(re.compile(pattern), rewrite) for pattern, rewrite in _WRITTEN_RULES]
