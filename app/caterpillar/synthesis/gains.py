"""Gains and gain envelopes that bring units to their target's level."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import convolve1d

from caterpillar.selection.recipe import TransformOptions
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.placement import Placement, natural_runs
from caterpillar.synthesis.takes import Clip, OutputFormat
from caterpillar.synthesis.timing import SAME_LENGTH

HOP = 256 / 44_100
"""The seconds that each value of a target's power covers."""
_SILENT_POWER = 1e-12
# About 40 ms in all: quick enough for a syllable, too slow to follow the waveform of a voice.
_SMOOTHING = np.hanning(9)[1:-1]
# Smaller differences come from measuring at different rates, and are left alone.
_NEGLIGIBLE_DB = 0.25
_STRIKE_SECONDS = 0.3


def matching_gain(
    part: Part, unit: Placement, take: Clip, output: OutputFormat, transform: TransformOptions
) -> float:
    """The gain in dB that gives a unit the target unit's energy, also if it is the shorter one."""
    if part.target_level is None:
        return 0.0
    wanted = unit.duration if transform.duration == "natural" else part.end - part.start
    heard = min(unit.duration, wanted)
    is_as_analysed = (
        unit.stretch == 1
        and abs(unit.source_start - part.source_start) < SAME_LENGTH
        and abs(unit.source_start + heard * unit.pace - part.source_end) < SAME_LENGTH
    )
    level = part.level
    if not is_as_analysed:
        played = take.between(output.frame_at(unit.start), output.frame_at(unit.start + heard))
        energy = float(np.sum(np.square(played, dtype=np.float64)))
        level = 10 * math.log10(max(energy / max(played.size, 1), _SILENT_POWER))
        if transform.duration == "sustain" and heard > _STRIKE_SECONDS:
            level = max(level, _level_of_strike(played, output))
    gain = part.target_level - level + 10 * math.log10(wanted / heard)
    return min(gain, transform.max_gain_db)


def with_envelopes(
    parts: Sequence[Part],
    placements: Sequence[Placement],
    takes: Sequence[Clip],
    target_power: np.ndarray,
    output: OutputFormat,
    transform: TransformOptions,
) -> list[Placement]:
    """Envelopes that, on top of the units' gains, follow the target: one curve for a whole run."""
    followed = list(placements)
    for run in natural_runs(placements):
        head, tail = placements[run[0]], placements[run[-1]]
        is_natural = transform.duration == "natural"
        # What rings on beyond its target unit keeps its last gain, and so its own decay.
        end = tail.end if is_natural else min(tail.end, parts[run[-1]].end)
        hops = np.arange(math.ceil(head.start / HOP - 1e-3), math.floor(end / HOP + 1e-3))
        if not hops.size:
            continue
        times = in_target = (hops + 0.5) * HOP
        if is_natural:
            played = [*(placements[index].start for index in run), tail.end]
            meant = [*(parts[index].start for index in run), parts[run[-1]].end]
            in_target = np.interp(times, played, meant)
        wanted = target_power[np.minimum((in_target / HOP).astype(int), len(target_power) - 1)]
        curve = gain_curve(wanted, _power(takes[run[0]], hops, output), transform.max_gain_db)
        for index in run:
            unit = placements[index]
            first = max(int(np.searchsorted(times, unit.opens, "right")) - 1, 0)
            points = slice(first, int(np.searchsorted(times, unit.closes)) + 1)
            gains = np.round(curve[points] - unit.gain_db, 3)
            if parts[index].target_level is not None and gains.any():
                offsets = np.round(times[points] - unit.start, 6)
                envelope = tuple(zip(offsets.tolist(), gains.tolist(), strict=True))
                followed[index] = replace(unit, envelope=envelope)
    return followed


def _level_of_strike(played: np.ndarray, output: OutputFormat) -> float:
    """A note that dies away must not be struck the harder, the longer it is held."""
    strike = played[: round(_STRIKE_SECONDS * output.sample_rate)]
    return 10 * math.log10(max(float(np.mean(np.square(strike, dtype=np.float64))), _SILENT_POWER))


def _power(take: Clip, hops: np.ndarray, output: OutputFormat) -> np.ndarray:
    edges = np.round(np.append(hops, hops[-1] + 1) * HOP * output.sample_rate).astype(int)
    squares = np.square(take.between(edges[0], edges[-1]), dtype=np.float64)
    edges = (edges - edges[0]) * squares.shape[1]
    return np.asarray(np.add.reduceat(squares.ravel(), edges[:-1]) / np.diff(edges))


def gain_curve(wanted: np.ndarray, present: np.ndarray, ceiling: float) -> np.ndarray:
    """In dB for each hop, from two powers."""
    wanted, present = (
        convolve1d(power.astype(np.float64), _SMOOTHING, mode="constant") + _SILENT_POWER
        for power in (wanted, present)
    )
    gains = 10 * np.log10(wanted / present)
    gains -= np.clip(gains, -_NEGLIGIBLE_DB, _NEGLIGIBLE_DB)
    return np.asarray(np.minimum(gains, ceiling))
