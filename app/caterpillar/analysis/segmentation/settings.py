"""A mode with its parameters, written as `mode` or `mode:name=value,name=value`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from caterpillar.alignment.methods import DEFAULT_METHOD, checked_method
from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.labelled import cut_at_labels
from caterpillar.analysis.segmentation.mode import Mode
from caterpillar.analysis.segmentation.parts import subdivide
from caterpillar.analysis.segmentation.registry import MODES
from caterpillar.analysis.segmentation.scored import missing_score
from caterpillar.analysis.segmentation.spoken import ALPHABETS, PREDICTED, SPEECH, AwaitsPhonesError
from caterpillar.analysis.segmentation.unit_types import checked_type
from caterpillar.errors import InvalidInputError, did_you_mean
from caterpillar.formats.labels.label import Label

_YES, _NO = ("yes", "true", "1"), ("no", "false", "0")
_LONGEST_WORD = 200


@dataclass(frozen=True)
class Segmentation:
    """Made by `parse_segmentation`. Two that cut alike are equal and have the same text.

    `changed` holds the parameters that differ from their defaults, in the declared order, and
    `options` the settings that are words.
    """

    mode: str
    changed: tuple[tuple[str, float], ...] = ()
    options: tuple[tuple[str, str], ...] = ()

    @property
    def sidecar(self) -> str | None:
        """The kind of file that it takes its units from."""
        return MODES[self.mode].sidecar

    @property
    def reads_labels(self) -> bool:
        return self.sidecar == "labels"

    @property
    def method(self) -> str:
        """How to align a score."""
        return dict(self.options).get("method", DEFAULT_METHOD)

    @property
    def tier(self) -> str | None:
        """The tier of a TextGrid to cut by."""
        return dict(self.options).get("tier")

    @property
    def has_parts(self) -> bool:
        return ("parts" in dict(self.options)) != MODES[self.mode].has_parts

    @property
    def version(self) -> int:
        return MODES[self.mode].version

    @property
    def unit_type(self) -> str:
        return dict(self.options).get("type", MODES[self.mode].unit_type)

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
        return _checked(MODES[self.mode], {**dict(self.changed), **dict(self.options), **changes})

    def __str__(self) -> str:
        numbers = [f"{name}={value!r}".removesuffix(".0") for name, value in self.changed]
        settings = ",".join([*numbers, *map("=".join, self.options)])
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
                allowed=_setting_names(MODES[name]),
                fix="Write it like grain:length=0.1,hop=0.05.",
            )
        if key in given:
            raise InvalidInputError(
                f"The segmentation gives '{key}' twice.", received=text, fix="Keep one of them."
            )
        given[key] = value
    return _checked(MODES[name], given)


def cut(curves: Curves, segmentation: Segmentation, labels: Sequence[Label] = ()) -> Cuts:
    """The units of the sound that `curves` describes. There is always at least one."""
    if cut_curves := MODES[segmentation.mode].cut:
        cuts = cut_curves(curves, segmentation.parameters)
    elif segmentation.mode == PREDICTED.name:
        raise AwaitsPhonesError
    elif segmentation.mode == SPEECH.name:
        raise InvalidInputError(
            "Speech is cut by its phone labels when it is added to a corpus.",
            fix="Use: caterpillar add SOUND --corpus NAME, with the labels beside the sound.",
        )
    elif segmentation.reads_labels:
        cuts = cut_at_labels(labels, curves.duration, segmentation.unit_type)
    else:
        raise missing_score()
    return subdivide(cuts) if segmentation.has_parts else cuts


def _setting_names(mode: Mode) -> list[str]:
    return [*(parameter.name for parameter in mode.parameters), *mode.options]


def _checked(mode: Mode, given: Mapping[str, float | str]) -> Segmentation:
    known = _setting_names(mode)
    for name in given:
        if name not in known:
            raise InvalidInputError(
                f"The segmentation mode '{mode.name}' has no parameter '{name}'.",
                received=name,
                allowed=known,
                fix=did_you_mean(name, known) or f"It takes {', '.join(known)}.",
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
    words = [
        (name, _option(mode, name, str(given[name]))) for name in mode.options if name in given
    ]
    return Segmentation(mode.name, tuple(changed), tuple(item for item in words if item[1]))


def _option(mode: Mode, name: str, value: str) -> str:
    """Its one spelling, or nothing for the default."""
    if name == "type":
        return "" if value == mode.unit_type else checked_type(value)
    if name == "parts":
        if value not in (*_YES, *_NO):
            raise InvalidInputError(
                f"The segmentation's parts must be yes or no, not '{value}'.", received=value
            )
        return "" if (value in _YES) == mode.has_parts else "yes" if value in _YES else "no"
    if name == "alphabet" and value not in ALPHABETS:
        raise InvalidInputError(
            f"There is no phonetic alphabet '{value}'.", received=value, allowed=list(ALPHABETS)
        )
    if name == "method":
        return "" if value == DEFAULT_METHOD else checked_method(value)
    if not value or not value.isprintable() or len(value) > _LONGEST_WORD:
        raise InvalidInputError(f"The segmentation's {name} must be a name.", received=ascii(value))
    return value
