"""Accuracy of alignment on performances rendered by FluidSynth.

Run as `python -m benchmarks.alignment_rendered [--method M] [--split S] [--every N] [--by TRAIT]`.
"""

import argparse
import time
from collections import defaultdict

import numpy as np

from benchmarks.alignment_renders import INSTRUMENTS, performances
from caterpillar.alignment.aligner import align
from caterpillar.alignment.evaluation import evaluate
from caterpillar.alignment.methods import DEFAULT_METHOD, METHODS

TRAITS = ["instrument", "articulation", "octave", "style", "room"]


def found_onsets(alignment):
    return np.array([note.start if note.is_played else np.nan for note in alignment.notes])


def summary(found, reference):
    result = evaluate(found, reference)
    return (
        f"{result.marks:6} marks, mean error {1000 * result.mean_error:5.1f} ms "
        f"({1000 * result.mean_error_of_all:5.1f} with the outliers), "
        f"bias {1000 * result.mean_offset:+5.1f} ms, {result.within_50_ms:6.1%} within 50 ms, "
        f"{result.error_rate:6.2%} missed or over 200 ms off"
    )


def report(split, method, every, traits):
    groups, seconds, spent = defaultdict(list), 0.0, 0.0
    for performance in list(performances(split))[::every]:
        audio = performance.audio()
        began = time.process_time()
        found = found_onsets(align(audio, performance.score, method))
        spent += time.process_time() - began
        seconds += audio.duration
        for trait in ["texture", *traits]:
            groups[trait, performance.traits[trait]].append([found, performance.onsets])
    print(f"{split}, {method}: {seconds / 60:.0f} minutes at {seconds / spent:.0f} times real time")
    for (_, name), pairs in sorted(groups.items()):
        print(f"  {name:15}{summary(*np.hstack(pairs))}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=METHODS, default=DEFAULT_METHOD)
    parser.add_argument("--split", choices=INSTRUMENTS, help="both, unless given")
    parser.add_argument("--every", type=int, default=1, help="a quick sample, such as 5 or 7")
    parser.add_argument("--by", choices=TRAITS, nargs="+", default=[])
    arguments = parser.parse_args()
    for split in [arguments.split] if arguments.split else INSTRUMENTS:
        report(split, arguments.method, arguments.every, arguments.by)


if __name__ == "__main__":
    main()
