"""The reports of a synthesis's units as labels, a table or SDIF."""

from collections.abc import Mapping, Sequence
from typing import Any

from caterpillar.formats.labels import Label, write_audacity
from caterpillar.formats.sdif import Document, Frame, Matrix, marker_frames, write_sdif
from caterpillar.formats.tables import write_csv

Reports = Sequence[Mapping[str, Any]]

# By their names in a report, and in SDIF.
_NUMBERS = {
    "unit": "Unit",
    "sound_id": "Sound",
    "layer": "Layer",
    "source_start": "SourceStart",
    "source_end": "SourceEnd",
    "duration": "Duration",
    "gain_db": "GainDb",
    "transposition": "Transposition",
    "stretch": "Stretch",
    "target_cost": "TargetCost",
    "join_cost": "JoinCost",
}
_COLUMNS = (
    *("layer", "start", "duration", "unit", "type", "sound", "sound_id"),
    *("source_start", "source_end", "gain_db", "transposition", "stretch"),
    *("target_start", "target_end", "target_cost", "join_cost"),
)


def units_as_labels(units: Reports) -> bytes:
    return write_audacity(
        Label(
            unit["start"],
            unit["start"] + unit["duration"],
            f"{unit['sound']} @ {unit['source_start']:.3f}",
        )
        for unit in sorted(units, key=lambda unit: unit["start"])
    )


def units_as_csv(units: Reports) -> bytes:
    terms = sorted({name for unit in units for name in unit["costs"]})
    features = sorted({name for unit in units for name in unit["values"]})
    sides = [(name, side) for name in features for side in ("target", "unit")]
    return write_csv(
        [*_COLUMNS, *(f"cost:{name}" for name in terms), *(f"{s}:{name}" for name, s in sides)],
        (
            [
                *(unit[column] for column in _COLUMNS),
                *(unit["costs"].get(name) for name in terms),
                *(unit["values"].get(name, {}).get(side) for name, side in sides),
            ]
            for unit in units
        ),
    )


def units_as_sdif(units: Reports) -> bytes:
    """Markers named after the sounds in stream 0, and a row of numbers for each in stream 1."""
    frames = marker_frames(
        (unit["start"], unit["start"] + unit["duration"], unit["sound"]) for unit in units
    )
    for marker, unit in enumerate(units, 1):
        row = Matrix.row("XSEL", marker, *(unit[name] for name in _NUMBERS))
        frames.append(Frame("XSEL", unit["start"], [row], stream=1))
    return write_sdif(
        Document(
            frames,
            matrix_types={"XSEL": ("Marker", *_NUMBERS.values())},
            frame_types={"XSEL": {"XSEL": "SelectedUnit"}},
            stream_names={0: "markers", 1: "selection"},
        )
    )
