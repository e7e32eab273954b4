"""What should sound in the damaged stretches of a line of events."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import mean, median
from typing import Any

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.sequence.alphabet import NONE
from caterpillar.sequence.events import GAP, Event
from caterpillar.sequence.filling import FilledGap, fill_gaps
from caterpillar.sequence.generation import step_of, units_of
from caterpillar.sequence.ngram_model import NgramModel
from caterpillar.speech.phones import phone_classes

Stretch = tuple[float, float]

_NEIGHBOURS = 4
_HOLE = (-1,)


def with_holes_filled(events: Sequence[Event], damaged: Sequence[Stretch]) -> list[Event]:
    """Damaged time that no event covers gets blank ones, as long as the others usually are.

    A sliver goes to the event beside it.
    """
    usual = median(event.duration for event in events if event.origins)
    line = [event for event in events if event.origins or not is_hit(event, damaged)]
    for first, last in damaged:
        hits = [index for index, event in enumerate(line) if is_hit(event, [(first, last)])]
        for before, after in pairwise([None, *hits, None]):
            start = first if before is None else line[before].end
            end = last if after is None else line[after].start
            count = round((end - start) / usual) if hits else max(round((end - start) / usual), 1)
            if count > 0:
                edges = np.linspace(start, end, count + 1).tolist()
                line += [Event(*span, origins=_HOLE) for span in pairwise(edges)]
            elif end > start and before is not None:
                line[before] = replace(line[before], end=end)
            elif end > start and after is not None:
                line[after] = replace(line[after], start=start)
        line.sort(key=lambda event: event.start)
    return line


def with_margins(
    events: Sequence[Event],
    hits: Sequence[int],
    damaged: Sequence[Stretch],
    margin: float,
    end: float,
) -> list[Event]:
    """Each run of `hits` reaches `margin` beyond the damage, so that no fade lets any of it in."""
    widened, replaced = list(events), set(hits)
    for index in hits:
        event = events[index]
        own = [stretch for stretch in damaged if is_hit(event, [stretch])]
        if index - 1 not in replaced:
            least = events[index - 1].start + events[index - 1].duration / 2 if index else 0
            event = replace(event, start=max(min(event.start, own[0][0] - margin), least))
        if index + 1 not in replaced:
            is_last = index + 1 == len(events)
            most = end if is_last else events[index + 1].start + events[index + 1].duration / 2
            event = replace(event, end=min(max(event.end, own[-1][1] + margin), most))
        widened[index] = event
    return widened


def merged(stretches: Sequence[Stretch]) -> list[Stretch]:
    """In order, and without overlaps."""
    joined: list[Stretch] = []
    for start, end in sorted(stretches):
        if joined and start <= joined[-1][1]:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((start, end))
    return joined


def is_hit(event: Event, damaged: Sequence[Stretch]) -> bool:
    return any(event.start < end - 1e-6 and event.end > start + 1e-6 for start, end in damaged)


def mended_symbols(
    model: NgramModel,
    events: Sequence[Event],
    hits: Sequence[int],
    given: Sequence[str] | None,
    predict: bool,
    listed: int,
) -> tuple[list[str], list[FilledGap]]:
    """The symbols of all events. At `hits`, only what labels or a score say is believed."""
    alphabet, symbols = model.alphabet, model.alphabet.symbols(events)
    if given is not None and len(given) != len(hits):
        raise InvalidInputError(
            f"The damage touches {len(hits)} units, and {len(given)} symbols are given.",
            fix="Give one for each, or ? for those to predict.",
        )
    for number, index in enumerate(hits):
        event, parts = events[index], alphabet.split(symbols[index])
        believed = [
            aspect.kind == "duration"
            or not (predict or aspect.is_learned or part == NONE or aspect.value(event) is None)
            for aspect, part in zip(alphabet.aspects, parts, strict=True)
        ]
        masked = [part if flag else GAP for part, flag in zip(parts, believed, strict=True)]
        symbols[index] = given[number] if given else alphabet.joined(masked)
    return fill_gaps(model, symbols, listed)


def patch_units(
    model: NgramModel,
    events: Sequence[Event],
    symbols: Sequence[str],
    hits: Sequence[int],
    seed: int,
) -> list[dict[str, Any]]:
    """Units of a written target, as loud against the model's as their clean neighbours are."""
    random, damaged, units = np.random.default_rng(seed), set(hits), []
    clean = [i for i, e in enumerate(events) if i not in damaged and "level" in e.values]
    for index in hits:
        step, event = step_of(model, symbols[index], random), events[index]
        near = sorted(clean, key=lambda other: abs(other - index))[:_NEIGHBOURS]
        values = dict(step.values)
        typical = [step_of(model, symbols[other], random).values.get("level") for other in near]
        offsets = [
            events[other].values["level"] - level
            for other, level in zip(near, typical, strict=True)
            if level is not None and events[other].values["level"] is not None
        ]
        if offsets and "level" in values:
            values["level"] = round(values["level"] + median(offsets), 2)
        if model.alphabet.name == "phone":
            values |= _phonetic_context(model, events, symbols, index, near)
        is_kept_chord = event.chord and event.chord[:1] == tuple(step.pitches)
        step = replace(step, values=values, pitches=event.chord if is_kept_chord else step.pitches)
        units += units_of(step, event.start, event.end)
    return units


def _phonetic_context(
    model: NgramModel, events: Sequence[Event], symbols: Sequence[str], index: int, near: list[int]
) -> dict[str, Any]:
    [aspect], sides = model.alphabet.aspects, {"previous_phone": index - 1, "next_phone": index + 1}
    values: dict[str, Any] = {
        name: aspect.wish(symbols[other])
        for name, other in sides.items()
        if 0 <= other < len(events)
    }
    pitches = [pitch for i in near if (pitch := events[i].values.get("pitch")) is not None]
    if pitches and "voiced" in phone_classes(symbols[index]):
        values["pitch"] = round(mean(pitches), 2)
    return values
