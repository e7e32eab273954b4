"""Filters on units, such as `f0.mean>220`, `type=note|dinote` or `sound~piano`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from caterpillar.errors import InvalidInputError
from caterpillar.selection.features import Feature, KnownDescriptor, parse_feature

Relation = Literal["sound", "category", "author", "licence", "origin"]

_SYNTAX = re.compile(
    r"(?P<subject>[^<>=!~]+)(?P<operator><=|>=|==|!=|!~|[<>=~])(?P<value>.*)", re.S
)
_RELATIONS: Mapping[str, Relation] = {
    **{name: name for name in get_args(Relation)},
    "license": "licence",
}
_BOOLEANS = {"true": 1.0, "false": 0.0}


@dataclass(frozen=True)
class Filter:
    text: str
    subject: Feature | Relation
    operator: str
    values: tuple[float | str | None, ...]
    """Alternatives; None stands for "no value"."""


def parse_filter(text: str, descriptors: Mapping[str, KnownDescriptor]) -> Filter:
    match = _SYNTAX.fullmatch(text.strip())
    if match is None or not match["value"].strip():
        raise InvalidInputError(
            f"'{text}' is not a filter.",
            received=text,
            allowed=["<", "<=", ">", ">=", "=", "!=", "~", "!~"],
            fix="Write a feature, an operator and a value, such as f0.mean>220.",
        )
    name = match["subject"].strip()
    subject = _RELATIONS.get(name.lower()) or parse_feature(name, descriptors)
    operator = match["operator"].replace("==", "=")
    is_text = not isinstance(subject, Feature) or subject.is_text
    if isinstance(subject, Feature) and subject.width > 1:
        raise InvalidInputError(
            f"'{name}' has {subject.width} elements, and a filter takes one.",
            received=text,
            fix=f"Name the element, as in {subject.descriptor.name}[1].",
        )
    operators = ["=", "!="] + (["~", "!~"] if is_text else ["<", "<=", ">", ">="])
    if subject == "category":
        operators = ["=", "!="]
    if operator not in operators:
        raise InvalidInputError(
            f"'{name}' cannot be compared with '{operator}'.", received=text, allowed=operators
        )
    values = tuple(_value(word, is_text, text) for word in _alternatives(match["value"].strip()))
    if operator not in ("=", "!=") and (None in values or (len(values) > 1 and not is_text)):
        raise InvalidInputError(f"'{operator}' takes one value, and not null.", received=text)
    return Filter(text, subject, operator, values)


def _alternatives(value: str) -> list[str]:
    """The words between bars; a bar within double quotes is text."""
    return [word.strip() for word in re.findall(r'(?:"[^"]*"|[^|])+', value)] or [value]


def _value(word: str, is_text: bool, filter_text: str) -> float | str | None:
    if word.lower() == "null":
        return None
    if is_text:
        is_quoted = len(word) > 1 and word[0] == word[-1] == '"'
        return word[1:-1].replace('""', '"') if is_quoted else word
    try:
        number = _BOOLEANS[word.lower()] if word.lower() in _BOOLEANS else float(word)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InvalidInputError(
            f"'{word}' in the filter '{filter_text}' is not a number.",
            received=word,
            fix="Write a plain number with a decimal point, without a unit.",
        )
    return number
