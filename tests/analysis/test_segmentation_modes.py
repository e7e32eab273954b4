import numpy as np
import pytest
from tests.support.sounds import RATE, hits, noise, tone

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.segmentation import MODES, Cuts, cut, parse_segmentation, subdivide
from caterpillar.analysis.segmentation.labelled import cut_at_labels, label_warnings
from caterpillar.audio.types import Audio
from caterpillar.formats.labels import Label


def cut_samples(samples, text):
    segmentation = parse_segmentation(text)
    curves = analyse(Audio(samples[:, None], RATE), segmentation.curve_names)
    return cut(curves, segmentation, [Label(0, 0)])


@pytest.mark.parametrize(
    "mode", [*sorted(MODES.keys() - {"score", "speech", "predicted"}), "pitch:parts=yes"]
)
@pytest.mark.parametrize(
    "samples",
    [np.zeros(RATE), noise(0.02), noise(1 / RATE), hits([0, 0.5, 0.98], 1)],
    ids=["silence", "20 ms", "one sample", "hits at both ends"],
)
def test_every_mode_keeps_both_ends(mode, samples):
    cuts = cut_samples(samples, mode)
    assert (cuts.starts[0], cuts.ends.max()) == (0, len(samples) / RATE)
    assert (cuts.ends > cuts.starts).all()
    assert ((cuts.confidence >= 0) & (cuts.confidence <= 1)).all()


@pytest.mark.parametrize("gain", [1, 0.01])
def test_silence_is_left_out_but_short_pauses_are_not(gain):
    pause = np.zeros(RATE // 2)
    samples = np.concatenate([pause, tone(50), pause[:2205], tone(300), pause, tone(90), pause])
    cuts = cut_samples(gain * (samples + noise(len(samples) / RATE, 1e-4)), "silence")
    assert cuts.starts == pytest.approx([0.494, 2.044], abs=0.006)
    assert cuts.ends == pytest.approx([1.565, 2.565], abs=0.01)


def test_pitch_cuts_legato_semitones_and_not_vibrato():
    notes = np.repeat([57, 58, 58, 58, 56, 63.0], RATE // 2)
    notes += 0.6 * np.sin(2 * np.pi * 6 * np.arange(len(notes)) / RATE)
    samples = 0.3 * np.sin(2 * np.pi * np.cumsum(440 * 2 ** ((notes - 69) / 12)) / RATE)
    assert cut_samples(samples, "pitch").starts == pytest.approx([0, 0.5, 2, 2.5], abs=0.03)


def test_novelty_cuts_where_the_spectrum_changes_at_one_level():
    samples = np.concatenate([noise(2), tone(200, 1.5, 0.14), tone(3000, 1, 0.14), noise(2)])
    assert cut_samples(samples, "novelty").starts == pytest.approx([0, 2, 3.5, 4.5], abs=0.03)


def test_points_start_units_and_regions_are_clipped():
    points = cut_at_labels([Label(0.2, 0.2, "a"), Label(0.6, 0.6, "b")], 1)
    assert (points.ends.tolist(), points.labels) == ([0.2, 0.6, 1], [None, "a", "b"])
    labels = [Label(0.1, 0.333333), Label(1 / 3, 2), Label(3, 4)]
    regions = cut_at_labels(labels, 1)
    assert (regions.ends.tolist(), regions.next_pairs.tolist()) == ([1 / 3, 1], [[0, 1]])
    assert len(label_warnings(labels, 1)) == 2


def test_parts_and_their_links():
    cuts = subdivide(Cuts.of_type("note", [0, 1, 2, 4], [1, 2, 3, 4.15]))
    names = [f"{t} {a:g}-{b:g}" for t, a, b in zip(cuts.types, cuts.starts, cuts.ends, strict=True)]
    links = {(names[a], names[b]) for a, b in cuts.next_pairs}
    assert {"attack 0-0.1", "sustain 0.1-0.9", "release 0.9-1", "sustain 4.05-4.1"} < set(names)
    assert {link for link in links if "dinote" in str(link)} == {
        ("seminote 0-0.5", "dinote 0.5-1.5"),
        ("dinote 0.5-1.5", "dinote 1.5-2.5"),
        ("dinote 0.5-1.5", "seminote 1.5-2"),
        ("seminote 1-1.5", "dinote 1.5-2.5"),
        ("dinote 1.5-2.5", "seminote 2.5-3"),
    }
    assert ("release 0.9-1", "attack 1-1.1") in links
    parents = {(names[a], names[b]) for a, b in cuts.parent_pairs}
    assert {b for a, b in parents if a == "seminote 1-1.5"} == {"note 1-2", "dinote 0.5-1.5"}
    assert not [a for a, _ in parents if "dinote" in a]
