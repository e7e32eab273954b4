"""A trained n-gram model as it is stored: its sequences, from which every count follows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self, TypeVar

import numpy as np
from pydantic import Field, ValidationError, model_validator

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.sequence.alphabet import Alphabet, Stored, is_vector
from caterpillar.sequence.events import GAP, Event
from caterpillar.sequence.multigram import ClassMultigram, Multigram, Predictor, Weighting
from caterpillar.sequence.mutual_information import Merge, class_numbers, merge_symbols
from caterpillar.sequence.ngram_counts import ABSENT, Numbers

HIGHEST_ORDER = 10
MOST_SYMBOLS = 1_000_000
MOST_KINDS = 100_000
_MOST_EXAMPLES = 16

Item = TypeVar("Item")


class Example(Stored):
    """An event that a symbol once stood for."""

    duration: float = Field(gt=0, le=1e6)
    values: dict[str, float | list[float]]
    """Its `level`, and the features that were made into levels or clusters."""


@dataclass(frozen=True)
class Line:
    symbols: Sequence[str]
    events: Sequence[Event] = ()
    """One for each symbol, unless they were read from text."""


class Settings(Stored):
    order: int = Field(2, ge=1, le=HIGHEST_ORDER)
    weighting: Weighting = "single"
    classes: int = Field(0, ge=0, le=256)
    min_count: int = Field(10, ge=1)


class NgramModel(Stored):
    kind: Literal["ngram"] = "ngram"
    alphabet: Alphabet
    settings: Settings
    unit_type: str | None = None
    symbols: list[str] = Field(min_length=1, max_length=MOST_KINDS)
    """Numbered from 1, by first appearance."""
    lines: list[Annotated[list[int], Field(min_length=1)]] = Field(min_length=1)
    examples: dict[str, Annotated[list[Example], Field(min_length=1)]]

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        try:
            return cls.model_validate_json(data)
        except (ValidationError, InvalidInputError):
            raise UnreadableFileError(
                "The file is not an n-gram model.",
                fix="Give what `caterpillar model download` wrote.",
            ) from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        used = {number for line in self.lines for number in line}
        if used != set(range(1, len(self.symbols) + 1)) or len(self.numbers) < len(self.symbols):
            raise ValueError("The lines do not match the symbols")
        if self.length > MOST_SYMBOLS:
            raise ValueError("The lines are too long")
        for aspect in self.alphabet.aspects:
            widths = set(map(len, aspect.centres))
            if aspect.kind == "clusters" and (len(widths) != 1 or 0 in widths):
                raise ValueError("The clusters have no centres")
        if any(self.alphabet.spelled(symbol) != symbol for symbol in self.symbols):
            raise ValueError("A symbol is not of the alphabet")
        return self

    @property
    def length(self) -> int:
        return sum(map(len, self.lines))

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {symbol: number for number, symbol in enumerate(self.symbols, 1)}

    @cached_property
    def sequences(self) -> list[Numbers]:
        return [np.array(line, np.int64) for line in self.lines]

    @cached_property
    def merges(self) -> list[Merge]:
        return merge_symbols(self.sequences, len(self.symbols), self.settings.min_count)

    @cached_property
    def predictor(self) -> Predictor:
        return make_predictor(self.sequences, len(self.symbols), self.settings)

    def with_settings(self, **changes: int | str | None) -> "NgramModel":
        """None leaves a setting as it is."""
        given = {name: value for name, value in changes.items() if value is not None}
        fields = {name: getattr(self, name) for name in NgramModel.model_fields}
        fields["settings"] = self.settings.model_copy(update=given)
        return NgramModel.model_construct(**fields)

    def encoded(self, symbols: Iterable[str]) -> Numbers:
        return np.array([self.numbers.get(symbol, ABSENT) for symbol in symbols], np.int64)

    def decoded(self, numbers: Iterable[int]) -> list[str]:
        return [self.symbols[number - 1] for number in numbers]


def make_predictor(sequences: Sequence[Numbers], size: int, settings: Settings) -> Predictor:
    if not settings.classes:
        return Multigram(sequences, size, settings.order, settings.weighting)
    merges = merge_symbols(sequences, size, settings.min_count)
    classes = class_numbers(merges, size, settings.classes)
    return ClassMultigram(sequences, classes, settings.order, settings.weighting)


def build_model(
    alphabet: Alphabet,
    lines: Sequence[Line],
    settings: Settings,
    unit_type: str | None = None,
    base: NgramModel | None = None,
) -> NgramModel:
    """With what `base` has learned, if it is given. A line is broken at each gap."""
    numbers, numbered = dict(base.numbers) if base else {}, list(base.lines) if base else []
    is_text = alphabet.name in ("word", "letter")
    met = defaultdict(list)
    for line in lines:
        numbered.append([])
        for symbol in line.symbols:
            if not is_text and GAP in alphabet.split(symbol):
                numbered.append([])
            else:
                numbered[-1].append(numbers.setdefault(symbol, len(numbers) + 1))
        for symbol, event in zip(line.symbols, line.events, strict=False):
            met[symbol].append(event)
    if not numbers:
        raise InvalidInputError("There are no symbols to learn from.")
    if (length := sum(map(len, numbered))) > MOST_SYMBOLS or len(numbers) > MOST_KINDS:
        raise InvalidInputError(
            f"There are {length:,} symbols, of {len(numbers):,} kinds.",
            allowed={"most_symbols": MOST_SYMBOLS, "most_kinds": MOST_KINDS},
            fix="Learn from less, or from longer units.",
        )
    examples = dict(base.examples) if base else {}
    for symbol, events in met.items():
        added = [_example(alphabet, event) for event in _spread(events)]
        examples[symbol] = _spread([*examples.get(symbol, ()), *added])
    return NgramModel(
        alphabet=alphabet,
        settings=settings,
        unit_type=unit_type,
        symbols=list(numbers),
        lines=list(filter(None, numbered)),
        examples=examples,
    )


def _spread(items: list[Item]) -> list[Item]:
    return items[:: -(-len(items) // _MOST_EXAMPLES)]


def _example(alphabet: Alphabet, event: Event) -> Example:
    names = ["level", *(aspect.feature for aspect in alphabet.aspects if aspect.is_learned)]
    values = {
        name: np.array(value, np.float64).round(5).tolist()
        for name in names
        if isinstance(value := event.values.get(name), int | float) or is_vector(value)
    }
    return Example(duration=max(round(event.duration, 6), 1e-3), values=values)
