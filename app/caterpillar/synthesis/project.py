"""Lays a performance out as the tracks and media of a project that plays the same."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from caterpillar.audio.channels import to_channels
from caterpillar.audio.decode import read_spans
from caterpillar.audio.types import Audio
from caterpillar.formats.reaper import Item, Track
from caterpillar.synthesis.mixing import envelope_at, fade_frames
from caterpillar.synthesis.placement import Placement, Source, natural_runs
from caterpillar.synthesis.takes import OutputFormat, read_takes, reading_of

SaveMedia = Callable[[str, Audio], str]
"""Stores audio of the sound with the given name, and gives its path in the project."""

_WHOLE_SOURCE_SECONDS = 10
# Kept on either side of what is played, so that an item's edges can be dragged.
_HANDLE_SECONDS = 0.25
_BEND_POINTS = 13


class _Media(NamedTuple):
    """A file whose beginning, played at `rate`, would fall at `origin` seconds of the output."""

    file: str
    origin: float
    rate: float


def lay_out(
    placements: Sequence[Placement], names: Sequence[str], output: OutputFormat, save: SaveMedia
) -> list[Track]:
    """An item for each placement, on as many tracks a layer as keep overlapping items apart."""
    runs: defaultdict[Source, list[range]] = defaultdict(list)
    for run in natural_runs(placements):
        runs[placements[run[0]].source].append(run)
    media: dict[int, _Media] = {}
    for source_runs in runs.values():
        name = names[source_runs[0][0]]
        plain = [run for run in source_runs if placements[run[0]].stretch == 1]
        stretched = [run for run in source_runs if placements[run[0]].stretch != 1]
        media.update(_source_media(placements, plain, name, output, save))
        media.update(_stretched_media(placements, stretched, name, output, save))

    lanes: defaultdict[int, list[list[Item]]] = defaultdict(list)
    for index in sorted(media, key=lambda index: placements[index].opens):
        item = _item(placements[index], names[index], media[index], output)
        layer = lanes[placements[index].layer]
        free = (
            lane for lane in layer if lane[-1].position + lane[-1].length < item.position + 1e-9
        )
        if lane := next(free, None):
            lane.append(item)
        else:
            layer.append([item])
    return [
        Track(f"Layer {layer}, voice {number}", lane)
        for layer in sorted(lanes)
        for number, lane in enumerate(lanes[layer], 1)
    ]


def _source_media(
    placements: Sequence[Placement],
    runs: list[range],
    name: str,
    output: OutputFormat,
    save: SaveMedia,
) -> Iterator[tuple[int, _Media]]:
    if not runs:
        return
    source = placements[runs[0][0]].source
    rate, frames = source.sample_rate, round(source.duration * source.sample_rate)
    handle = frames if source.duration <= _WHOLE_SOURCE_SECONDS else round(_HANDLE_SECONDS * rate)
    readings = {run: reading_of(placements[run[0]], placements[run[-1]], output) for run in runs}
    spans: list[tuple[int, int]] = []
    members: list[list[range]] = []
    for run in sorted(runs, key=lambda run: readings[run].first):
        first, last = max(readings[run].first - handle, 0), min(readings[run].last + handle, frames)
        if spans and first <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(spans[-1][1], last)
            members[-1].append(run)
        else:
            spans.append((first, last))
            members.append([run])
    for (first, _), piece, held in zip(spans, read_spans(source.path, spans), members, strict=True):
        file = save(name, Audio(to_channels(piece, min(source.channels, output.channels)), rate))
        for run in held:
            reading, speed = readings[run], placements[run[0]].speed
            origin = reading.output_frame / output.sample_rate
            origin -= (reading.first - first) / rate / speed
            yield from ((index, _Media(file, origin, speed)) for index in run)


def _stretched_media(
    placements: Sequence[Placement],
    runs: list[range],
    name: str,
    output: OutputFormat,
    save: SaveMedia,
) -> Iterator[tuple[int, _Media]]:
    """Another program would stretch in its own way, so it gets the stretched audio."""
    indices = [index for run in runs for index in run]
    units = [placements[index] for index in indices]
    takes = read_takes(units, output)
    for run in natural_runs(units):
        take = takes[run[0]]
        file = save(name, Audio(take.samples, output.sample_rate))
        media = _Media(file, take.first_frame / output.sample_rate, 1.0)
        yield from ((indices[number], media) for number in run)


def _item(unit: Placement, name: str, media: _Media, output: OutputFormat) -> Item:
    opens, risen, falling, closes = (
        frame / output.sample_rate for frame in fade_frames(unit, output)
    )
    bent_fades = [
        (silent, full)
        for fade, silent, full in ((unit.fade_in, opens, risen), (unit.fade_out, closes, falling))
        if fade.shape == "equal_power" and silent != full
    ]
    return Item(
        name,
        media.file,
        position=opens,
        length=closes - opens,
        offset=(opens - media.origin) * media.rate,
        gain=math.pow(10, unit.gain_db / 20),
        rate=media.rate,
        fade_in=risen - opens,
        fade_out=closes - falling,
        envelope=_volume_points(unit, opens, closes, bent_fades),
    )


def _volume_points(
    unit: Placement, opens: float, closes: float, bent_fades: list[tuple[float, float]]
) -> list[tuple[float, float]]:
    """The unit's envelope, times what bends linear fades into quarter sines.

    Reaper's own curved fades are polynomials, which would not repeat the render.
    """
    if not unit.envelope and not bent_fades:
        return []
    corners = [unit.start + offset for offset, _ in unit.envelope]
    bends = [np.linspace(silent, full, _BEND_POINTS) for silent, full in bent_fades]
    times = np.unique(np.clip(np.concatenate([[opens, closes], corners, *bends]), opens, closes))
    gains = envelope_at(unit, times)
    for silent, full in bent_fades:
        progress = np.clip((times - silent) / (full - silent), 0, 1)
        gains = gains * np.sinc(progress / 2) * np.pi / 2
    return list(zip((times - opens).tolist(), gains.tolist(), strict=True))
