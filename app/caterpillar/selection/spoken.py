"""A text as a target: written phones, whose two halves ask for different things."""

from caterpillar.selection.target_document import TargetDocument, WrittenUnit
from caterpillar.selection.target_vocabulary import Vocabulary
from caterpillar.selection.units import TargetUnits
from caterpillar.selection.written import WrittenSource


class SpokenSource(WrittenSource):
    def __init__(self, document: TargetDocument, vocabulary: Vocabulary) -> None:
        super().__init__(document, vocabulary, is_score=True)
        halves = [_half(unit, side) for unit in document.units for side in (0, 1)]
        self._halves = WrittenSource(
            document.model_copy(update={"units": halves}), vocabulary, is_score=True
        )

    def describe(self, blank: TargetUnits) -> TargetUnits:
        return self._halves.describe(blank)


def _half(unit: WrittenUnit, side: int) -> WrittenUnit:
    """The first half takes each `X.start` for its mean, and the second each `X.end`."""
    ending = (".start", ".end")[side]
    values = {
        name.removesuffix(ending): value
        for name, value in unit.values.items()
        if name.endswith(ending)
    }
    values |= {n: value for n, value in unit.values.items() if not n.endswith((".start", ".end"))}
    phones = [values.get(name) for name in ("previous_phone", "phone", "next_phone")]
    if all(phones[side : side + 2]):
        values |= {
            "adjacent_phone": phones[2 * side],
            "diphone": f"{phones[side]}-{phones[side + 1]}",
        }
    times = (unit.start, (unit.start + unit.end) / 2, unit.end)
    return unit.model_copy(update={"start": times[side], "end": times[side + 1], "values": values})
