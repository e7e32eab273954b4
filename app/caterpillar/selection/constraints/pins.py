"""Units that are forced or locked in their places."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.selection.recipe import Constraints, Pin
from caterpillar.selection.units import Spans


@dataclass(frozen=True)
class PlacedPin:
    constraint: str
    pin: Pin
    position: int

    def failure(self, cause: str, fix: str | None = None) -> InvalidInputError:
        return InvalidInputError(
            f"constraints.{self.constraint} cannot hold for unit {self.pin.unit}"
            f" at {self.pin.time:g} s: {cause}.",
            received=self.pin.model_dump(),
            fix=fix,
        )


def place_pins(constraints: Constraints, spans: Spans, layers: int) -> list[PlacedPin]:
    """With `layers` above 1, these all play the one voice. A force replaces a lock in its place."""
    placed: dict[tuple[int, int], PlacedPin] = {}
    banned = set(constraints.ban)
    for name, pins in (("lock", constraints.lock), ("force", constraints.force)):
        for pin, position in zip(pins, _positions(pins, spans, layers), strict=True):
            item, other = PlacedPin(name, pin, position), placed.get((position, pin.layer))
            if position < 0:
                raise item.failure(f"layer {pin.layer} of the target is silent there")
            if other and other.constraint == name and other.pin.unit != pin.unit:
                raise item.failure(f"unit {other.pin.unit} is to play the same target unit")
            placed[position, pin.layer] = item
    for item in placed.values():
        if item.pin.unit in banned:
            raise item.failure("constraints.ban names it too", "Take it out of one of the two.")
    return list(placed.values())


def _positions(pins: Sequence[Pin], spans: Spans, layers: int) -> list[int]:
    voices = [0 if pin.layer < layers else pin.layer for pin in pins]
    found: list[int] = spans.at(
        np.array([pin.time for pin in pins]), np.array(voices, np.intp)
    ).tolist()
    return found
