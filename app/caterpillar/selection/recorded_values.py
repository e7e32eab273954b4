"""Values for written units, measured in a recording."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from caterpillar.alignment.aligner import align
from caterpillar.alignment.fit import check_fit
from caterpillar.alignment.methods import DEFAULT_MIN_FIT
from caterpillar.alignment.retiming import time_map
from caterpillar.alignment.signal import Singles
from caterpillar.analysis.curves import FRAME_RATE, Curves
from caterpillar.analysis.registry import DESCRIPTORS
from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import Note, Score
from caterpillar.selection.features import Feature, KnownDescriptor, parse_feature
from caterpillar.selection.recipe import Value
from caterpillar.selection.recording import describe_recording
from caterpillar.selection.scaling import Floats
from caterpillar.selection.target_document import TargetDocument
from caterpillar.selection.target_vocabulary import build_document, short_name

SOUNDING_RANGE_DB = 40
_MEASURED = [name for name, item in DESCRIPTORS.items() if item.source in ("curve", "static")]


def measured_features(
    names: Sequence[str], descriptors: Mapping[str, KnownDescriptor]
) -> list[Feature]:
    features = list(dict.fromkeys(parse_feature(name, descriptors) for name in names))
    for feature in features:
        if feature.descriptor.name not in _MEASURED:
            raise InvalidInputError(
                f"'{feature.descriptor.name}' cannot be measured in a recording.", allowed=_MEASURED
            )
    return features


def recording_document(
    curves: Curves, starts: Floats, ends: Floats, features: Sequence[Feature]
) -> TargetDocument:
    units = [
        {"start": start, "end": end, "values": values}
        for start, end, values in zip(
            starts.tolist(), ends.tolist(), _measure(curves, starts, ends, features), strict=True
        )
    ]
    return build_document({"units": units, "duration": curves.duration})


def with_recorded_values(
    document: TargetDocument, curves: Curves, signal: Singles, features: Sequence[Feature]
) -> TargetDocument:
    """The units keep their written times, and take `features` from where they are played."""
    starts, ends = locate_units(document, curves, signal)
    played = np.flatnonzero(ends > starts)
    rows = _measure(curves, starts[played], ends[played], features)
    measured = dict(zip(played.tolist(), rows, strict=True))
    units = [
        unit.model_copy(update={"values": unit.values | measured.get(index, {})})
        for index, unit in enumerate(document.units)
    ]
    return document.model_copy(update={"units": units})


def locate_units(
    document: TargetDocument, curves: Curves, signal: Singles
) -> tuple[Floats, Floats]:
    """Where each unit is played. `signal` is the recording as `read_signal` gives it.

    Units with a pitch are aligned, and the rest are placed between them.
    """
    times = np.array([(unit.start, unit.end) for unit in document.units])
    notes = {
        index: Note(unit.start, unit.end, 2 * unit.start, 2 * unit.end, round(pitch))
        for index, unit in enumerate(document.units)
        if isinstance(pitch := unit.values.get("midi_pitch"), int | float) and 0 <= pitch <= 127
    }
    if not notes:
        starts, ends = np.interp(times, [times.min(), times.max()], _sounding_span(curves)).T
        return starts, ends
    order = sorted(notes, key=lambda index: (notes[index].start, notes[index].pitch))
    alignment = align(signal, Score(tuple(notes[index] for index in order)))
    check_fit(alignment, DEFAULT_MIN_FIT, "Give a recording of these notes.")
    located = np.minimum(time_map(alignment)(times), curves.duration)
    for index, aligned in zip(order, alignment.notes, strict=True):
        located[index] = aligned.start, aligned.end
    return located[:, 0], located[:, 1]


def _sounding_span(curves: Curves) -> list[float]:
    energy = curves.values["energy"]
    sounding = np.flatnonzero(energy > energy.max() * 10 ** (-SOUNDING_RANGE_DB / 10))
    if len(sounding) == 0:
        raise InvalidInputError("The recording is silent, so no features can be taken from it.")
    return [sounding[0] / FRAME_RATE, min((sounding[-1] + 1) / FRAME_RATE, curves.duration)]


def _measure(
    curves: Curves, starts: Floats, ends: Floats, features: Sequence[Feature]
) -> list[dict[str, Value]]:
    rows: list[dict[str, Value]] = [{} for _ in starts]
    if rows:
        for feature, table in describe_recording(curves, starts, ends, features).values.items():
            name = short_name(feature)
            for row, elements in zip(rows, table.tolist(), strict=True):
                row[name] = _written(elements)
    return rows


def _written(elements: list[float]) -> Value:
    if not all(map(math.isfinite, elements)):
        return None
    rounded = [float(f"{element:.6g}") for element in elements]
    return rounded if len(rounded) > 1 else rounded[0]
