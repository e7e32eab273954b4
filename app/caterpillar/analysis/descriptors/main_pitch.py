"""The one pitch that a unit is heard to have."""

import numpy as np

from caterpillar.analysis.characteristics.compute import frame_spans
from caterpillar.analysis.curves import Curves
from caterpillar.analysis.descriptors.declaration import PerUnit, static

_LEAST_PITCHED_SHARE = 0.25
_FRAMES_AT_ONCE = 1 << 18


@static(
    unit="semitone",
    group="signal",
    nullable=True,
    curve_names=("pitch", "energy"),
    description="The median of pitch, weighted by energy, which attacks and tails do not move; "
    "no value if less than a quarter of the energy has a pitch.",
)
def main_pitch(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    pitch, energy = curves.values["pitch"], curves.values["energy"]
    firsts, counts = frame_spans(np.asarray(starts), np.asarray(ends), len(pitch))
    medians = np.full(len(starts), np.nan)
    batch = np.cumsum(counts) // _FRAMES_AT_ONCE
    for units in (np.flatnonzero(batch == number) for number in np.unique(batch)):
        owner = np.repeat(np.arange(len(units)), counts[units])
        edges = np.cumsum(counts[units]) - counts[units]
        frames = firsts[units][owner] + np.arange(len(owner)) - edges[owner]
        frames = frames[np.lexsort((pitch[frames], owner))]
        weights = energy[frames].astype(np.float64)
        shares = weights / np.maximum(np.add.reduceat(weights, edges), 1e-300)[owner]
        shares[np.isnan(pitch[frames])] = 0
        pitched, running = np.add.reduceat(shares, edges), np.cumsum(shares)
        # Just under a half, so that rounding cannot decide between two equal halves.
        middles = np.searchsorted(running, running[edges] - shares[edges] + 0.499999 * pitched)
        found = pitch[frames[np.minimum(middles, len(frames) - 1)]]
        medians[units] = np.where(pitched >= _LEAST_PITCHED_SHARE, found, np.nan)
    return medians
