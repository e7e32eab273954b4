"""Translates OSC messages to those of /v1/live, and its answers back."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.osc_packet import OscPacket, ParseError

from caterpillar.cli.client import Json
from caterpillar.cli.recipes import recipe_changes
from caterpillar.errors import InvalidInputError, did_you_mean

PREFIX = "/caterpillar/"
UNIT_FIELDS = (
    *("unit", "sound_id", "source_start", "source_end", "start", "duration", "gain_db"),
    *("transposition", "stretch", "target_cost", "join_cost", "sound"),
)

Arguments = Sequence[Any]
Reply = tuple[str, Arguments]


def read_packet(datagram: bytes) -> list[tuple[str, Arguments]]:
    """The messages of a bundle count as sent at once, whatever its time."""
    try:
        return [(m.message.address, m.message.params) for m in OscPacket(datagram).messages]
    except (ParseError, ValueError, RecursionError):
        raise InvalidInputError(
            "A packet is not OSC.", fix="In Pd, send through [oscformat] and [netsend -u -b]."
        ) from None


def write_packet(name: str, arguments: Arguments) -> bytes:
    builder = OscMessageBuilder(PREFIX + name)
    for argument in arguments:
        is_float = isinstance(argument, float)
        builder.add_arg(min(max(argument, -3e38), 3e38) if is_float else argument)
    return builder.build().dgram


def to_request(address: str, arguments: Arguments) -> Json | bytes:
    name = address.removeprefix(PREFIX)
    if name not in _REQUESTS:
        known = [PREFIX + name for name in _REQUESTS]
        raise InvalidInputError(
            f"There is no address {address[:100]}.",
            fix=did_you_mean(address[:100], known) or f"Use one of {' '.join(known)}.",
        )
    if name != "audio" and not all(map(_is_plain, arguments)):
        raise InvalidInputError(f"{address} takes only finite numbers and text.")
    return _REQUESTS[name](arguments)


def to_replies(answer: Json) -> Iterator[Reply]:
    tag = [] if answer.get("tag") is None else [answer["tag"]]
    match answer["type"]:
        case "unit":
            yield "unit", [*(answer[name] for name in UNIT_FIELDS), *tag]
        case "rest":
            yield "rest", [answer["start"], answer["end"] - answer["start"], answer["reason"], *tag]
        case "flushed":
            yield "flushed", [answer["time"]]
        case "ready":
            yield from (("warning", [warning]) for warning in answer["warnings"])
            recipe = answer["recipe"]
            yield "ready", [answer["unit_count"], answer["grain"], recipe["corpus"]]


def _is_plain(argument: object) -> bool:
    if isinstance(argument, int | float):
        return math.isfinite(argument)
    return argument is None or isinstance(argument, str)


def _by_name(arguments: Arguments) -> Json:
    """A name is followed by its value, or by all the numbers of a vector."""
    named, rest = {}, list(arguments)
    while rest:
        name, *rest = rest
        if not isinstance(name, str) or not rest:
            raise InvalidInputError(
                f"'{name}' is not a name followed by a value.", fix="Send as in: f0 220 level -20."
            )
        count = 1
        while count < len(rest) and all(isinstance(x, int | float) for x in rest[: count + 1]):
            count += 1
        named[name], rest = rest[0] if count == 1 else rest[:count], rest[count:]
    return named


def _values(arguments: Arguments) -> Json:
    # Max and Pd cannot send nil.
    values = {name: None if x == "none" else x for name, x in _by_name(arguments).items()}
    own: Json = {name: values.pop(name) for name in ("duration", "tag") if name in values}
    return {"type": "values", "values": values, **own}


def _audio(arguments: Arguments) -> bytes:
    if len(arguments) == 1 and isinstance(arguments[0], bytes):
        return arguments[0]
    if not all(isinstance(argument, int | float) for argument in arguments):
        raise InvalidInputError(f"{PREFIX}audio takes one blob, or samples as numbers.")
    return np.array(arguments, "<f4").tobytes()


def _setting(arguments: Arguments) -> Json:
    if len(arguments) < 2 or not isinstance(arguments[0], str):
        raise InvalidInputError(
            f"{PREFIX}set takes a setting and its value.", fix="Send as in: join.weight 4."
        )
    key, *values = arguments
    value = values[0] if len(values) == 1 else values
    written = value if isinstance(value, str) else json.dumps(value)
    return _change(recipe=recipe_changes(None, [f"{key}={written}"]))


def _change(**fields: Any) -> Json:
    return {"type": "change", **fields}


def _text(arguments: Arguments) -> str:
    """Max and Pd part text at its spaces, and take 808 for a number."""
    return " ".join(f"{x:.9g}" if isinstance(x, float) else str(x) for x in arguments)


_REQUESTS: Mapping[str, Callable[[Arguments], Json | bytes]] = {
    "values": _values,
    "audio": _audio,
    "flush": lambda _: {"type": "flush"},
    "weights": lambda arguments: _change(weights=_by_name(arguments)),
    "corpus": lambda arguments: _change(corpus=_text(arguments)),
    "preset": lambda arguments: _change(preset=_text(arguments)),
    "lookahead": lambda arguments: _change(lookahead=_text(arguments)),
    "filters": lambda arguments: _change(recipe={"filters": arguments}),
    "ban": lambda arguments: _change(recipe={"constraints": {"ban": arguments}}),
    "set": _setting,
    "status": lambda _: _change(),
}
