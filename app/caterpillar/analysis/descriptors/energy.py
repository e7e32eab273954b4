"""Energy and level (thesis 10.3.1 and 10.3.2). A full-scale sine has energy 0.5, or -3 dB."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from caterpillar.analysis.curves import HOP, SAMPLE_RATE, WINDOW, Curve, Curves
from caterpillar.analysis.descriptors.declaration import PerUnit, curve, static
from caterpillar.analysis.frames import FLOOR_DB, MARGIN, Frames, decibels


def _hop_powers(frames: Frames) -> Curve:
    """The mean square of every hop of the signal, margins included."""
    hops = frames.signal.reshape(len(frames.signal), -1, HOP)
    powers: Curve = np.square(hops).mean(axis=2).mean(axis=0)
    return powers


def _window_powers(frames: Frames) -> Curve:
    hops = frames.shared(_hop_powers)[(MARGIN - WINDOW // 2) // HOP :]
    powers: Curve = sliding_window_view(hops, WINDOW // HOP)[: frames.count].mean(axis=1)
    return powers


@curve(unit="", group="signal", description="The mean square of the samples in a frame.")
def energy(frames: Frames) -> Curve:
    return frames.shared(_window_powers)


@curve(unit="dB", group="signal", description="The energy in decibels; -120 in silence.")
def log_energy(frames: Frames) -> Curve:
    return decibels(frames.shared(_window_powers))


@curve(
    unit="",
    group="auxiliary",
    description="The mean square of the samples from a frame's centre to the next frame's.",
)
def hop_power(frames: Frames) -> Curve:
    return frames.shared(_hop_powers)[MARGIN // HOP :][: frames.count]


@static(
    unit="dB",
    group="signal",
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
