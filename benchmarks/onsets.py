"""Onset F-measure at 50 ms, beside librosa's on the same audio. Exits 1 if librosa wins a row.

    pip install -e '.[bench]'
    CATERPILLAR_TEST_DATA=FOLDER python benchmarks/onsets.py

Our onsets are the cuts of `--segment onset` with default settings. librosa's are those of
`onset_detect` with its defaults, at its default rate of 22.05 kHz or at 44.1 kHz, whichever scores
better on that row. For drums, "late" counts the found hits that are cut over 1 ms after they
start, which leaves some of the attack in the tail of the unit before.
"""

import argparse
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import librosa
import mir_eval
import numpy as np

from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.segmentation import cut, parse_segmentation
from caterpillar.audio.types import Audio

RATE = 44100
TOLERANCE = 0.05
# Notes closer than this, in seconds, are one chord.
CHORD = 0.03
LEVEL_RANGE_DB = 30


@dataclass
class Recording:
    samples: np.ndarray
    onsets: np.ndarray


def load(path):
    return librosa.load(path, sr=RATE)[0]


def annotated(audio, onsets):
    onsets = np.sort(onsets)
    return Recording(load(audio), onsets[np.diff(onsets, prepend=-np.inf) > CHORD])


def mozart(data):
    folder = data / "alignment/mozart_k265_var1"
    notes = np.genfromtxt(folder / "notes.csv", delimiter=",", names=True)
    return annotated(folder / "audio.mp3", notes["onset_s"])


def singing(data, annotator):
    folder = data / "pitch/vocadito"
    notes = np.loadtxt(folder / f"vocadito_1_notes{annotator}.csv", delimiter=",")
    return annotated(folder / "vocadito_1.flac", notes[:, 0])


def drum_hits(folder):
    """Every single drum hit, at full scale, from the sample where it first reaches -26 dB."""
    hits = []
    for path in sorted(folder.glob("drum_*.flac")):
        if path.stem != "drum_roll":
            hit = load(path)
            hit /= np.abs(hit).max()
            hits.append(hit[np.argmax(np.abs(hit) > 0.05) :])
    return hits


def drum_pattern(hits, seed, count=48):
    """Random hits on a loose grid of sixteenths. Each rings on under those that follow."""
    random = np.random.default_rng(seed)
    sixteenth = 15 / random.uniform(85, 140)
    onsets = np.cumsum(random.choice([1, 2, 2, 3, 4], count)) * sixteenth
    onsets += random.uniform(-0.01, 0.01, count)
    mix = np.zeros(round((onsets[-1] + 1) * RATE), dtype=np.float32)
    for onset in onsets:
        first = round(onset * RATE)
        hit = hits[random.integers(len(hits))][: len(mix) - first]
        mix[first : first + len(hit)] += hit * 10 ** (-random.uniform(0, LEVEL_RANGE_DB) / 20)
    return Recording(0.9 * mix / np.abs(mix).max(), onsets)


def our_onsets(recording):
    segmentation = parse_segmentation("onset")
    curves = analyse(Audio(recording.samples[:, None], RATE), segmentation.curve_names)
    # The first unit starts at 0 by construction, and none of these recordings has an onset there.
    return cut(curves, segmentation).starts[1:]


def librosa_onsets(recording, rate):
    samples = librosa.resample(recording.samples, orig_sr=RATE, target_sr=rate)
    return librosa.onset.onset_detect(y=samples, sr=rate, units="time")


def mean_scores(recordings, estimates):
    """F-measure, precision and recall."""
    pairs = zip(recordings, estimates, strict=True)
    scores = [mir_eval.onset.f_measure(each.onsets, found, TOLERANCE) for each, found in pairs]
    return np.mean(scores, axis=0)


def timing_errors(recordings, estimates):
    """Cut time less true time, in seconds, for the onsets that were found."""
    return np.array(
        [
            found[estimate] - recording.onsets[truth]
            for recording, found in zip(recordings, estimates, strict=True)
            for truth, estimate in mir_eval.util.match_events(recording.onsets, found, TOLERANCE)
        ]
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=os.environ.get("CATERPILLAR_TEST_DATA"))
    parser.add_argument("--sonic-pi", type=Path, default=Path("/usr/share/sonic-pi/samples"))
    parser.add_argument("--seed", type=int, default=0, help="of the first drum pattern")
    options = parser.parse_args()
    if options.data is None or not options.data.is_dir():
        parser.error("give the test data's folder with --data or CATERPILLAR_TEST_DATA")
    hits = drum_hits(options.sonic_pi)
    if not hits:
        parser.error(f"no drum_*.flac in {options.sonic_pi}; install sonic-pi-samples")
    rows = {
        "piano (Mozart)": [mozart(options.data)],
        "singing, annotator 1": [singing(options.data, "A1")],
        "singing, annotator 2": [singing(options.data, "A2")],
        "drums, 8 patterns": [drum_pattern(hits, options.seed + index) for index in range(8)],
    }
    print(f"{'':22}      F  precision  recall  librosa's F  median offset")
    beaten = False
    for name, recordings in rows.items():
        found = [our_onsets(recording) for recording in recordings]
        ours, precision, recall = mean_scores(recordings, found)
        theirs = max(
            mean_scores(recordings, [librosa_onsets(each, rate) for each in recordings])[0]
            for rate in (22050, RATE)
        )
        errors = timing_errors(recordings, found)
        late = f"  {np.mean(errors > 0.001):.1%} late" if name.startswith("drums") else ""
        print(
            f"{name:22} {ours:6.3f} {precision:10.3f} {recall:7.3f} {theirs:12.3f}"
            f" {1000 * np.median(errors):11.1f} ms{late}"
        )
        beaten |= bool(ours < theirs)
    return int(beaten)


if __name__ == "__main__":
    sys.exit(main())
