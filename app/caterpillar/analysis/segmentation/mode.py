"""How a segmentation mode and its parameters are declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.errors import InvalidInputError


@dataclass(frozen=True)
class Parameter:
    """A bounded number. A `default` that is a name stands for that earlier parameter's value."""

    name: str
    description: str
    default: float | str
    minimum: float
    maximum: float
    unit: str

    def default_among(self, earlier: Mapping[str, float]) -> float:
        """The default, given the values of the parameters declared before this one."""
        return earlier[self.default] if isinstance(self.default, str) else self.default

    def checked(self, value: float | str) -> float:
        """`value` as a number within the bounds."""
        allowed = f"from {self.minimum:g} to {self.maximum:g} {self.unit}".rstrip()
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = float("nan")
        if not self.minimum <= number <= self.maximum:
            raise InvalidInputError(
                f"The segmentation's {self.name} must be a number {allowed}, not '{value}'.",
                received=str(value),
                allowed=allowed,
                fix=f"Give a plain number, as in {self.name}={self.minimum:g}.",
            )
        return number


@dataclass(frozen=True)
class Mode:
    """One way to cut. Raise `version` whenever the same curves would be cut differently.

    `check` refuses parameters that are each within bounds but do not go together. A mode
    without `cut` takes its units from a `sidecar`, a file of that kind that came with the sound.
    `options` are its settings that are not numbers.
    """

    name: str
    description: str
    version: int
    unit_type: str
    cut: Callable[[Curves, Mapping[str, float]], Cuts] | None
    parameters: tuple[Parameter, ...] = ()
    options: tuple[str, ...] = ("parts",)
    sidecar: str | None = None
    has_parts: bool = False
    curve_names: tuple[str, ...] = ()
    check: Callable[[Mapping[str, float]], None] | None = None
