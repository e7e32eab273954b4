"""One unit or sound, close up: its values, relatives, curves and audio."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from caterpillar.analysis.characteristics import CHARACTERISTICS
from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.analysis.registry import ON_DEMAND
from caterpillar.audio.decode import Audio, read_spans
from caterpillar.errors import ConflictError, InvalidInputError, NotFoundError
from caterpillar.selection.features import parse_feature
from caterpillar.services.context import Context
from caterpillar.services.curves import read_curve
from caterpillar.services.units import read_units
from caterpillar.store import runs, sounds, units
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.units import UnitRecord

LONGEST_EXCERPT_SECONDS = 600
MOST_CURVE_NUMBERS = 2_000_000


@dataclass(frozen=True)
class CurveExcerpt:
    start: float
    """The time of the first frame, in seconds."""
    frame_rate: float
    curves: dict[str, list[Any]]


def get_unit(context: Context, unit_id: int, fields: Sequence[str] | None = ()) -> UnitRecord:
    """`f0.*` stands for all characteristic values; None for the mean of every stored descriptor."""
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
    stored = [name for name in catalogue.descriptors if name not in ON_DEMAND]
    names = [
        f"{field[:-2]}.{characteristic}" if field.endswith(".*") else field
        for field in (stored if fields is None else fields)
        for characteristic in (CHARACTERISTICS if field.endswith(".*") else [""])
    ]
    records = read_units(context, catalogue, [unit_id], names)
    if not records:
        raise NotFoundError(f"There is no unit {unit_id}.", received=unit_id)
    return records[0]


def describe_unit(context: Context, unit_id: int, fields: Sequence[str] | None) -> dict[str, Any]:
    record = get_unit(context, unit_id, fields)
    with context.engine.connect() as connection:
        return {**vars(record), **units.read_relations(connection, unit_id)._asdict()}


def unit_audio(context: Context, unit_id: int) -> Audio:
    unit = get_unit(context, unit_id)
    with context.engine.connect() as connection:
        sound = sounds.get_file(connection, unit.sound_id)
    if sound.sample_rate is None:
        raise ConflictError(f"The sound '{sound.name}' has not been analysed.")
    if unit.end - unit.start > LONGEST_EXCERPT_SECONDS:
        raise InvalidInputError(
            f"The unit lasts {unit.end - unit.start:.0f} s.",
            allowed={"most": LONGEST_EXCERPT_SECONDS},
            fix=f"Get the whole sound from /v1/sounds/{sound.id}/audio.",
        )
    first = round(unit.start * sound.sample_rate)
    span = (first, max(round(unit.end * sound.sample_rate), first + 1))
    samples = read_spans(context.blobs.local_path(sound.content_hash), [span])[0]
    return Audio(samples, round(sound.sample_rate))


def read_curves(
    context: Context,
    sound_id: int,
    names: Sequence[str],
    start: float = 0,
    end: float | None = None,
    most_frames: int | None = None,
) -> CurveExcerpt:
    """The frames from `start` to `end` seconds, thinned evenly if there are more than asked for."""
    with context.engine.connect() as connection:
        sound = sounds.get_sound(connection, sound_id)
        catalogue = load_catalogue(connection)
        features = {name: parse_feature(name, catalogue.descriptors) for name in names}
        found = {
            name: runs.run_with_curve(connection, sound_id, feature.descriptor.id)
            for name, feature in features.items()
        }
    end = min(math.inf if end is None else end, sound.duration or 0)
    first, last = math.ceil(min(start, end) * FRAME_RATE - 1e-6), math.floor(end * FRAME_RATE) + 1
    step = math.ceil(max(last - first, 1) / most_frames) if most_frames else 1
    if (last - first) / step * sum(item.width for item in features.values()) > MOST_CURVE_NUMBERS:
        raise InvalidInputError(
            "The curves have too many numbers for one answer.",
            allowed={"most": MOST_CURVE_NUMBERS},
            fix="Give start and end, or max_frames.",
        )
    curves = {}
    for name, feature in features.items():
        run, stored = found[name], feature.descriptor.name
        if run is None or "." in name:
            raise NotFoundError(
                f"The sound '{sound.name}' has no curve of '{name}'.",
                received=name,
                allowed=[item.name for item in catalogue.descriptors.values() if item.is_dynamic],
            )
        curve = read_curve(context, sound, run, stored)
        part = curve.reshape(len(curve), -1)[first:last:step, feature.elements]
        curves[name] = _with_nulls(part[:, 0] if feature.width == 1 else part)
    return CurveExcerpt(first / FRAME_RATE, FRAME_RATE / step, curves)


def _with_nulls(values: np.ndarray[Any, Any]) -> list[Any]:
    # By way of text, so that 0.1 in single precision is not sent as 0.10000000149.
    numbers = values.astype(str).astype(np.float64).astype(object)
    numbers[np.isnan(values)] = None
    return list(numbers.tolist())
