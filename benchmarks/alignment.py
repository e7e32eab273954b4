"""Accuracy and speed of alignment on real recordings, beside synctoolbox if that is installed.

Run as `python -m benchmarks.alignment [--method M]`, with the recordings in CATERPILLAR_TEST_DATA.
synctoolbox needs an older Numba than constraints.txt has, so give it an environment of its own.
Times are processor seconds from decoded audio to note times, after a run that warms up.
"""

import argparse
import contextlib
import importlib.util
import io
import os
import sys
import time
from pathlib import Path

import numpy as np

from caterpillar.alignment.aligner import align
from caterpillar.alignment.evaluation import evaluate
from caterpillar.alignment.methods import DEFAULT_METHOD, METHODS
from caterpillar.alignment.reference import read_reference, reference_onsets
from caterpillar.alignment.signal import SAMPLE_RATE, mono_signal
from caterpillar.audio.decode import read_audio
from caterpillar.formats.scores import read_score


def real_folders():
    if "CATERPILLAR_TEST_DATA" not in os.environ:
        sys.exit("Set CATERPILLAR_TEST_DATA to the folder of test recordings.")
    tables = Path(os.environ["CATERPILLAR_TEST_DATA"]).glob("alignment/*/notes.csv")
    return sorted((path.parent for path in tables), reverse=True)


def recording(folder, score_pattern="score*.mid"):
    """The audio, the score, and the published onset of each of its notes."""
    score = read_score(next(folder.glob(score_pattern)).read_bytes())
    reference = read_reference((folder / "notes.csv").read_bytes())
    return read_audio(next(folder.glob("audio.*"))), score, reference_onsets(score.notes, reference)


def synctoolbox_onsets(audio, score):
    """By its recipe for audio and score: multiscale DTW on chroma and DLNCO at 50 Hz."""
    import pandas
    from synctoolbox.dtw.mrmsdtw import sync_via_mrmsdtw
    from synctoolbox.dtw.utils import make_path_strictly_monotonic
    from synctoolbox.feature import chroma, csv_tools, dlnco, pitch, pitch_onset, utils

    def features(energies, peaks):
        quantised = chroma.quantize_chroma(chroma.pitch_to_chroma(energies))
        return quantised, dlnco.pitch_onset_features_to_DLNCO(peaks, quantised.shape[1], 50)

    signal = mono_signal(audio)
    # A rest before the first note gives a silent start somewhere to go, which it does better with.
    table = pandas.DataFrame(
        [(n.start + 0.5, n.end - n.start, n.pitch, n.velocity / 128, "piano") for n in score.notes],
        columns=["start", "duration", "pitch", "velocity", "instrument"],
    )
    with contextlib.redirect_stdout(io.StringIO()):
        tuning = utils.estimate_tuning(signal, SAMPLE_RATE)
        played = features(
            pitch.audio_to_pitch_features(signal, SAMPLE_RATE, 50, tuning_offset=tuning),
            pitch_onset.audio_to_pitch_onset_features(signal, SAMPLE_RATE, tuning_offset=tuning),
        )
        written = features(
            csv_tools.df_to_pitch_features(table, 50), csv_tools.df_to_pitch_onset_features(table)
        )
        path = sync_via_mrmsdtw(
            f_chroma1=played[0],
            f_onset1=played[1],
            f_chroma2=written[0],
            f_onset2=written[1],
            input_feature_rate=50,
            step_weights=np.array([1.5, 1.5, 2.0]),
            threshold_rec=10**6,
        )
    played_times, written_times = make_path_strictly_monotonic(path) / 50
    return np.interp(table["start"], written_times, played_times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=METHODS, nargs="+", default=[DEFAULT_METHOD])
    parser.add_argument("--score", default="score*.mid", help="or 'score.m*x*l' for MusicXML")
    arguments = parser.parse_args()
    aligners = {
        name: lambda audio, score, name=name: align(audio, score, name).onsets
        for name in arguments.method
    }
    if importlib.util.find_spec("synctoolbox"):
        aligners["synctoolbox"] = synctoolbox_onsets
    else:
        print("synctoolbox is not installed, so there is no comparison.")
    folders = real_folders()
    for aligner in aligners.values():
        aligner(*recording(folders[0])[:2])
    for folder in folders:
        audio, score, reference = recording(folder, arguments.score)
        print(f"{folder.name}: {audio.duration:.0f} s, {np.isfinite(reference).sum()} notes")
        for name, aligner in aligners.items():
            began = time.process_time()
            result = evaluate(aligner(audio, score), reference)
            speed = audio.duration / (time.process_time() - began)
            print(
                f"  {name:12} mean {1000 * result.mean_error_of_all:5.1f} ms, "
                f"median {1000 * result.median_error:4.1f}, "
                f"bias {1000 * result.mean_offset:+5.1f}, "
                f"{result.within_50_ms:6.1%} within 50 ms, {result.within_100_ms:6.1%} within 100, "
                f"{result.miss_rate:.1%} missed, {speed:3.0f} times real time"
            )


if __name__ == "__main__":
    main()
