"""Fits notes and their halves to a target by shortening or prolonging only their sustain.

A whole note and an opening half keep their start on time, and a closing half its end. So the two
halves of a bridge meet just as they were recorded, and all that gives is in the middle of a note.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from caterpillar.audio.decode import read_spans
from caterpillar.audio.types import Samples
from caterpillar.selection.recipe import TransformOptions
from caterpillar.synthesis.looping import plan_jumps
from caterpillar.synthesis.parts import Part
from caterpillar.synthesis.placement import Placement, Source
from caterpillar.synthesis.timing import SAME_LENGTH

# What is never repeated at a note's start and end: so many seconds, but at most this share.
_ATTACK_SECONDS, _ATTACK_SHARE = 0.25, 0.25
_RELEASE_SECONDS, _RELEASE_SHARE = 0.4, 0.15
_HOP_SECONDS = 0.002
_SMOOTHED_HOPS = 15
_SILENCE_DB, _ONSET_DB, _DIED_DB = 40, 25, 10


def is_grain(part: Part) -> bool:
    """Whether it is one of the grains that a note was divided among, which need no sustaining."""
    own = part.source_end - part.source_start
    return (
        not part.has_clean_edges and part.half is None and part.end - part.start < own + SAME_LENGTH
    )


def sustained(parts: Sequence[Part], transform: TransformOptions) -> list[Placement]:
    """One placement for each part, as yet without fades or gain."""
    by_source: defaultdict[Source, defaultdict[tuple[int, int], list[int]]]
    by_source = defaultdict(lambda: defaultdict(list))
    for index, part in enumerate(parts):
        rate = part.source.sample_rate
        span = round(part.source_start * rate), round(part.source_end * rate)
        by_source[part.source][span].append(index)
    placed = {}
    for source, users in by_source.items():
        for span, samples in zip(users, read_spans(source.path, list(users)), strict=True):
            sounding = sounding_frames(samples, source.sample_rate)
            for index in users[span]:
                placed[index] = _fitted(parts[index], samples, sounding, transform.max_stretch)
    return [placed[index] for index in range(len(parts))]


def sounding_frames(samples: Samples, rate: int) -> tuple[int, int]:
    """Without the silence before a note, and without its dying away."""
    hop = max(round(_HOP_SECONDS * rate), 1)
    count = len(samples) // hop
    if count < _SMOOTHED_HOPS:
        return 0, len(samples)
    power = np.square(samples[: count * hop], dtype=np.float64).reshape(count, -1).mean(axis=1)
    kernel = np.ones(_SMOOTHED_HOPS)
    smooth = np.convolve(power, kernel, "same") / np.convolve(np.ones(count), kernel, "same")
    usual = np.median(smooth[smooth >= smooth.max() * 10 ** (-_SILENCE_DB / 10)])
    body = np.flatnonzero(smooth >= usual * 10 ** (-_DIED_DB / 10))
    # Going back from the note's body passes over a breath or a key's click before it.
    is_quiet = smooth[: body[0]] < min(usual, smooth.max()) * 10 ** (-_ONSET_DB / 10)
    first = int(np.flatnonzero(is_quiet).max(initial=-1)) + 1
    first += int(np.argmax(power[first:] >= usual * 10 ** (-_ONSET_DB / 10)))
    last = len(samples) if body[-1] == count - 1 else (int(body[-1]) + 1) * hop
    return max(first - 1, 0) * hop, last


def _fitted(
    part: Part, samples: Samples, sounding: tuple[int, int], max_stretch: float
) -> Placement:
    rate, speed = part.source.sample_rate, 2 ** (part.semitones / 12)
    # A bridge is played through, whatever its level does.
    first = sounding[0] if part.half != "closing" and not part.is_bridged else 0
    last = sounding[1] if part.half != "opening" and not part.is_bridged else len(samples)
    if not part.is_held:
        last, max_stretch = len(samples), 1
    own, halves = last - first, 1 if part.half is None else 2
    duration = part.end - part.start
    if duration > own / rate / speed * max_stretch + SAME_LENGTH:
        duration = own / rate / speed * max_stretch
    lacking = round(duration * speed * rate) - own
    jumps = []
    if lacking > SAME_LENGTH * speed * rate:
        attack = min(_ATTACK_SECONDS * rate, _ATTACK_SHARE * halves * own)
        release = min(_RELEASE_SECONDS * rate, _RELEASE_SHARE * halves * own)
        steady = (
            first + round(attack * (part.half != "closing")),
            last - round(release * (part.half != "opening")),
        )
        jumps = plan_jumps(samples, rate, steady, lacking)
    read = duration * speed - sum(back for _, back in jumps) / rate
    source_start = part.source_start + first / rate
    if part.half == "closing":
        source_start = part.source_end - (len(samples) - last) / rate - read
    return Placement(
        part.source,
        source_start,
        part.start,
        duration,
        has_clean_edges=part.half is None,
        layer=part.layer,
        transposition=part.semitones,
        stretch=duration * speed / read if jumps else 1.0,
        jumps=tuple((part.source_start + frame / rate, back / rate) for frame, back in jumps),
    )
