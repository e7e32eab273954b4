import numpy as np
import pytest
from tests.support.sounds import RATE, glide, hits

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.live_curves import LONGEST_DELAY, USUAL_DELAY, LiveCurves, curves_behind
from caterpillar.analysis.values import unit_values
from caterpillar.audio.types import Audio

GRAIN = 0.05
SOUND = np.concatenate([glide(50, 800, 0.6), hits([0.05], 0.22)]).astype(np.float32)[:, None]
SPECTRAL = ["level", "mfcc", "spectral_centroid", "spectral_flux", "loudness"]


def described(names, delay, block):
    live, wanted, rows = LiveCurves(RATE, 1, delay), [(name, "mean") for name in names], []
    for first in range(0, len(SOUND), block):
        live.feed(SOUND[first : first + block])
        while grain := live.take(GRAIN, curves_behind(names), is_over=first + block >= len(SOUND)):
            edges = np.array([grain.start]), np.array([grain.end])
            rows.append(np.hstack(list(unit_values(grain.curves, *edges, wanted).values())))
    return np.vstack(rows)


@pytest.mark.parametrize(
    ("names", "delay"),
    [(SPECTRAL, USUAL_DELAY), (["f0", "main_pitch", "percussiveness"], LONGEST_DELAY)],
)
def test_grains_get_the_values_that_they_have_in_a_file(names, delay):
    curves = analyse(Audio(SOUND, RATE), curves_behind(names))
    starts = np.arange(0, curves.duration, GRAIN)
    expected = unit_values(curves, starts, starts + GRAIN, [(name, "mean") for name in names])
    found = described(names, delay, 700)
    assert len(found) == len(starts)
    expected = np.hstack(list(expected.values()))
    np.testing.assert_allclose(found[:-1], expected[:-1], rtol=2e-3, atol=0.02)


def test_the_size_of_the_blocks_changes_nothing():
    small, large = (described(["f0", "mfcc"], USUAL_DELAY, block) for block in (128, 30_000))
    np.testing.assert_array_equal(small, large)


def test_only_the_curves_that_are_needed_are_named():
    assert curves_behind(["level", "duration", "mfcc"]) == {"hop_power", "mfcc"}
