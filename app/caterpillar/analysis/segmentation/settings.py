"""A mode with its parameters, written as `mode` or `mode:name=value,name=value`."""

from collections.abc import Mapping
from dataclasses import dataclass

from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode
from caterpillar.analysis.segmentation.registry import MODES
from caterpillar.errors import InvalidInputError, did_you_mean


@dataclass(frozen=True)
class Segmentation:
    """Made by `parse_segmentation`. Two that cut alike are equal and have the same text.

    `changed` holds the parameters that differ from their defaults, in the declared order.
    """

    mode: str
    changed: tuple[tuple[str, float], ...] = ()

    @property
    def version(self) -> int:
        return MODES[self.mode].version

    @property
    def unit_type(self) -> str:
        return MODES[self.mode].unit_type

    @property
    def curve_names(self) -> tuple[str, ...]:
        """The curves that `cut` reads."""
        return MODES[self.mode].curve_names

    @property
    def parameters(self) -> Mapping[str, float]:
        """Every parameter of the mode, with defaults filled in."""
        given = dict(self.changed)
        filled: dict[str, float] = {}
        for parameter in MODES[self.mode].parameters:
            filled[parameter.name] = given.get(parameter.name, parameter.default_among(filled))
        return filled

    def with_parameters(self, **changes: float) -> "Segmentation":
        """A checked copy. A hop that equalled the length goes on following it."""
        return _checked(MODES[self.mode], dict(self.changed) | changes)

    def __str__(self) -> str:
        settings = ",".join(f"{name}={value!r}".removesuffix(".0") for name, value in self.changed)
        return f"{self.mode}:{settings}" if settings else self.mode


def parse_segmentation(text: str) -> Segmentation:
    """Read text such as `onset` or `grain:length=0.1,hop=0.05`, whatever its case and spacing."""
    name, _, settings = (part.strip() for part in text.lower().partition(":"))
    if name not in MODES:
        raise InvalidInputError(
            f"There is no segmentation mode '{name}'.",
            received=text,
            allowed=list(MODES),
            fix=did_you_mean(name, MODES) or f"Use one of: {', '.join(MODES)}.",
        )
    given: dict[str, str] = {}
    for setting in settings.split(",") if settings else ():
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InvalidInputError(
                f"The segmentation setting '{setting.strip()}' is not of the form name=value.",
                received=text,
                allowed=[parameter.name for parameter in MODES[name].parameters],
                fix="Write it like grain:length=0.1,hop=0.05.",
            )
        if key in given:
            raise InvalidInputError(
                f"The segmentation gives '{key}' twice.", received=text, fix="Keep one of them."
            )
        given[key] = value
    return _checked(MODES[name], given)


def cut(curves: Curves, segmentation: Segmentation) -> Cuts:
    """The units of the sound that `curves` describes. There is always at least one."""
    return MODES[segmentation.mode].cut(curves, segmentation.parameters)


def _checked(mode: Mode, given: Mapping[str, float | str]) -> Segmentation:
    known = [parameter.name for parameter in mode.parameters]
    for name in given:
        if name not in known:
            raise InvalidInputError(
                f"The segmentation mode '{mode.name}' has no parameter '{name}'.",
                received=name,
                allowed=known,
                fix=did_you_mean(name, known) or f"It takes {', '.join(known) or 'none'}.",
            )
    filled: dict[str, float] = {}
    changed = []
    for parameter in mode.parameters:
        default = parameter.default_among(filled)
        value = filled[parameter.name] = parameter.checked(given.get(parameter.name, default))
        if value != default:
            changed.append((parameter.name, value))
    if mode.check:
        mode.check(filled)
    return Segmentation(mode.name, tuple(changed))
