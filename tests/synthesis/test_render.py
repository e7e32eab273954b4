import numpy as np
import pytest
from tests.support.sounds import RATE, noise, wav

from caterpillar.synthesis.placement import Placement, Source, with_fades
from caterpillar.synthesis.render import OutputFormat, mix, read_clips


@pytest.fixture
def source(tmp_path):
    def make(samples):
        path = tmp_path / str(len(list(tmp_path.iterdir())))
        path.write_bytes(wav(samples))
        return Source(path, RATE, 1, len(samples) / RATE)

    return make


def play(placements, seconds):
    faded, output = with_fades(placements, 0.01, seconds), OutputFormat(RATE, 1, seconds)
    return mix(faded, read_clips(faded, output), output).samples[:, 0]


def test_a_join_is_a_crossfade_of_ten_milliseconds(source):
    high, low = source(np.full(RATE, 0.5)), source(np.full(RATE, -0.5))
    samples = play([Placement(high, 0.3, 0, 0.1), Placement(low, 0.3, 0.1, 0.1)], 0.2)
    times = np.arange(len(samples)) / RATE
    middle = (times > 0.02) & (times < 0.18)
    expected = np.interp(times, [0.095, 0.105], [0.5, -0.5])
    assert samples[middle] == pytest.approx(expected[middle], abs=1e-3)


def test_natural_neighbours_are_not_faded(source):
    original = noise(0.3)
    sound = source(original)
    samples = play([Placement(sound, start, start, 0.1) for start in (0, 0.1, 0.2)], 0.3)
    assert samples == pytest.approx(original, abs=1e-6)


def test_a_hit_keeps_its_attack_and_lets_no_next_hit_in(source):
    sound = source(np.repeat([0, 0.2, 0.9], RATE // 10))
    hit = {"source": sound, "source_start": 0.1, "duration": 0.1, "has_clean_edges": True}
    samples = play([Placement(start=0.1, **hit), Placement(start=0.2, **hit)], 0.4)
    assert samples[[RATE // 10, RATE // 5]] == pytest.approx(0.2, abs=1e-3)
    assert samples.max() == pytest.approx(0.2, abs=1e-3)
