"""Fades the takes and adds them up."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from caterpillar.audio.types import Audio
from caterpillar.synthesis.placement import Fade, Placement
from caterpillar.synthesis.takes import Clip, OutputFormat

PEAK_CEILING = 0.997
_LIMITER_PASSES = 4
_UNCHANGED_DB = 0.005


def fade_frames(unit: Placement, output: OutputFormat) -> tuple[int, int, int, int]:
    """The frames at which a unit opens, has faded in, begins to fade out, and has closed."""
    return (
        output.frame_at(unit.opens),
        output.frame_at(unit.opens + unit.fade_in.length),
        output.frame_at(unit.closes - unit.fade_out.length),
        output.frame_at(unit.closes),
    )


def envelope_at(unit: Placement, times: np.ndarray) -> np.ndarray:
    """The envelope's amplitude at times of the output."""
    if not unit.envelope:
        return np.ones(len(times))
    offsets, gains = np.array(unit.envelope).T
    return np.asarray(np.interp(times - unit.start, offsets, 10 ** (gains / 20)))


def shaped_clip(unit: Placement, take: Clip, output: OutputFormat) -> Clip:
    """What a unit plays, with its fades and its envelope but without its gain."""
    first, risen, falling, last = fade_frames(unit, output)
    frames = np.arange(first, last)
    gain = envelope_at(unit, frames / output.sample_rate)
    if risen > first:
        rising = slice(risen - first)
        gain[rising] *= _faded(unit.fade_in, (frames[rising] - first) / (risen - first))
    if last > falling:
        fading = slice(max(falling - first, 0), None)
        gain[fading] *= _faded(unit.fade_out, (last - frames[fading]) / (last - falling))
    return Clip(first, take.between(first, last) * gain[:, None].astype(np.float32))


def mix(placements: Sequence[Placement], clips: Sequence[Clip], output: OutputFormat) -> Audio:
    samples = np.zeros((output.frames, output.channels), np.float32)
    for unit, clip in zip(placements, clips, strict=True):
        samples[clip.span] += clip.samples * np.float32(10 ** (unit.gain_db / 20))
    return Audio(samples, output.sample_rate)


def mix_without_clipping(
    placements: Sequence[Placement], clips: Sequence[Clip], output: OutputFormat
) -> tuple[list[Placement], Audio, float]:
    """Turn down a few units that peak over the ceiling, or else all, by the dB returned.

    The audio is the plain sum of the returned placements, so a report or a project repeats it.
    """
    limited = list(placements)
    audio = mix(limited, clips, output)
    peaks = _peaks(audio)
    # Sound that is played as it was recorded may reach full scale.
    is_unchanged = all(abs(unit.gain_db) < _UNCHANGED_DB for unit in limited)
    if peaks.max() <= (10 ** (_UNCHANGED_DB / 20) if is_unchanged else PEAK_CEILING):
        return limited, audio, 0.0
    spans = [slice(output.frame_at(unit.start), output.frame_at(unit.end)) for unit in limited]
    few = max(min(3, len(limited) // 10), len(limited) // 100)
    if sum(_excess_db(peaks[span]) > 0 for span in spans) <= few:
        for _ in range(_LIMITER_PASSES):
            limited = [
                replace(unit, gain_db=unit.gain_db - _excess_db(peaks[span]))
                for unit, span in zip(limited, spans, strict=True)
            ]
            audio = mix(limited, clips, output)
            peaks = _peaks(audio)
            if not _excess_db(peaks):
                return limited, audio, 0.0
            spans = [clip.span for clip in clips]
    lowered = _excess_db(peaks)
    limited = [replace(unit, gain_db=unit.gain_db - lowered) for unit in limited]
    return limited, mix(limited, clips, output), lowered


def _peaks(audio: Audio) -> np.ndarray:
    """Of each frame. NumPy is slow to reduce along an axis as short as the channels'."""
    peaks: np.ndarray = reduce(np.maximum, np.abs(audio.samples).T)
    return peaks


def _faded(fade: Fade, progress: np.ndarray) -> np.ndarray:
    line = np.minimum(progress, 1)
    return np.asarray(np.sin(line * np.pi / 2) if fade.shape == "equal_power" else line)


def _excess_db(peaks: np.ndarray) -> float:
    peak = float(peaks.max(initial=0))
    return 20 * math.log10(peak / PEAK_CEILING) if peak > PEAK_CEILING + 1e-6 else 0.0
