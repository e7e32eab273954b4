"""Turns placements into audio."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from caterpillar.audio.channels import to_channels
from caterpillar.audio.decode import Audio, read_spans
from caterpillar.audio.resample import resample
from caterpillar.synthesis.placement import Placement, Source

Samples = NDArray[np.float32]

PEAK_CEILING = 0.997
_LIMITER_PASSES = 4
# Source samples read beyond each end, which take up the resampler's ringing.
_MARGIN = 256


@dataclass(frozen=True)
class OutputFormat:
    sample_rate: int
    channels: int
    duration: float

    @property
    def frames(self) -> int:
        return max(1, round(self.duration * self.sample_rate))


@dataclass(frozen=True)
class Clip:
    """A placement's audio (frames, channels) with its fades but without its gain."""

    first_frame: int
    samples: Samples

    @property
    def span(self) -> slice:
        return slice(self.first_frame, self.first_frame + len(self.samples))


def read_clips(
    placements: Sequence[Placement],
    output: OutputFormat,
    progress: Callable[[float], None] | None = None,
) -> list[Clip]:
    """Each source is opened once, and a run of natural neighbours is resampled in one piece."""
    runs: defaultdict[Source, list[list[int]]] = defaultdict(list)
    for index, unit in enumerate(placements):
        if index and unit.continues(placements[index - 1]):
            runs[unit.source][-1].append(index)
        else:
            runs[unit.source].append([index])

    clips: dict[int, Clip] = {}
    for source, source_runs in runs.items():
        spans = [_source_span(placements[run[0]], placements[run[-1]]) for run in source_runs]
        pieces = read_spans(source.path, spans)
        for run, span, piece in zip(source_runs, spans, pieces, strict=True):
            head = placements[run[0]]
            samples = to_channels(piece, output.channels)
            samples = resample(samples, source.sample_rate, output.sample_rate)
            time = head.start - head.source_start + span[0] / source.sample_rate
            whole = Clip(round(time * output.sample_rate), samples)
            clips |= {index: _faded(whole, placements[index], output) for index in run}
        if progress:
            progress(len(clips) / len(placements))
    return [clips[index] for index in range(len(placements))]


def mix(placements: Sequence[Placement], clips: Sequence[Clip], output: OutputFormat) -> Audio:
    samples = np.zeros((output.frames, output.channels), np.float32)
    for unit, clip in zip(placements, clips, strict=True):
        samples[clip.span] += clip.samples * np.float32(10 ** (unit.gain_db / 20))
    return Audio(samples, output.sample_rate)


def mix_without_clipping(
    placements: Sequence[Placement], clips: Sequence[Clip], output: OutputFormat
) -> tuple[list[Placement], Audio]:
    """Turn down the units that sound at a peak over the ceiling, and no others if it can be helped.

    The audio is the plain sum of the returned placements, so a report or a project repeats it.
    """
    limited = list(placements)
    audio = mix(limited, clips, output)
    for attempt in range(_LIMITER_PASSES + 1):
        peaks = np.abs(audio.samples).max(axis=1)
        if peaks.max() <= PEAK_CEILING + 1e-6:
            break
        for index, (unit, clip) in enumerate(zip(limited, clips, strict=True)):
            if attempt == _LIMITER_PASSES:
                heard = peaks
            elif attempt == 0:
                heard = peaks[round(unit.start * output.sample_rate) : clip.span.stop]
                heard = heard[: round(unit.duration * output.sample_rate)]
            else:
                heard = peaks[clip.span]
            excess = max(float(heard.max(initial=0)) / PEAK_CEILING, 1.0)
            limited[index] = replace(unit, gain_db=unit.gain_db - 20 * math.log10(excess))
        audio = mix(limited, clips, output)
    return limited, audio


def _source_span(head: Placement, tail: Placement) -> tuple[int, int]:
    rate = head.source.sample_rate
    first = math.floor((head.source_start - head.fade_in.outside) * rate)
    last = math.ceil((tail.source_end + tail.fade_out.outside) * rate)
    return first - _MARGIN, last + _MARGIN


def _faded(whole: Clip, unit: Placement, output: OutputFormat) -> Clip:
    opens, closes = unit.start - unit.fade_in.outside, unit.end + unit.fade_out.outside
    # The frames from `opens` up to but not at `closes`, so that each falls to just one unit.
    first = min(max(math.ceil(opens * output.sample_rate - 1e-3), 0), output.frames)
    last = max(min(math.ceil(closes * output.sample_rate - 1e-3), output.frames), first)
    times = np.arange(first, last) / output.sample_rate
    gain = np.ones(len(times))
    if unit.fade_in.length:
        gain *= np.clip((times - opens) / unit.fade_in.length, 0, 1)
    if unit.fade_out.length:
        gain *= np.clip((closes - times) / unit.fade_out.length, 0, 1)
    samples = whole.samples[first - whole.first_frame : last - whole.first_frame]
    return Clip(first, samples * gain[:, None].astype(np.float32))
