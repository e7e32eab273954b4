"""Checks a written target against what a database knows, and gives its names one spelling."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import ValidationError

from caterpillar.errors import InvalidInputError, did_you_mean
from caterpillar.formats.note_names import note_number
from caterpillar.selection.features import Feature, KnownDescriptor, parse_feature
from caterpillar.selection.filters import parse_filter
from caterpillar.selection.recipe import Region
from caterpillar.selection.target_document import TargetDocument, WrittenUnit
from caterpillar.validation import explain_validation

CATEGORY = "category"
_ALIASES = {"note": "midi_pitch", "velocity": "midi_velocity"}
Wishing = TypeVar("Wishing", WrittenUnit, Region)
_TIMES = ("start", "end", "duration")


def short_name(feature: Feature) -> str:
    return feature.name.removesuffix(".mean")


def build_document(raw: Any) -> TargetDocument:
    try:
        return TargetDocument.model_validate(raw)
    except ValidationError as error:
        known = [*TargetDocument.model_fields, *WrittenUnit.model_fields]
        raise explain_validation(error.errors(), subject="In the target:", known=known) from None


@dataclass(frozen=True)
class Vocabulary:
    descriptors: Mapping[str, KnownDescriptor]
    categories: Collection[str]

    def is_text(self, name: str) -> bool:
        feature = self.subject(name)
        return isinstance(feature, str) or feature.is_text

    def checked(self, raw: Any) -> TargetDocument:
        """A document from plain JSON values, with note names turned into numbers."""
        if not isinstance(raw, dict):
            raise InvalidInputError("A target in JSON is an object with units or curves.")
        if isinstance(curves := raw.get("curves"), dict):
            subjects = self._subjects(curves)
            raw = raw | {
                "curves": dict(self._curve(*subjects[name], curves[name]) for name in curves)
            }
        document = build_document(raw)
        self._check_filters({text for unit in document.units for text in unit.filters})
        layouts = {tuple(unit.values) for unit in document.units}
        subjects_of = {layout: self._subjects(layout) for layout in layouts}
        units = [self._unit(unit, subjects_of[tuple(unit.values)]) for unit in document.units]
        return document.model_copy(update={"units": units})

    def checked_region(self, region: Region) -> Region:
        if region.end <= region.start:
            raise InvalidInputError(
                f"The region at {region.start:g} s does not end after it starts."
            )
        self._check_filters(region.filters)
        if any(value == "?" for name, value in region.values.items() if not self.is_text(name)):
            raise InvalidInputError("A region cannot hold ?, which is predicted for one unit.")
        return self._unit(region, self._subjects(region.values))

    def _check_filters(self, filters: Iterable[str]) -> None:
        for condition in (parse_filter(text, self.descriptors) for text in filters):
            if condition.subject == CATEGORY:
                for value in filter(None, condition.values):
                    self._category(value)

    def subject(self, name: str) -> Feature | str:
        """A feature, or `category` or `category:ROOT`."""
        head, colon, root = name.strip().partition(":")
        if head.lower() == CATEGORY:
            return f"{CATEGORY}:{self._category(root.strip())}" if colon else CATEGORY
        if name not in self.descriptors:
            name = _ALIASES.get(name, name)
        return parse_feature(name, self.descriptors)

    def _subjects(self, names: Iterable[str]) -> dict[str, tuple[str, Feature | None]]:
        """By the name as given, its usual spelling and its feature (None for a category)."""
        subjects: dict[str, tuple[str, Feature | None]] = {}
        given_as: dict[str, str] = {}
        for name in names:
            item = self.subject(name)
            subjects[name] = (item, None) if isinstance(item, str) else (short_name(item), item)
            usual = subjects[name][0]
            if usual in _TIMES:
                raise InvalidInputError(f"'{name}' places a unit, and is not one of its values.")
            if given_as.setdefault(usual, name) != name:
                raise InvalidInputError(
                    f"'{given_as[usual]}' and '{name}' are the same feature.", fix="Keep one."
                )
        return subjects

    def _category(self, name: object) -> str:
        if not isinstance(name, str) or name not in self.categories:
            raise InvalidInputError(
                f"There is no category named '{name}'.",
                received=name,
                fix=did_you_mean(str(name), self.categories)
                or "`caterpillar category list` has them.",
            )
        return name

    def _unit(self, unit: Wishing, subjects: Mapping[str, tuple[str, Feature | None]]) -> Wishing:
        values = {}
        for given, value in unit.values.items():
            name, feature = subjects[given]
            if value is not None:
                value = _value(feature, value, unit.start) if feature else self._category(value)
            values[name] = value
        return unit.model_copy(update={"values": values})

    def _curve(self, name: str, feature: Feature | None, points: Any) -> tuple[str, Any]:
        if feature is None or feature.is_text or feature.characteristic != "mean":
            raise InvalidInputError(
                f"'{name}' cannot be a curve, which gives a descriptor's numbers over time.",
                fix="Give it for units, which have a start and an end.",
            )
        if feature.width > 1:
            raise InvalidInputError(
                f"'{name}' has {feature.width} elements, and a curve takes one.",
                fix=f"Give a curve for each, as in {name}[1].",
            )

        def numeric(point: Any) -> Any:
            match point:
                case (int() | float() as time, str() | int() | float() as value) if value != "?":
                    return time, _value(feature, value, time)
            return point

        return name, list(map(numeric, points)) if isinstance(points, list) else points


def _value(feature: Feature, value: Any, time: float) -> Any:
    is_frequency = feature.in_semitones and feature.width == 1
    is_note = feature.is_note_number
    if feature.is_text:
        wanted, fits = "text", isinstance(value, str) and "\0" not in value
    elif feature.width > 1:
        wanted = f"a list of {feature.width} numbers"
        fits = isinstance(value, list) and len(value) == feature.width
    elif not isinstance(value, str | list):
        wanted, fits = "a frequency from 0 up", not is_frequency or value >= 0
    elif value == "?" and is_note and feature.characteristic == "mean":
        return value
    elif (is_frequency or is_note) and (note := note_number(str(value))) is not None:
        return 440 * 2 ** ((note - 69) / 12) if is_frequency else float(note)
    else:
        wanted, fits = "a number" + (is_frequency or is_note) * " or a note such as C#4", False
    if not fits:
        raise InvalidInputError(
            f"At {time} s, '{short_name(feature)}' must be {wanted}.", received=str(value)[:60]
        )
    return value
