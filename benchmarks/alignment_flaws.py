"""Alignment with scores that differ from what is played, or that belong to another piece.

Run as `python -m benchmarks.alignment_flaws [--split S]`. The real recordings in
CATERPILLAR_TEST_DATA are the split `real`.
"""

import argparse
from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.alignment import real_folders, recording
from benchmarks.alignment_renders import INSTRUMENTS, performances
from caterpillar.alignment.aligner import align
from caterpillar.alignment.evaluation import evaluate
from caterpillar.alignment.methods import DEFAULT_METHOD, DEFAULT_MIN_FIT, METHODS
from caterpillar.alignment.signal import mono_signal


def shifted(notes, seconds):
    return [replace(note, start=note.start + seconds, end=note.end + seconds) for note in notes]


def flawed_scores(score, onsets, other):
    """By flaw, a score and the true onsets of its notes. A passage is a quarter of the piece."""
    starts = np.array([note.start for note in score.notes])
    begin, end = starts[np.searchsorted(starts, np.array([0.4, 0.65]) * starts[-1])]
    first, last = np.searchsorted(starts, [begin, end])
    head = [replace(note, end=min(note.end, begin)) for note in score.notes[:first]]
    foreign = [
        replace(note, end=min(note.end, end - begin))
        for note in other.notes
        if note.start < end - begin - 0.05
    ]
    longer = [*head, *shifted(foreign, begin), *shifted(score.notes[first:], end - begin)]
    shorter = [*head, *shifted(score.notes[last:], begin - end)]
    return {
        "right score": (score, onsets),
        "passage not played": (
            replace(score, notes=tuple(longer)),
            np.r_[onsets[:first], np.full(len(foreign), np.nan), onsets[first:]],
        ),
        "passage not written": (
            replace(score, notes=tuple(shorter)),
            np.r_[onsets[:first], onsets[last:]],
        ),
        "another piece": (other, None),
    }


def cases(split, every):
    """Audio, score, onsets, and another score: for renders, of the same key, range and texture."""
    if split == "real":
        real = [recording(folder) for folder in real_folders()]
        for index, case in enumerate(real):
            yield *case, real[index - 1][1]
        return
    played = list(performances(split))
    for index in range(0, len(played), every):
        score, other = played[index].score, played[(index + 6) % len(played)].score
        move = score.notes[0].pitch - other.notes[0].pitch
        notes = tuple(replace(note, pitch=note.pitch + move) for note in other.notes)
        yield played[index].audio(), score, played[index].onsets, replace(other, notes=notes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=METHODS, default=DEFAULT_METHOD)
    parser.add_argument("--split", choices=[*INSTRUMENTS, "real"], default="held-out")
    parser.add_argument("--every", type=int, default=1, help="a quick sample, such as 5 or 7")
    arguments = parser.parse_args()
    fits, marks = defaultdict(list), defaultdict(list)
    for audio, *case in cases(arguments.split, arguments.every):
        signal = mono_signal(audio)
        for flaw, (score, onsets) in flawed_scores(*case).items():
            alignment = align(signal, score, arguments.method)
            fits[flaw].append(alignment.fit)
            if onsets is not None:
                marks[flaw].append([alignment.onsets, onsets])
    for flaw, values in fits.items():
        refused = sum(fit < DEFAULT_MIN_FIT for fit in values)
        spread = " ".join(f"{fit:.2f}" for fit in np.quantile(values, [0, 0.05, 0.5, 0.95, 1]))
        print(f"{flaw}: {refused} of {len(values)} refused; fit at 0, 5, 50, 95, 100%: {spread}")
        if flaw in marks:
            found, onsets = np.hstack(marks[flaw])
            print(f"  {evaluate(found, onsets).error_rate:.2%} missed or over 200 ms off")
            if np.isnan(onsets).any():
                print(f"  {np.isnan(found[np.isnan(onsets)]).mean():.1%} of its notes left out")


if __name__ == "__main__":
    main()
