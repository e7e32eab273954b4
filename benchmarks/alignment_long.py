"""Memory and accuracy of `caterpillar align` on a long rendered piece, in stereo at 44.1 kHz.

Run as `python -m benchmarks.alignment_long [--minutes 30] [--method M]`.
"""

import argparse
import itertools
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.alignment_flaws import shifted
from benchmarks.alignment_renders import RATE, performances
from caterpillar.alignment.methods import DEFAULT_METHOD, METHODS
from caterpillar.formats.scores import Score, write_midi


def write_piece(folder, minutes):
    """The held-out performances one after another, with their pauses between them."""
    notes, onsets, written = [], [], 0.0
    with soundfile.SoundFile(folder / "audio.wav", "w", RATE, 2) as file:
        for performance in itertools.cycle(performances("held-out")):
            notes += shifted(performance.score.notes, written)
            onsets += (performance.onsets + file.frames / RATE).tolist()
            written = np.ceil(written + performance.score.duration) + 1
            samples = performance.audio().samples[: int((performance.played.duration + 1) * RATE)]
            file.write(np.repeat(samples, 2, axis=1))
            if file.frames >= 60 * minutes * RATE:
                break
    (folder / "score.mid").write_bytes(write_midi(Score(tuple(notes))))
    rows = (f"{n.start},{n.pitch},{onset}" for n, onset in zip(notes, onsets, strict=True))
    (folder / "true.csv").write_text("\n".join(["score_time,midi_pitch,start", *rows]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=METHODS, default=DEFAULT_METHOD)
    parser.add_argument("--minutes", type=float, default=30)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # A child inherits its parent's peak memory, so the parent must stay small.
        writer = multiprocessing.Process(target=write_piece, args=(Path(folder), arguments.minutes))
        writer.start()
        writer.join()
        words = "align audio.wav score.mid -o notes.csv --reference true.csv --method"
        command = subprocess.Popen(
            [sys.executable, "-m", "caterpillar.cli", *words.split(), arguments.method], cwd=folder
        )
        _, status, usage = os.wait4(command.pid, 0)
    print(f"peak memory {usage.ru_maxrss / 1024:.0f} MB, {usage.ru_utime + usage.ru_stime:.0f} s")
    sys.exit(bool(status))


if __name__ == "__main__":
    main()
