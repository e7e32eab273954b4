"""Shows records, and asks before deleting them."""

import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import typer

from caterpillar.cli.console import inert, say
from caterpillar.errors import InvalidInputError

MOST_NAMED = 10

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask before deleting sounds.")]


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2), flush=True)


def print_record(record: Mapping[str, Any], as_json: bool) -> None:
    """A line for each key that has a value."""
    if as_json:
        print_json(record)
        return
    lines = list(_lines(record))
    width = max((len(key) for key, _ in lines), default=0)
    for key, shown in lines:
        print(f"{key:<{width}}  {shown}", flush=True)


def print_secret(token: Mapping[str, Any]) -> None:
    """Alone on standard output, so that a script can keep it."""
    say(f"Token {token['id']} of '{token['account']}', for CATERPILLAR_TOKEN, shown this once:")
    print(token["secret"], flush=True)


def confirm_deletion(question: str, names: Sequence[str], yes: bool) -> None:
    if yes:
        return
    for name in names[:MOST_NAMED]:
        say(f"  {name}")
    if len(names) > MOST_NAMED:
        say(f"  and {len(names) - MOST_NAMED:,} more")
    if not sys.stdin.isatty():
        raise InvalidInputError(f"{question} There is no terminal to ask at.", fix="Pass --yes.")
    typer.confirm(question, abort=True, err=True)


def _lines(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """A mapping that holds lists or mappings would run together on one line, so it gets several."""
    for key, value in record.items():
        name = prefix + inert(key)
        if isinstance(value, dict) and any(isinstance(v, dict | list) for v in value.values()):
            yield from _lines(value, f"{name}.")
        elif shown := _as_text(value):
            yield name, shown


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        texts = {inert(key): _as_text(item) for key, item in value.items()}
        return ", ".join(f"{key}: {text}" for key, text in texts.items() if text)
    if isinstance(value, list):
        return ", ".join(map(_as_text, value))
    if isinstance(value, float):
        return f"{value:.2e}" if 0 < abs(value) < 0.001 else str(round(value, 3))
    return "" if value is None else inert(str(value))
