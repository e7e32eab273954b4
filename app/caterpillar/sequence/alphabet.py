"""How events become symbols. A symbol has a part for each aspect, as in `C#4/0.125`."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal

import numpy as np
import scipy
from pydantic import ConfigDict, Field

from caterpillar.errors import InvalidInputError
from caterpillar.formats.note_names import note_name, note_number
from caterpillar.sequence.events import GAP, PITCHES, Event
from caterpillar.validation import Closed

REST = "rest"
NONE = "none"
"""The part of an event that has no such value."""
GLOTTAL_STOP = "?_0"
"""The symbol of the phone `?`, which would be taken for a gap."""

_SEPARATOR = "/"
_DURATIONS_AN_OCTAVE = 2
_SHORTEST, _LONGEST = 2**-8, 2**6
_EXAMPLES = {"pitch": "C#4 or 61", "chord": "G4,E4,C4", "duration": "0.25", "integer": "3"}


class Stored(Closed):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Aspect(Stored):
    kind: Literal["pitch", "chord", "duration", "text", "integer", "levels", "clusters"]
    feature: str
    count: int = Field(0, ge=0, le=1024)
    """The levels or clusters that were asked for."""
    edges: list[float] = Field(default_factory=list)
    centres: list[list[float]] = Field(default_factory=list)

    @property
    def is_learned(self) -> bool:
        return self.kind in ("levels", "clusters")

    @property
    def rest(self) -> str:
        """Among words it is a comma, since "rest" may be one of them."""
        return "," if self.feature == "word" else REST

    def value(self, event: Event) -> Any:
        return event.duration if self.feature == "duration" else event.values.get(self.feature)

    def parts(self, events: Sequence[Event]) -> list[str]:
        if self.kind != "clusters":
            return [self._part(event) for event in events]
        values, width = list(map(self.value, events)), len(self.centres[0])
        known = [i for i, value in enumerate(values) if is_vector(value) and len(value) == width]
        parts = [NONE] * len(events)
        if known:
            nearest = scipy.cluster.vq.vq(
                np.array([values[i] for i in known], float), np.array(self.centres)
            )[0]
            for index, cluster in zip(known, nearest, strict=True):
                parts[index] = f"c{cluster + 1}"
        return parts

    def spelled(self, part: str) -> str:
        """The usual spelling of a part that someone wrote."""
        if part in (GAP, NONE, REST) or self.kind in ("text", "levels", "clusters"):
            return part
        with suppress(ValueError, OverflowError):
            if self.kind == "duration" and float(part) > 0:
                return _duration_name(float(part))
            if self.kind == "integer":
                return str(int(part))
            if self.kind == "chord" or (self.kind == "pitch" and "," not in part):
                return ",".join(map(note_name, pitches_of(part)))
        raise InvalidInputError(
            f"'{part[:40]}' is no {self.kind}.", fix=f"Write it as {_EXAMPLES[self.kind]}."
        )

    def wish(self, part: str) -> str | float:
        """The value that a part of the kind `text` or `integer` stands for."""
        if self.kind == "integer":
            return float(part)
        return GAP if (self.feature, part) == ("phone", GLOTTAL_STOP) else part

    def _part(self, event: Event) -> str:
        value = self.value(event)
        if value == GAP:
            return GAP
        if self.kind in ("pitch", "chord"):
            if any(event.values.get(name) == GAP for name in PITCHES):
                return GAP
            own = round(value) if isinstance(value, int | float) else event.pitch
            pitches = event.chord if self.kind == "chord" and len(event.chord) > 1 else [own]
            return (
                ",".join(note_name(min(max(p, 0), 127)) for p in pitches if p is not None) or NONE
            )
        if self.kind == "text":
            return "_".join(str(value or "").split()) or NONE
        if not isinstance(value, int | float):
            return NONE
        if self.kind == "levels":
            return f"q{bisect_right(self.edges, value) + 1}"
        return _duration_name(value) if self.kind == "duration" else str(round(value))


class Alphabet(Stored):
    name: str
    """As it is written in the option `symbol`."""
    aspects: list[Aspect] = Field(min_length=1, max_length=4)

    @property
    def features(self) -> list[str]:
        """What an event needs to have."""
        names = [aspect.feature for aspect in self.aspects if aspect.feature != "duration"]
        return list(dict.fromkeys([*names, *(["midi_pitch", "main_pitch"] * self.has_pitch)]))

    @property
    def has_pitch(self) -> bool:
        return any(aspect.kind in ("pitch", "chord") for aspect in self.aspects)

    @property
    def is_phonetic(self) -> bool:
        return any(aspect.feature == "phone" for aspect in self.aspects)

    def symbols(self, events: Sequence[Event]) -> list[str]:
        columns = [
            [
                part if event.origins or aspect.kind == "duration" else aspect.rest
                for event, part in zip(events, aspect.parts(events), strict=True)
            ]
            for aspect in self.aspects
        ]
        return [self.joined(parts) for parts in zip(*columns, strict=True)]

    def joined(self, parts: Sequence[str]) -> str:
        return _SEPARATOR.join(parts)

    def split(self, symbol: str) -> list[str]:
        if symbol == GAP:
            return [GAP] * len(self.aspects)
        parts = symbol.rsplit(_SEPARATOR, len(self.aspects) - 1)
        if len(parts) != len(self.aspects):
            raise InvalidInputError(
                f"'{symbol[:40]}' is not a symbol of {self.name}.",
                fix=f"Give {len(self.aspects)} parts, joined by {_SEPARATOR}.",
            )
        return parts

    def spelled(self, symbol: str) -> str:
        pairs = zip(self.aspects, self.split(symbol), strict=True)
        return _SEPARATOR.join(aspect.spelled(part) for aspect, part in pairs)

    def read(self, line: str) -> list[str]:
        """Symbols with spaces between them. Phones may have hyphens instead."""
        if self.name == "letter":
            return list("_".join(line.split()))
        words = line.replace("-", " ").split() if self.name == "phone" else line.split()
        return list(map(self.spelled, words))

    def written(self, symbols: Sequence[str]) -> str:
        return "".join(symbols).replace("_", " ") if self.name == "letter" else " ".join(symbols)

    def is_rest(self, symbol: str) -> bool:
        pairs = zip(self.aspects, self.split(symbol), strict=True)
        return any(part == aspect.rest for aspect, part in pairs)


def with_glottal_stop(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """For values that were recorded or spoken, among which `?` is no gap."""
    return {**values, "phone": GLOTTAL_STOP} if values.get("phone") == GAP else values


def is_vector(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, int | float) for item in value)


def pitches_of(part: str) -> list[int]:
    """From the top down. Raises ValueError for what is neither names nor MIDI numbers."""
    numbers = {int(name) if (n := note_number(name)) is None else n for name in part.split(",")}
    if not all(0 <= number <= 127 for number in numbers):
        raise ValueError(part)
    return sorted(numbers, reverse=True)


def _duration_name(seconds: float) -> str:
    steps = round(_DURATIONS_AN_OCTAVE * math.log2(min(max(seconds, _SHORTEST), _LONGEST)))
    return f"{2 ** (steps / _DURATIONS_AN_OCTAVE):.3g}"
