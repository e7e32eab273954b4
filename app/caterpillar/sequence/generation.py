"""New sequences in the manner of a model, and the targets that play them."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Note, Score
from caterpillar.selection.recipe import LONGEST_TARGET_SECONDS
from caterpillar.sequence.alphabet import NONE, REST, pitches_of
from caterpillar.sequence.multigram import draw
from caterpillar.sequence.ngram_model import NgramModel

USUAL_LENGTH = 30
MOST_GENERATED = 20_000
_USUAL_SECONDS = 0.25


@dataclass(frozen=True)
class Step:
    """A symbol as it is to be played."""

    symbol: str
    duration: float
    pitches: Sequence[int]
    values: dict[str, Any]
    """What a target unit asks for, beside the pitch."""
    is_rest: bool


def generate(
    model: NgramModel,
    seed: int,
    length: int | None = None,
    seconds: float | None = None,
    opening: Sequence[str] = (),
) -> list[Step]:
    """`length` symbols, or as many as reach `seconds`. Those of `opening` count among them."""
    drawing, playing = np.random.default_rng(seed).spawn(2)
    numbers, steps = model.encoded(opening).tolist(), [step_of(model, s, playing) for s in opening]
    time = sum(step.duration for step in steps)
    while time < seconds if seconds else len(steps) < (length or USUAL_LENGTH):
        if len(steps) == MOST_GENERATED:
            raise InvalidInputError(
                f"{MOST_GENERATED:,} symbols, the most at once, last only {time:.0f} s.",
                received=seconds,
                fix="Ask for less.",
            )
        numbers.append(draw(model.predictor, numbers, drawing))
        steps.append(step_of(model, model.symbols[numbers[-1] - 1], playing))
        time += steps[-1].duration
    return steps


def step_of(model: NgramModel, symbol: str, random: np.random.Generator) -> Step:
    """Levels and clusters take the values of one of their examples, and all else is typical."""
    alphabet, examples = model.alphabet, model.examples.get(symbol, [])
    duration, values, pitches = _USUAL_SECONDS, dict[str, Any](), list[int]()
    if examples and any(aspect.is_learned for aspect in alphabet.aspects):
        example = examples[random.integers(len(examples))]
        duration, values = example.duration, dict(example.values)
    elif examples:
        duration = median(example.duration for example in examples)
        levels = [v for item in examples if isinstance(v := item.values.get("level"), float)]
        values = {"level": round(median(levels), 2)} if levels else {}
    for aspect, part in zip(alphabet.aspects, alphabet.split(symbol), strict=True):
        if part in (NONE, REST):
            continue
        if aspect.kind in ("pitch", "chord"):
            pitches = pitches_of(part)
        elif aspect.kind == "duration" and not examples:
            duration = float(part)
        elif aspect.kind in ("text", "integer"):
            values[aspect.feature] = aspect.wish(part)
    return Step(symbol, duration, pitches, values, alphabet.is_rest(symbol))


def longest_copy(model: NgramModel, symbols: Sequence[str]) -> int:
    """The most symbols in a row that stand just so in one of the model's lines."""
    source = "\0".join("".join(chr(number + 1) for number in line) for line in model.lines)
    made = "".join(chr(number + 1) for number in model.encoded(symbols).tolist())
    longest = 0
    for end in range(1, len(made) + 1):
        longest += made[end - longest - 1 : end] in source
    return longest


def timed(steps: Sequence[Step], speed: float) -> list[float]:
    """When each step starts, and last when all is over."""
    times = (np.cumsum([0, *(step.duration for step in steps)]) / speed).round(6)
    if times[-1] > LONGEST_TARGET_SECONDS:
        raise InvalidInputError(
            f"The sequence lasts {times[-1]:.0f} s.",
            allowed={"most": LONGEST_TARGET_SECONDS},
            fix="Ask for fewer symbols.",
        )
    return list(times.tolist())


def units_of(step: Step, start: float, end: float) -> list[dict[str, Any]]:
    """The units of a written target: one for each note of a chord, and none for a rest."""
    notes = [{"midi_pitch": pitch} for pitch in step.pitches] or [{}]
    return [
        {"start": start, "end": end, "voice": voice, "values": step.values | note}
        for voice, note in enumerate([] if step.is_rest else notes)
    ]


def as_document(steps: Sequence[Step], speed: float) -> dict[str, Any]:
    times = timed(steps, speed)
    spans = zip(steps, times, times[1:], strict=False)
    return {"units": [unit for span in spans for unit in units_of(*span)], "duration": times[-1]}


def as_score(steps: Sequence[Step], speed: float) -> Score:
    """Whole notes, at 120 beats a minute. Velocities are 80 unless the symbols give them."""
    times = timed(steps, speed)
    notes = [
        Note(start, end, 2 * start, 2 * end, pitch, velocity, lyric=step.values.get("lyrics"))
        for step, start, end in zip(steps, times, times[1:], strict=False)
        for velocity in [min(max(round(step.values.get("midi_velocity", 80)), 1), 127)]
        for pitch in sorted(step.pitches)
    ]
    return Score(tuple(notes))
