"""Corpus expressions, such as `(strings + winds) & bowed - sound:"bad take.wav"`."""

import re
from collections import deque
from dataclasses import dataclass

from caterpillar.errors import InvalidInputError

MOST_TOKENS = 200

# Names hold hyphens, so a minus is an operator only where it stands apart.
_TOKEN = re.compile(
    r"""\s*(?:(?P<sign>[()+|&]|-(?=[\s("]|$))
    |(?:(?P<kind>corpus|category|sound):)?
     (?:"(?P<quoted>(?:[^"]|"")*)"|(?P<bare>[^\s()+|&"]+(?:\ +(?!-(?:[\s("]|$))[^\s()+|&"]+)*)))""",
    re.VERBOSE,
)
_OPERATIONS = {"+": "union", "|": "union", "-": "difference", "&": "intersection"}


@dataclass(frozen=True)
class Named:
    name: str
    kind: str | None = None
    """`corpus`, `category` or `sound`; None for the first of these that has the name."""


@dataclass(frozen=True)
class Combined:
    operation: str
    left: "Expression"
    right: "Expression"


Expression = Named | Combined


def parse_corpus(text: str) -> Expression:
    """`&` binds tighter than `+` and `-`, which go from left to right."""
    tokens = _tokens(text)
    expression = _sum(tokens, text)
    if tokens:
        raise _malformed(text, "an operator is missing, or a bracket is not opened")
    return expression


def _tokens(text: str) -> deque[Named | str]:
    tokens: deque[Named | str] = deque()
    position, end = 0, len(text.rstrip())
    while position < end:
        match = _TOKEN.match(text, position)
        if match is None:
            raise _malformed(text, "a quotation mark is not closed")
        if len(tokens) == MOST_TOKENS:
            raise _malformed(text, f"it has more than {MOST_TOKENS} names and signs")
        name = match["bare"] or (match["quoted"] or "").replace('""', '"')
        tokens.append(match["sign"] or Named(name, match["kind"]))
        position = match.end()
    return tokens


def _sum(tokens: deque[Named | str], text: str) -> Expression:
    expression = _product(tokens, text)
    while tokens and tokens[0] in ("+", "|", "-"):
        operation = _OPERATIONS[str(tokens.popleft())]
        expression = Combined(operation, expression, _product(tokens, text))
    return expression


def _product(tokens: deque[Named | str], text: str) -> Expression:
    expression = _operand(tokens, text)
    while tokens and tokens[0] == "&":
        operation = _OPERATIONS[str(tokens.popleft())]
        expression = Combined(operation, expression, _operand(tokens, text))
    return expression


def _operand(tokens: deque[Named | str], text: str) -> Expression:
    token = tokens.popleft() if tokens else None
    if isinstance(token, Named):
        return token
    if token != "(":
        raise _malformed(text, "a name is missing")
    expression = _sum(tokens, text)
    if not tokens or tokens.popleft() != ")":
        raise _malformed(text, "a bracket is not closed")
    return expression


def _malformed(text: str, reason: str) -> InvalidInputError:
    return InvalidInputError(
        f"The corpus expression cannot be read: {reason}.",
        received=text,
        allowed=["a + b", "a & b", "a - b", "(a + b) & c", 'sound:"take 1.wav"'],
        fix="Put double quotes around a name that holds one of ( ) + | &.",
    )
