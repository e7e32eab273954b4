"""Tempo on the Sonic Pi samples, and how well the preset `loops` keeps to a target's grid.

python -m benchmarks.loops
"""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks import drum_patterns
from benchmarks.drums import SEEDS, add_corpora, onsets, without
from benchmarks.workbench import SONIC_PI, fresh_context, synthesis
from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.rhythm.beats import CURVE_NAMES
from caterpillar.analysis.values import unit_values
from caterpillar.audio.decode import read_audio
from caterpillar.audio.types import Audio

# Model-labelled: the power of two that puts each loop between 80 and 160 BPM.
BEATS = {
    2: "industrial",
    4: "amen breakbeat electric mehackit1 mehackit2 perc1 perc2",
    8: "drone_g_97 weirdo",
    16: "3d_printer amen_full compus garzul mika safari tabla",
}
LOOPS = {SONIC_PI / f"loop_{name}.flac": n for n, names in BEATS.items() for name in names.split()}
TARGETS = ("amen_full", "breakbeat", "compus", "electric", "garzul", "mika", "safari", "tabla")
NEAR = 0.02


def tempo_of(audio):
    wanted, whole = ("tempo", "mean"), np.array([[0], [audio.duration]])
    return unit_values(analyse(audio, CURVE_NAMES), *whole, [wanted])[wanted].item()


def report_tempos(name, pairs):
    """Half and double tempo count as right."""
    octaves = np.log2([found / true for found, true in pairs])
    right = np.abs(2 ** (octaves - np.round(octaves)) - 1) < 0.01
    missing = np.isnan(octaves)
    wrong = ~right & ~missing
    print(
        f"{name:40} {right.sum()} within 1%, {wrong.sum()} wrong, {missing.sum()} without a tempo"
    )


def measure_tempos(patterns):
    random, trimmed, cropped = np.random.default_rng(1), [], []
    for path, beats in LOOPS.items():
        audio = read_audio(path)
        true, rate = 60 * beats / audio.duration, audio.sample_rate
        trimmed.append((tempo_of(audio), true))
        frames = random.integers(10 * rate) + np.arange(random.integers(9 * rate, 13 * rate))
        cropped.append((tempo_of(Audio(audio.samples.take(frames, 0, mode="wrap"), rate)), true))
    report_tempos("Sonic Pi loops", trimmed)
    report_tempos("  repeated, and cut anywhere", cropped)
    report_tempos("rendered patterns", [(tempo_of(read_audio(f)), p.tempo) for f, p in patterns])
    others = [path for path in SONIC_PI.glob("*.flac") if path not in LOOPS]
    timed = [path.stem for path in others if np.isfinite(tempo_of(read_audio(path)))]
    print(f"{len(timed)} of {len(others)} other samples have a tempo: {sorted(timed)}")


def loop_cases():
    paths = [SONIC_PI / f"loop_{name}.flac" for name in TARGETS]
    return [(p, without(p), np.linspace(0, read_audio(p).duration, LOOPS[p] + 1)) for p in paths]


def distances(times, grid):
    return np.abs(times[:, None] - grid).min(axis=1)


def describe_timing(name, results):
    """`results` are audio files, each with the beats that it should keep to."""
    errors, struck = [], []
    for path, beats in results:
        sixteenths = np.interp(np.arange(4 * len(beats) - 3) / 4, range(len(beats)), beats)
        found = onsets(path)
        errors += [*distances(found[(found > beats[0] - NEAR) & (found < beats[-1])], sixteenths)]
        struck += list(distances(beats[:-1], found) < NEAR)
    print(
        f"{name:40} attacks {1000 * np.median(errors):.1f} ms from a sixteenth,"
        f" {np.mean(np.array(errors) < NEAR):.0%} within 20 ms;"
        f" {np.mean(struck):.0%} of beats struck",
        flush=True,
    )


def displacements(report, audio):
    """Whatever the sources' own feel: from each attack heard to the nearest that was meant."""
    meant = []
    for unit in report["units"]:
        own = source_onsets(unit["sound"]) - unit["source_start"]
        times = own * unit["stretch"]
        meant += [unit["start"], *unit["start"] + times[(times > 0) & (times < unit["duration"])]]
    return distances(onsets(audio), np.array(meant))


@cache
def source_onsets(name):
    return onsets(SONIC_PI / name)


def measure(context, name, cases, recipe=None):
    made = [synthesis(context, path, corpus, "loops", recipe) for path, corpus, _ in cases]
    describe_timing(name, [(audio, case[2]) for (_, audio), case in zip(made, cases, strict=True)])
    changes = [abs(np.log(unit["stretch"])) for report, _ in made for unit in report["units"]]
    moved = np.concatenate([displacements(report, audio) for report, audio in made])
    print(
        f"{'':40} median stretch {np.expm1(np.median(changes)):.1%};"
        f" {np.mean(moved < NEAR):.0%} of attacks within 20 ms of their place in the source's beat"
    )


def main():
    with fresh_context() as context, tempfile.TemporaryDirectory() as folder:
        composed = {Path(folder, f"{seed}.wav"): drum_patterns.compose(seed) for seed in SEEDS}
        patterns = [(drum_patterns.render(item, path), item) for path, item in composed.items()]
        measure_tempos(patterns)
        add_corpora(context)
        rendered = [(path, "sonic", pattern.beats) for path, pattern in patterns]
        for name, cases in (("Sonic Pi loops", loop_cases()), ("rendered patterns", rendered)):
            describe_timing(f"{name} themselves", [(path, beats) for path, _, beats in cases])
            measure(context, "  rebuilt from other loops", cases)
            unstretched = {"transform": {"max_stretch": 1}}
            measure(context, "  without stretching", cases, unstretched)


if __name__ == "__main__":
    main()
