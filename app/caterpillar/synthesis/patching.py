"""Puts rendered units into a recording, in place of what it has there."""

from collections.abc import Sequence

import numpy as np

from caterpillar.audio.channels import to_channels
from caterpillar.audio.resample import resample
from caterpillar.audio.types import Audio
from caterpillar.synthesis.placement import Placement

_SHORTEST_FADE = 0.002


def patched(original: Audio, patches: Audio, placements: Sequence[Placement]) -> Audio:
    """The original fades out as a run of units fades in, and is untouched between the runs."""
    rate, frames = original.sample_rate, len(original.samples)
    kept, is_patched = np.ones(frames, np.float32), np.zeros(frames, bool)
    ordered = sorted(placements, key=lambda unit: (unit.layer, unit.start))
    for before, unit, after in zip([None, *ordered], ordered, [*ordered[1:], None], strict=False):
        is_first = unit.start > _SHORTEST_FADE and not (before and unit.follows(before))
        is_last = unit.end < original.duration - _SHORTEST_FADE and not (
            after and after.follows(unit)
        )
        first, last = max(round(unit.opens * rate), 0), min(round(unit.closes * rate), frames)
        times, gains = np.arange(first, last) / rate, np.zeros(max(last - first, 0))
        if is_first:
            gains = np.maximum(
                gains, 1 - (times - unit.opens) / max(unit.fade_in.length, _SHORTEST_FADE)
            )
        if is_last:
            gains = np.maximum(
                gains, 1 - (unit.closes - times) / max(unit.fade_out.length, _SHORTEST_FADE)
            )
        kept[first:last], is_patched[first:last] = np.minimum(kept[first:last], gains), True
    added = resample(to_channels(patches.samples, original.channels), patches.sample_rate, rate)
    samples, count = original.samples * kept[:, None], min(len(added), frames)
    samples[:count] += added[:count] * is_patched[:count, None]
    return Audio(samples, rate)
