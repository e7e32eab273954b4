"""Accuracy of f0 on singing and saxophones.

Run as `python benchmarks/pitch.py`, with the recordings in CATERPILLAR_TEST_DATA.
"""

import csv
import os
import sys
from pathlib import Path

import mir_eval
import numpy as np

from caterpillar.analysis.analyser import analyse_file
from caterpillar.analysis.curves import FRAME_RATE


def singing_scores(data: Path) -> dict[str, float]:
    """mir_eval's melody measures on vocadito 1. An unvoiced frame offers no guess at a pitch."""
    folder = data / "pitch" / "vocadito"
    times, reference = np.loadtxt(folder / "vocadito_1_f0.csv", delimiter=",").T
    f0 = analyse_file(folder / "vocadito_1.flac", ["f0"]).values["f0"]
    return mir_eval.melody.evaluate(
        times, reference, np.arange(len(f0)) / FRAME_RATE, np.nan_to_num(f0)
    )


def saxophone_errors(data: Path) -> dict[str, float]:
    """Cents from each note's name to its mean pitch. Unlike a median, stray frames count."""
    folder = data / "instrument"
    errors = {}
    for note in csv.DictReader((folder / "sax_notes.csv").read_text().splitlines()):
        path = next(folder.rglob(Path(note["file"]).name))
        f0 = analyse_file(path, ["f0"]).values["f0"]
        pitch = 69 + 12 * np.log2(f0 / 440)
        errors[path.stem] = 100 * (float(np.nanmean(pitch)) - int(note["midi_pitch"]))
    return errors


def main() -> None:
    if "CATERPILLAR_TEST_DATA" not in os.environ:
        sys.exit("Set CATERPILLAR_TEST_DATA to the folder of test recordings.")
    data = Path(os.environ["CATERPILLAR_TEST_DATA"])
    for measure, score in singing_scores(data).items():
        print(f"vocadito 1, {measure.lower()}: {score:.3f}")
    errors = np.abs(list(saxophone_errors(data).values()))
    print(
        f"saxophone notes within 60 cents: {(errors <= 60).sum()} of {len(errors)}, "
        f"the worst {errors.max():.0f} cents off"
    )


if __name__ == "__main__":
    main()
