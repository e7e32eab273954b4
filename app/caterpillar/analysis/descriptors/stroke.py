"""How a unit begins, whatever its length. These tell one drum from another."""

import numpy as np
from numpy.typing import NDArray

from caterpillar.analysis.characteristics.compute import frame_spans
from caterpillar.analysis.curves import FRAME_RATE, Curve, Curves
from caterpillar.analysis.descriptors import energy
from caterpillar.analysis.descriptors.declaration import PerUnit, static
from caterpillar.analysis.spool import pieces

# The first of the bands of log_mel in each wider one.
_BANDS = {"sub": 0, "bass": 1, "low_mid": 3, "mid": 7, "high_mid": 14, "treble": 22, "air": 31}
# Frames from a unit's start. The window of an earlier one would lie mostly before the unit.
_ATTACK_FRAMES = range(2, 11)
# The windows of this many frames before an attack already hold it.
_TAINTED_FRAMES = 3
# Or a hi-hat would be taken for the kick that still rings under it.
_RINGING_SHARE = 0.1
_RISE_HOPS = 32
_DECAY_SECONDS = 0.16
_STEEPEST = 500


@static(
    unit="",
    group="spectral",
    width=len(_BANDS),
    element_names=tuple(_BANDS),
    curve_names=("log_mel",),
    description="The balance of the unit's first 60 ms: the fourth root of the share of the power "
    "in each of seven bands, which part at about 90, 220, 560, 1400, 3300 and 7300 Hz. "
    "What was already sounding before the unit counts a tenth.",
)
def attack_bands(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    log_mel = curves.values["log_mel"]
    firsts, counts = frame_spans(np.asarray(starts), np.asarray(ends), len(log_mel))
    balances = np.empty((len(firsts), len(_BANDS)))
    for part in pieces(len(log_mel)):
        if (within := (part.start <= firsts) & (firsts < part.stop)).any():
            balances[within] = _balances(log_mel, firsts[within], counts[within])
    return balances


def _balances(log_mel: Curve, firsts: NDArray[np.intp], counts: NDArray[np.intp]) -> PerUnit:
    def bands_at(frames: NDArray[np.intp]) -> PerUnit:
        return np.add.reduceat(10 ** (log_mel[frames] / 10), [*_BANDS.values()], axis=1)

    before = firsts - _TAINTED_FRAMES
    ringing = bands_at(np.maximum(before, 0)) * (before >= 0)[:, None]
    total, new = np.zeros((2, len(firsts), len(_BANDS)))
    for offset in _ATTACK_FRAMES:
        heard = (offset < counts - _TAINTED_FRAMES) | (offset == _ATTACK_FRAMES[0])
        bands = bands_at(firsts[heard] + np.minimum(offset, counts[heard] - 1))
        total[heard] += bands
        new[heard] += bands - ringing[heard]
    powers = np.maximum(new, _RINGING_SHARE * total)
    return np.asarray((powers / powers.sum(axis=1, keepdims=True)) ** 0.25)


@static(
    unit="s",
    group="signal",
    curve_names=("hop_power",),
    description="The time until the power first comes within 6 dB of the highest in the unit's "
    "first 186 ms, in steps of 6 ms; 0 in silence.",
)
def rise_time(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    power = curves.values["hop_power"]
    firsts, counts = frame_spans(np.asarray(starts), np.asarray(ends), len(power))
    powers = power[firsts[:, None] + np.minimum(np.arange(_RISE_HOPS), counts[:, None] - 1)]
    is_loud = powers >= powers.max(axis=1, keepdims=True) / 4
    return np.asarray(is_loud.argmax(axis=1) / FRAME_RATE)


@static(
    unit="dB/s",
    group="signal",
    curve_names=("hop_power",),
    description="How fast the level falls from the first half of the unit's first 160 ms to the "
    "second, within ±500: about 30 for a crash cymbal and 300 for a closed hi-hat.",
)
def decay_rate(curves: Curves, starts: PerUnit, ends: PerUnit) -> PerUnit:
    assert energy.level.compute is not None
    half = np.clip(ends - starts, 1e-6, _DECAY_SECONDS) / 2
    edges = np.concatenate([starts, starts + half])
    early, late = energy.level.compute(curves, edges, edges + np.tile(half, 2)).reshape(2, -1)
    return np.asarray(np.clip((early - late) / half, -_STEEPEST, _STEEPEST))
