"""Segments of one beat, or of a bar."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from caterpillar.analysis.curves import SAMPLE_RATE, Curves
from caterpillar.analysis.rhythm.beats import CURVE_NAMES, Beats, find_beats
from caterpillar.analysis.rhythm.pulse import SLOWEST, Floats
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.analysis.segmentation.tiling import SEGMENT
from caterpillar.errors import InvalidInputError

USUAL_TEMPO = 120.0
_SLOWEST_GIVEN = 30
_MIDDLE_TEMPO = SLOWEST * 2**0.5
# Less than this before the first beat or after the last goes with its neighbour, in seconds.
_SLIVER = 0.02


def unit_seconds(parameters: Mapping[str, float]) -> float:
    """The length of a unit where there are no beats to be found."""
    return parameters["beats"] * 60 / (parameters["tempo"] or USUAL_TEMPO)


def _check(parameters: Mapping[str, float]) -> None:
    for name in ("beats", "levels"):
        if parameters[name] % 1:
            raise InvalidInputError(
                f"The segmentation's {name} must be a whole number.", received=parameters[name]
            )
    if 0 < parameters["tempo"] < _SLOWEST_GIVEN:
        raise InvalidInputError(
            f"The segmentation's tempo must be at least {_SLOWEST_GIVEN} BPM, or 0 to find it.",
            received=parameters["tempo"],
        )


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    beats = find_beats(curves, parameters["tempo"] or None)
    if beats is None:
        return _tiled(np.arange(0, curves.duration, unit_seconds(parameters)), 0, curves.duration)
    count = int(parameters["beats"])
    own = _tiled(_every(beats, count), beats.confidence, curves.duration)
    if parameters["levels"] == 1:
        return own
    is_fast = 60 / np.median(np.diff(beats.times)) > _MIDDLE_TEMPO
    edges = _every(beats, 2 * count if is_fast else count / 2)
    return _together(own, _tiled(edges, beats.confidence, curves.duration))


def _every(beats: Beats, step: float) -> Floats:
    numbers = np.arange(len(beats.times))
    chosen = np.arange(beats.first_downbeat(max(int(step), 1)), numbers[-1] + 1e-6, step)
    return np.asarray(np.interp(chosen, numbers, beats.times))


def _tiled(edges: Floats, confidence: float, duration: float) -> Cuts:
    """What lies before the first edge or after the last is not a whole unit, and is not sure."""
    inner = edges[(edges > _SLIVER) & (edges < duration - _SLIVER)]
    times = np.concatenate([[0], np.rint(inner * SAMPLE_RATE) / SAMPLE_RATE, [duration]])
    is_whole = (times[:-1] >= edges[0] - _SLIVER) & (times[1:] <= edges[-1] + _SLIVER)
    return Cuts.of_type(SEGMENT, times[:-1], times[1:], confidence * is_whole)


def _together(one: Cuts, other: Cuts) -> Cuts:
    """In order of start. A unit continues only its own level's."""
    starts, ends = np.append(one.starts, other.starts), np.append(one.ends, other.ends)
    _, kept, places = np.unique(
        np.column_stack([starts, ends]), axis=0, return_index=True, return_inverse=True
    )
    pairs = places.ravel()[np.vstack([one.next_pairs, other.next_pairs + len(one)])]
    confidence = np.append(one.confidence, other.confidence)[kept]
    merged = Cuts.of_type(SEGMENT, starts[kept], ends[kept], confidence)
    return replace(merged, next_pairs=np.unique(pairs, axis=0))


BEAT: Mode = Mode(
    name="beat",
    description="A segment for each beat or bar of a loop, or of music with a steady pulse.",
    version=1,
    unit_type=SEGMENT,
    cut=_cut,
    curve_names=CURVE_NAMES,
    check=_check,
    options=(),
    parameters=(
        Parameter("beats", "Beats in a unit, such as 4 for bars.", 1, 1, 16, ""),
        Parameter("tempo", "The tempo, if it is known. At 0 it is found.", 0, 0, 300, "BPM"),
        Parameter(
            "levels",
            "At 2, fast sounds are also cut at half their tempo, and slow ones at double.",
            1,
            1,
            2,
            "",
        ),
    ),
)
