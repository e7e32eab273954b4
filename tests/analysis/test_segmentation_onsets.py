from dataclasses import replace

import numpy as np
import pytest

from caterpillar.analysis.analyser import analyse, analyse_file
from caterpillar.analysis.segmentation import MODES, cut, parse_segmentation
from caterpillar.audio.types import Audio

RATE = 44100


def cut_samples(samples, text="onset"):
    segmentation = parse_segmentation(text)
    curves = analyse(Audio(np.float32(samples)[:, None], RATE))
    declared = {name: curves.values[name] for name in segmentation.curve_names}
    return cut(replace(curves, values=declared), segmentation)


def hits(times, levels_db, duration):
    random = np.random.default_rng(0)
    mix = np.zeros(round(duration * RATE))
    for time, level in zip(times, levels_db, strict=True):
        tail = mix[round(time * RATE) :]
        decay = np.exp(-np.arange(len(tail)) / RATE / 0.04)
        tail += 10 ** (level / 20) * random.uniform(-0.9, 0.9, len(tail)) * decay
    return mix


@pytest.mark.parametrize("gain", [1, 0.1])
def test_hits_are_cut_just_before_they_start(gain):
    times = np.array([0, 0.313, 0.7, 0.85, 1.204, 1.61, 1.9])
    cuts = cut_samples(gain * hits(times, [0, -30, -10, -5, -25, 0, -15], 2))
    assert len(cuts) == len(times)
    assert ((times - cuts.starts >= 0) & (times - cuts.starts < 0.012)).all()
    assert cuts.ends.tolist() == [*cuts.starts[1:], 2]
    assert cuts.next_pairs.tolist() == [[unit, unit + 1] for unit in range(6)]
    assert set(cuts.types) == {"segment"}
    assert ((cuts.confidence > 0.8) & (cuts.confidence <= 1)).all()


def test_parameters_thin_the_cuts():
    flams = hits([0, 0.5, 0.62, 1.1, 1.5], [0, -20, 0, -45, 0], 2)
    assert len(cut_samples(flams)) == 5
    spaced = cut_samples(flams, "onset:min_length=0.2")
    assert spaced.starts == pytest.approx([0, 0.62, 1.1, 1.5], abs=0.012)
    clear = cut_samples(flams, "onset:threshold=15")
    assert clear.starts == pytest.approx([0, 0.5, 0.62, 1.5], abs=0.012)


TIME = np.arange(3 * RATE) / RATE
VIBRATO = 2 * np.pi * 330 * TIME + 2 * np.sin(2 * np.pi * 6 * TIME)
STEADY = {
    "silence": 0 * TIME,
    "sine": 0.5 * np.sin(2 * np.pi * 220 * TIME),
    "bass": 0.5 * np.sin(2 * np.pi * 41 * TIME),
    "vibrato": sum(0.3 / number * np.sin(number * VIBRATO) for number in range(1, 12)),
    "noise": np.random.default_rng(0).normal(0, 0.1, len(TIME)),
    "stopped sine": 0.5 * np.sin(2 * np.pi * 220 * TIME) * (TIME < 1.501),
}


@pytest.mark.parametrize("name", STEADY)
def test_a_steady_sound_is_one_segment(name):
    assert cut_samples(STEADY[name]).starts.tolist() == [0]


@pytest.mark.parametrize("mode", [name for name, mode in MODES.items() if mode.cut])
@pytest.mark.parametrize("samples", [1, 882])
def test_a_very_short_file_is_one_unit(mode, samples):
    cuts = cut_samples(hits([0], [0], samples / RATE), mode)
    assert (cuts.starts.tolist(), cuts.ends.tolist()) == ([0], [samples / RATE])


def test_a_piano_recording_is_cut_at_its_notes(test_data):
    folder = test_data / "alignment/mozart_k265_var1"
    notes = np.genfromtxt(folder / "notes.csv", delimiter=",", names=True)["onset_s"]
    starts = cut(analyse_file(folder / "audio.mp3"), parse_segmentation("onset")).starts[1:]
    near = np.abs(notes[:, None] - starts) <= 0.05
    assert near.any(axis=0).mean() > 0.95
    assert near.any(axis=1).mean() > 0.9
