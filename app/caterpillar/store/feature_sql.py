"""SQL for features and filters, wherever their values are stored."""

from caterpillar.analysis.characteristics import CHARACTERISTICS
from caterpillar.selection.features import Feature
from caterpillar.selection.filters import Filter
from caterpillar.store.catalogue import Catalogue
from caterpillar.store.class_names import named_sql
from caterpillar.store.literals import number_sql, text_sql
from caterpillar.store.text_search import contains_sql

_UNIT_COLUMNS = {
    "start": "unit.start_time",
    "end": "unit.end_time",
    "duration": "(unit.end_time - unit.start_time)",
    "confidence": "unit.confidence",
    "sound_id": "unit.base_file_id",
    "unit_type": "unit.type",
    "label": "unit.label",
}
_CHARACTERISTIC_INDEX = {name: index for index, name in enumerate(CHARACTERISTICS)}


class FeatureSql:
    """Hands out expressions, and afterwards the FROM clause that they need."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._detail_ids: set[int] = set()

    def tables(self) -> str:
        details = (
            f" LEFT JOIN unit_detail d{id_} ON (d{id_}.unit_id, d{id_}.descriptor_id)"
            f" = (unit.id, {id_})"
            for id_ in sorted(self._detail_ids)
        )
        return (
            "unit JOIN base_file sound ON sound.id = unit.base_file_id"
            " LEFT JOIN unit_summary summary ON summary.unit_id = unit.id" + "".join(details)
        )

    def values(self, feature: Feature) -> list[str]:
        """An expression for each element of `feature`."""
        return [self._value(feature, element) for element in feature.elements]

    def condition(self, filter_: Filter, member: str = "unit.id") -> str:
        """`member` is the id of the unit whose categories count."""
        if filter_.subject == "category":
            is_named = named_sql(map(str, filter_.values))
            return (
                f"{'NOT ' if filter_.operator == '!=' else ''}EXISTS (SELECT FROM unit_in_corpus"
                f" WHERE unit_id = {member}"
                f" AND corpus_id = ANY (ARRAY(SELECT id FROM corpus WHERE {is_named})))"
            )
        if isinstance(filter_.subject, Feature):
            subject = self.values(filter_.subject)[0]
        else:
            subject = "sound.name" if filter_.subject == "sound" else f"sound.{filter_.subject}"
        operator = filter_.operator.removeprefix("!")
        tests = " OR ".join(_test(subject, operator, value) for value in filter_.values)
        return f"({tests}) IS {'NOT ' if filter_.operator.startswith('!') else ''}TRUE"

    def _value(self, feature: Feature, element: int) -> str:
        descriptor, characteristic = feature.descriptor, feature.characteristic
        if not descriptor.is_dynamic:
            default = CHARACTERISTICS[characteristic].static_default
            if not isinstance(default, str):
                return number_sql(default)
            characteristic = "mean"
        if descriptor.name in _UNIT_COLUMNS:
            return _UNIT_COLUMNS[descriptor.name]
        if position := self._catalogue.slots.get((descriptor.name, characteristic)):
            return f"summary.packed[{position + element}]"
        self._detail_ids.add(descriptor.id)
        if descriptor.is_dynamic or descriptor.width > 1:
            index = _CHARACTERISTIC_INDEX[characteristic] * descriptor.width + element + 1
            return f"d{descriptor.id}.characteristics[{index}]"
        return f"d{descriptor.id}.{'text' if feature.is_text else 'number'}"


def _test(subject: str, operator: str, value: float | str | None) -> str:
    if value is None:
        return f"{subject} IS NULL"
    if operator == "~":
        return contains_sql(subject, str(value))
    if isinstance(value, str):
        return f"{subject} = {text_sql(value)}"
    # Values are stored in single precision, in which 0.1 is not the 0.1 that was typed.
    margin = abs(value) * 2e-7
    low, high = number_sql(value - margin), number_sql(value + margin)
    if operator == "=":
        return f"{subject} BETWEEN {low} AND {high}"
    return f"{subject} {operator} {low if operator in ('<', '>=') else high}"
