"""How cleanly the pitch goes from one note to the next (thesis 11.2 and 17.1.2)."""

import numpy as np

from caterpillar.analysis.characteristics.compute import characterise, frame_spans
from caterpillar.analysis.curves import FRAME_RATE, Curve, Curves
from caterpillar.analysis.descriptors.declaration import PerUnit, static
from caterpillar.analysis.descriptors.pitch import running_median, semitones

_CORRIDOR_SEMITONES = 0.5  # On either side.
_MEDIAN_FRAMES = 5
_FRAMES_AT_ONCE = 1 << 18


@static(
    unit="s",
    group="signal",
    nullable=True,
    curve_names=("f0",),
    description="The time from when the pitch first strays half a semitone from its start value "
    "until it stays that close to its end value: 0 for one note, "
    "and up to 0.02 for a clean step.",
)
def transition_width(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    pitch = _smoothed_pitch(curves)
    first_pitch, last_pitch = characterise(pitch, starts, ends, ["start", "end"])[:, :, 0].T
    firsts, counts = frame_spans(np.asarray(starts), np.asarray(ends), len(pitch))

    widths = np.zeros(len(starts))
    batch = np.cumsum(counts) // _FRAMES_AT_ONCE
    for units in (np.flatnonzero(batch == number) for number in np.unique(batch)):
        owner = np.repeat(units, counts[units])
        edges = np.cumsum(counts[units]) - counts[units]
        offset = np.arange(len(owner)) - np.repeat(edges, counts[units])
        values = pitch[firsts[owner] + offset]
        has_left = np.abs(values - first_pitch[owner]) > _CORRIDOR_SEMITONES
        is_away = np.abs(values - last_pitch[owner]) > _CORRIDOR_SEMITONES
        begin = np.minimum.reduceat(np.where(has_left, offset, len(pitch)), edges)
        end = np.maximum.reduceat(np.where(is_away, offset + 1, 0), edges)
        widths[units] = np.maximum(end - begin, 0) / FRAME_RATE
    return np.where(np.isnan(first_pitch), np.nan, widths)


@static(
    unit="semitone",
    group="signal",
    nullable=True,
    curve_names=("f0",),
    description="How much wider the range of the pitch is than the step from its start value to "
    "its end value: near 0 for one steady note or a clean step, large for a chord or a third note.",
)
def pitch_excess(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    table = characterise(_smoothed_pitch(curves), starts, ends, ["start", "end", "range"])
    first, last, extent = table[:, :, 0].T
    return np.asarray(np.maximum(extent - np.abs(last - first), 0), np.float64)


def _smoothed_pitch(curves: Curves) -> Curve:
    pitch = semitones(curves.values["f0"])
    voiced = np.isfinite(pitch)
    if voiced.any():
        pitch[voiced] = running_median(pitch[voiced], _MEDIAN_FRAMES)
    return pitch
