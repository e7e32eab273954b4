"""How soon and how surely the live follower recognises notes.

Run as `python -m benchmarks.following [--split S] [--every N] [--by TRAIT] [--mistakes]`.
The real recordings are in CATERPILLAR_TEST_DATA. Latency is from a note's true onset to the last
sample heard when it is announced; a client's block size and the network add to it.
"""

import argparse
import os
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.alignment import recording
from benchmarks.alignment_pieces import seeded
from benchmarks.alignment_rendered import TRAITS, found_onsets
from benchmarks.alignment_renders import INSTRUMENTS, performances
from caterpillar.alignment.aligner import align
from caterpillar.alignment.evaluation import evaluate
from caterpillar.alignment.hmm.follower import Follower
from caterpillar.alignment.hmm.lessons import Example, Lessons, draw_lessons
from caterpillar.alignment.hmm.observations import ObservationModel, default_model
from caterpillar.alignment.hmm.training import fit_model
from caterpillar.alignment.signal import mono_signal
from caterpillar.services.models.kinds.follower import FollowerOptions

BLOCK_SAMPLES = 4096
MISTAKE_SHARE = 0.1


def follow(audio, score, model=None):
    """For each note, when it was first announced and the onset given then; NaN if it never was."""
    follower, samples = Follower(score, audio.sample_rate, model), audio.samples.mean(axis=1)
    announced = np.full((2, len(score.notes)), np.nan)
    for first in range(0, len(samples), BLOCK_SAMPLES):
        for position in follower.hear(samples[first : first + BLOCK_SAMPLES]):
            notes = list(position.notes)
            if position.is_new and np.isnan(announced[0, notes[0]]):
                announced[:, notes] = [[position.time], [position.onset]]
    return announced


def with_mistakes(performance):
    """One note in ten is wrong, missed, or has an extra one after it. Also gives the onsets."""
    random, onsets, notes = seeded("mistakes", performance.name), performance.onsets, []
    for index, note in enumerate(performance.played.notes):
        mistake = random.integers(3) if random.random() < MISTAKE_SHARE else None
        other = replace(note, pitch=note.pitch + int(random.choice([-3, -2, -1, 1, 2, 3])))
        middle = (note.start + note.end) / 2
        extra = [replace(note, end=middle), replace(other, start=middle)]
        notes += {None: [note], 0: [other], 1: [], 2: extra}[mistake]
        if mistake in (0, 1):
            onsets[index] = np.nan
    return replace(performance, played=replace(performance.played, notes=tuple(notes))), onsets


def summary(times, onsets, offline, reference):
    live, whole = evaluate(onsets, reference), evaluate(offline, reference)
    median, late = 1000 * np.nanpercentile(times - reference, [50, 95])
    return (
        f"{live.marks:5} notes; live: offset {1000 * live.mean_error:4.1f} ms, "
        f"latency {median:3.0f} ms (95%: {late:3.0f}), {live.miss_rate:5.1%} missed, "
        f"{live.error_rate - live.miss_rate:5.1%} over 200 ms off; "
        f"offline: {1000 * whole.mean_error:4.1f} ms, {whole.error_rate:5.1%} missed or off"
    )


def report(title, cases, model):
    """Each case is the names of its groups, audio, a score and the true onsets."""
    groups, seconds, spent = defaultdict(list), 0.0, 0.0
    for names, audio, score, reference in cases:
        began = time.process_time()
        announced = follow(audio, score, model)
        spent += time.process_time() - began
        seconds += audio.duration
        offline = found_onsets(align(audio, score, "hmm", model=model))
        for name in enumerate(names):
            groups[name].append([*announced, offline, reference])
    print(f"{title}: {seconds / 60:.0f} minutes, followed at {seconds / spent:.0f} times real time")
    for (_, name), columns in sorted(groups.items()):
        print(f"  {name[-24:]:25}{summary(*np.hstack(columns))}", flush=True)


def rendered_cases(split, every, traits, mistakes):
    for performance in list(performances(split))[::every]:
        onsets = performance.onsets
        if mistakes:
            performance, onsets = with_mistakes(performance)
        names = [performance.traits[trait] for trait in ["texture", *traits]]
        yield names, performance.audio(), performance.score, onsets


def report_training(instrument):
    """Learn from two thirds of a held-out instrument's performances, and follow the others."""
    random, parts, cases = np.random.default_rng(0), [], []
    chosen = [each for each in performances("held-out") if each.traits["instrument"] == instrument]
    for index, each in enumerate(random.permutation(chosen)):
        if index % 3:
            ends = np.array([note.end for note in each.played.notes])
            example = Example(mono_signal(each.audio()), each.score, each.onsets, ends)
            parts.append(draw_lessons(example, random, 10_000))
        else:
            cases.append(([instrument], each.audio(), each.score, each.onsets))
    options = FollowerOptions().model_dump(include={"passes", "caution"})
    report("default", cases, None)
    report(
        "trained", cases, fit_model(default_model(), Lessons.joined(parts), random, **options).model
    )


def real_cases():
    for notes in sorted(Path(os.environ["CATERPILLAR_TEST_DATA"]).glob("alignment/*/notes.csv")):
        yield [notes.parent.name], *recording(notes.parent)


def main():
    splits = [*INSTRUMENTS, "real"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", choices=splits, nargs="+", default=splits)
    parser.add_argument("--every", type=int, default=1, help="a quick sample, such as 5 or 7")
    parser.add_argument("--by", choices=TRAITS, nargs="+", default=[])
    parser.add_argument("--mistakes", action="store_true", help="play one note in ten wrongly")
    parser.add_argument("--model", type=Path, help="a downloaded follower model")
    parser.add_argument("--train", choices=INSTRUMENTS["held-out"], help="what training gains")
    arguments = parser.parse_args()
    if arguments.train:
        report_training(arguments.train)
        return
    model = arguments.model and ObservationModel.from_bytes(arguments.model.read_bytes())
    for split in arguments.split:
        if split != "real":
            cases = rendered_cases(split, arguments.every, arguments.by, arguments.mistakes)
            report(split, cases, model)
        elif "CATERPILLAR_TEST_DATA" in os.environ:
            report(split, real_cases(), model)
        else:
            print("Set CATERPILLAR_TEST_DATA to measure the real recordings too.")


if __name__ == "__main__":
    main()
