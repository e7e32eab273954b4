"""SDIF selections: `[#stream][:frame][/matrix][.column][_row][@time]`, in any order.

Each element is a list with commas. Numbers may be ranges, as `1-50` or `2+0.001`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from caterpillar.errors import InvalidInputError
from caterpillar.formats.sdif.document import Document, Frame, Matrix

Range = tuple[float, float]

_NUMBER = r"(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_TIME = rf"-?{_NUMBER}(?:\s*[-+]\s*-?{_NUMBER})?"
_WHOLE = r"\d{1,10}(?:\s*[-+]\s*\d{1,10})?"
# An underscore before a digit starts the rows; elsewhere it belongs to a name.
_NAME = r'[^\W\d_](?:[^\W_]|_(?=[^\W\d]))*|"[^"]*"'
_ITEMS = {
    "#": ("streams", f"{_WHOLE}|{_NAME}"),
    "$": ("streams", f"{_WHOLE}|{_NAME}"),
    ":": ("frames", r"[A-Za-z0-9]{4}"),
    "/": ("matrices", r"[A-Za-z0-9]{4}"),
    ".": ("columns", f"{_WHOLE}|{_NAME}"),
    "_": ("rows", _WHOLE),
    "@": ("times", _TIME),
}
_RANGE = re.compile(rf"(-?{_NUMBER})(?:\s*([-+])\s*(-?{_NUMBER}))?")


@dataclass(frozen=True)
class Selection:
    """An empty element selects everything. Ranges include their ends; rows count from 1."""

    streams: tuple[Range | str, ...] = ()
    frames: tuple[str, ...] = ()
    matrices: tuple[str, ...] = ()
    columns: tuple[Range | str, ...] = ()
    rows: tuple[Range, ...] = ()
    times: tuple[Range, ...] = ()


def parse_selection(text: str) -> Selection:
    """The part after `::`. If it begins with a frame type, the colon may be left out."""
    rest = text.strip().removeprefix("::").strip()
    rest = f":{rest}" if rest[:1].isalnum() else rest
    elements: dict[str, list[Range | str]] = {}
    while rest:
        if rest[0] not in _ITEMS:
            raise _refusal(text, rest)
        element, pattern = _ITEMS[rest[0]]
        while True:
            if (match := re.match(rf"\s*({pattern})\s*", rest[1:])) is None:
                raise _refusal(text, rest)
            is_signature = element in ("frames", "matrices")
            elements.setdefault(element, []).append(match[1] if is_signature else _item(match[1]))
            rest = rest[1 + match.end() :]
            if not rest.startswith(","):
                break
    return Selection(**{name: tuple(items) for name, items in elements.items()})  # type: ignore[arg-type]


def select(document: Document, selection: Selection) -> Document:
    """The document with all but the selection removed. Columns and rows come in the order asked."""
    named = {n for n, name in document.stream_names.items() if name in selection.streams}
    frames = []
    for frame in document.frames:
        if (
            (frame.stream in named or _within(frame.stream, selection.streams))
            and (not selection.frames or frame.signature in selection.frames)
            and _within(frame.time, selection.times)
        ):
            matrices = _matrices(document, frame, selection)
            if matrices or (not frame.matrices and not selection.matrices):
                frames.append(replace(frame, matrices=matrices))
    return replace(document, frames=frames)


def _matrices(document: Document, frame: Frame, selection: Selection) -> list[Matrix]:
    """Without those that lack a column that is asked for by name."""
    wanted = {item.lower() for item in selection.columns if isinstance(item, str)}
    matrices = []
    for matrix in frame.matrices:
        names = [name.lower() for name in document.columns(matrix.signature)] if wanted else []
        if (selection.matrices and matrix.signature not in selection.matrices) or wanted - {*names}:
            continue
        data = matrix.data
        if not isinstance(data, str) and selection.rows:
            data = data[_indices(selection.rows, data.shape[0], [])]
        if not isinstance(data, str) and selection.columns:
            data = data[:, _indices(selection.columns, data.shape[1], names)]
        matrices.append(Matrix(matrix.signature, data))
    return matrices


def _indices(items: Sequence[Range | str], count: int, names: list[str]) -> list[int]:
    indices: list[int] = []
    for item in items:
        first, last = (names.index(item.lower()) + 1,) * 2 if isinstance(item, str) else item
        indices += range(max(int(first), 1) - 1, min(int(last), count))
    return list(dict.fromkeys(indices))


def _within(value: float, items: Sequence[Range | str]) -> bool:
    # Many programs compute their times in single precision.
    margin = abs(value) * 1e-7 if isinstance(value, float) else 0
    ranges = (item for item in items if not isinstance(item, str))
    return not items or any(low - margin <= value <= high + margin for low, high in ranges)


def _item(text: str) -> Range | str:
    if (match := _RANGE.fullmatch(text)) is None:
        return text.strip('"')
    first, second = float(match[1]), float(match[3] or match[1])
    low, high = (first - second, first + second) if match[2] == "+" else (first, second)
    if not low <= high:
        raise InvalidInputError(f"The range '{text}' ends before it starts.", received=text)
    return low, high


def _refusal(text: str, rest: str) -> InvalidInputError:
    return InvalidInputError(
        f"The SDIF selection cannot be read from '{rest}' on.",
        received=text,
        fix="Write #stream :frame /matrix .column _row @time, as in ':1FQ0 .Frequency @0-2.5'.",
    )
