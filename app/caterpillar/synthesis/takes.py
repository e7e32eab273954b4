"""Reads what the placements play: transposed and stretched, but not yet faded."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from caterpillar.audio.channels import to_channels
from caterpillar.audio.decode import read_spans
from caterpillar.audio.resample import resample
from caterpillar.audio.types import Samples
from caterpillar.synthesis.looping import LONGEST_FADE_SECONDS, with_jumps
from caterpillar.synthesis.placement import Placement, Source, natural_runs
from caterpillar.synthesis.slicing import ATTACK_SECONDS, slice_edges, stretch_slices
from caterpillar.synthesis.stretching import CONTEXT_SECONDS, stretch

# Samples read beyond each end, at the lower of the two rates, for the resampler's ringing.
_MARGIN = 256
_CLOSING_SECONDS = 0.003


@dataclass(frozen=True)
class OutputFormat:
    sample_rate: int
    channels: int
    duration: float

    @property
    def frames(self) -> int:
        return max(1, round(self.duration * self.sample_rate))

    def frame_at(self, time: float) -> int:
        """The first frame at or after `time`, so that each frame falls to one side of an edge."""
        return min(max(math.ceil(time * self.sample_rate - 1e-3), 0), self.frames)


@dataclass(frozen=True)
class Clip:
    """Audio (frames, channels) at its place in the output."""

    first_frame: int
    samples: Samples

    @property
    def span(self) -> slice:
        return slice(self.first_frame, self.first_frame + len(self.samples))

    def between(self, first: int, last: int) -> Samples:
        """The output's frames from `first` up to `last`, with zeros where the clip has none."""
        start, stop = first - self.first_frame, max(first, last) - self.first_frame
        if start >= 0 and stop <= len(self.samples):
            return self.samples[start:stop]
        padded = np.zeros((stop - start, self.samples.shape[1]), np.float32)
        held = self.samples[max(start, 0) : max(stop, 0)]
        padded[max(-start, 0) :][: len(held)] = held
        return padded


@dataclass(frozen=True)
class Reading:
    """The frames `first` to `last` of a source, of which `first` falls on `output_frame`."""

    first: int
    last: int
    output_frame: int


def reading_of(head: Placement, tail: Placement, output: OutputFormat) -> Reading:
    """What must be read to play the natural run from `head` to `tail`."""
    rate = head.source.sample_rate
    margin = _MARGIN * max(1.0, rate * head.speed / output.sample_rate)
    context = CONTEXT_SECONDS * head.speed if head.stretch != 1 else 0.0
    after = tail.fade_out.outside * head.pace + context
    first = math.floor((head.source_start - head.fade_in.outside * head.speed) * rate - margin)
    last = math.ceil((tail.source_end + after) * rate + margin)
    if head.jumps:
        earliest = min(time - back for time, back in head.jumps) - LONGEST_FADE_SECONDS
        latest = max(head.jumps[-1][0], head.source_end) + LONGEST_FADE_SECONDS
        first = min(first, math.floor(earliest * rate))
        last = math.ceil((latest + head.fade_out.outside * head.speed) * rate + margin)
    time = head.start + (first / rate - head.source_start) / head.speed
    return Reading(first, last, round(time * output.sample_rate))


def read_takes(
    placements: Sequence[Placement],
    output: OutputFormat,
    progress: Callable[[float], None] | None = None,
) -> list[Clip]:
    """For each placement, the audio of its whole natural run, which is transformed in one piece.

    Each source is decoded once.
    """
    runs: defaultdict[Source, list[range]] = defaultdict(list)
    for run in natural_runs(placements):
        runs[placements[run[0]].source].append(run)

    takes: dict[int, Clip] = {}
    for source, source_runs in runs.items():
        ends = [(placements[run[0]], placements[run[-1]]) for run in source_runs]
        readings = [reading_of(head, tail, output) for head, tail in ends]
        pieces = read_spans(source.path, [(reading.first, reading.last) for reading in readings])
        for run, (head, tail), reading, piece in zip(
            source_runs, ends, readings, pieces, strict=True
        ):
            takes |= dict.fromkeys(run, take_of(piece, head, tail, reading, output))
        if progress:
            progress(len(takes) / len(placements))
    return [takes[index] for index in range(len(placements))]


def take_of(
    piece: Samples, head: Placement, tail: Placement, reading: Reading, output: OutputFormat
) -> Clip:
    """From `piece`, which holds the source's frames of `reading` and may be changed."""
    rate = head.source.sample_rate
    is_stretched = head.stretch != 1 and not head.jumps
    if head.jumps:
        frames = [(round(at * rate) - reading.first, round(back * rate)) for at, back in head.jumps]
        piece = with_jumps(piece, rate, frames)
    if is_stretched and tail.has_clean_edges:
        # Stretching smears, and would let the next event in.
        times = np.arange(reading.first, reading.last) / rate
        piece *= np.clip((tail.source_end - times) / _CLOSING_SECONDS, 0, 1)[:, None]
    samples = to_channels(piece, output.channels)
    samples = resample(samples, rate * head.speed, output.sample_rate)
    take = Clip(reading.output_frame, samples)
    if is_stretched:
        take = _stretched(take, head, tail, output.sample_rate)
    return take


def _stretched(take: Clip, head: Placement, tail: Placement, rate: int) -> Clip:
    """What comes before the run stays as it is, and so does a hit's attack, on time and single."""
    played = tail.end - head.start
    own = played / head.stretch
    if head.has_clean_edges and tail.has_clean_edges:
        first = round(head.start * rate) - take.first_frame
        run = take.samples[first:][: round(own * rate)]
        if len(edges := slice_edges(run, rate)) > 2:
            sliced = stretch_slices(run, edges, rate, head.stretch)
            return Clip(take.first_frame, np.concatenate([take.samples[:first], sliced]))
    attack = min(ATTACK_SECONDS, own / 2, played / 2) if head.has_clean_edges else 0.0
    kept = round((head.start + attack) * rate) - take.first_frame
    rest = stretch(take.samples[kept:], rate, (played - attack) / (own - attack))
    return Clip(take.first_frame, np.concatenate([take.samples[:kept], rest]))
