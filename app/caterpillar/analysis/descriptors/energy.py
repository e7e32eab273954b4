"""Energy and level (thesis 10.3.1 and 10.3.2). A full-scale sine has energy 0.5, or -3 dB."""

import numpy as np

from caterpillar.analysis.curves import HOP, SAMPLE_RATE, Curve, Curves
from caterpillar.analysis.descriptors.declaration import PerUnit, curve, static
from caterpillar.analysis.descriptors.precision import half_precision
from caterpillar.analysis.frames import FLOOR_DB, MARGIN, Frames, decibels, per_second


def _window_powers(frames: Frames) -> Curve:
    return np.asarray(frames.channel_powers.mean(axis=0))


@curve(
    unit="", group="signal", gain_law=1.0, description="The mean square of the samples in a frame."
)
def energy(frames: Frames) -> Curve:
    return frames.shared(_window_powers)


@curve(
    unit="dB", group="signal", gain_law="dB", description="The energy in decibels; -120 in silence."
)
def log_energy(frames: Frames) -> Curve:
    return decibels(frames.shared(_window_powers))


@curve(unit="dB/s", group="signal", description="How fast log_energy changes; 0 in silence.")
def delta_log_energy(frames: Frames) -> Curve:
    return half_precision(per_second(decibels(frames.shared(_window_powers))))


@curve(
    unit="",
    group="auxiliary",
    gain_law=1.0,
    description="The mean square of the samples from a frame's centre to the next frame's.",
)
def hop_power(frames: Frames) -> Curve:
    return np.asarray(frames.hop_powers.mean(axis=0)[MARGIN // HOP :][: frames.count])


@static(
    unit="dB",
    group="signal",
    gain_law="dB",
    description="The RMS level from the unit's start to its end; -120 in silence.",
    curve_names=("hop_power",),
)
def level(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    """A hop that the unit covers in part counts in proportion."""
    powers = curves.values["hop_power"]
    running_energy = np.concatenate([[0.0], np.cumsum(powers, dtype=np.float64) * HOP])
    edges = np.arange(len(running_energy)) * float(HOP)
    # The last hop's energy all lies before the end of the sound.
    edges[-1] = np.clip(round(curves.duration * SAMPLE_RATE), edges[-2] + 1, edges[-1])
    # Whole samples, lest a rounding error let a loud neighbour leak into silence.
    first = np.rint(np.asarray(starts) * SAMPLE_RATE)
    last = np.maximum(np.rint(np.asarray(ends) * SAMPLE_RATE), first + 1)
    total = np.interp(last, edges, running_energy) - np.interp(first, edges, running_energy)
    levels: PerUnit = 10 * np.log10(np.maximum(total / (last - first), 10 ** (FLOOR_DB / 10)))
    return levels
