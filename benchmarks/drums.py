"""The preset `drums` on the Sonic Pi corpus: are the hits on time, and are they the right drums?

    python -m benchmarks.drums

Onsets and drums are told from the waveform by rules of this file, the same for target and result.
"""

import re
import tempfile
from pathlib import Path

import mir_eval
import numpy as np

from benchmarks import drum_patterns
from benchmarks.workbench import SONIC_PI, add, fresh_context, sonic_pi_corpus, synthesis
from caterpillar.analysis.analyser import analyse_file
from caterpillar.analysis.attacks import find_attacks
from caterpillar.audio.decode import read_audio

LOOPS = ("amen_full", "breakbeat", "compus", "garzul", "industrial", "mika", "safari", "tabla")
SEEDS = range(100, 112)
NAMED = {"kick": "^bd_|kick|drum_bass", "snare": "^sn_|snare", "hat": "cymbal"}
TOLERANCE = 0.025


def onsets(path):
    curves = analyse_file(path, ["log_mel", "hop_power"])
    return np.sort(find_attacks(curves.values["log_mel"], curves.values["hop_power"], 0.3)[0])


def drums_heard(path, times):
    """A kick has over half of its first 50 ms under 150 Hz, and a hi-hat a third above 5 kHz."""
    audio = read_audio(path)
    mono, size = audio.samples.mean(axis=1), round(0.05 * audio.sample_rate)
    hertz, heard = np.fft.rfftfreq(size, 1 / audio.sample_rate), []
    for time in times:
        part = mono[max(round(time * audio.sample_rate), 0) :][:size]
        power = np.abs(np.fft.rfft(part, size)) ** 2 + 1e-20
        low, high = (power[band].sum() / power.sum() for band in (hertz < 150, hertz > 5000))
        heard.append("kick" if low > 1 / 2 else "hat" if high > 1 / 3 else "snare")
    return heard


def drums_named(report, times):
    """By the names of the files that play. As in a pattern, a hi-hat counts only if it is alone."""
    starts = np.array([unit["start"] for unit in report["units"]])
    named = []
    for time in times:
        distances = np.abs(starts - time)
        playing = np.flatnonzero(distances < distances.min() + 0.001)
        sounds = [report["units"][index]["sound"] for index in playing]
        named.append(next(d for d in NAMED if any(re.search(NAMED[d], s) for s in sounds)))
    return named


def measure(context, name, cases, preset="drums", recipe=None):
    """`cases` are a target, a corpus, and the target's onsets and drums."""
    scores, offsets, pairs = [], [], []
    for target, corpus, times, drums in cases:
        report, audio = synthesis(context, target, corpus, preset, recipe)
        found = onsets(audio)
        matches = mir_eval.util.match_events(times, found, TOLERANCE)
        scores.append(2 * len(matches) / (len(times) + len(found)))
        offsets += [found[ours] - times[theirs] for theirs, ours in matches]
        played = drums_named(report, times) if corpus == "kit" else drums_heard(audio, times)
        pairs += zip(drums, played, strict=True)
    recalls = "".join(
        f"  {drum} {np.mean([b == drum for a, b in pairs if a == drum]):.2f}" for drum in NAMED
    )
    print(
        f"{name:40} F {np.mean(scores):.3f}  offset {1000 * np.median(offsets):+.1f} ms"
        f"  same drum {np.mean([a == b for a, b in pairs]):.2f} of {len(pairs)}{recalls}",
        flush=True,
    )


def add_corpora(context):
    for path in sonic_pi_corpus():
        add(context, path.name, path.read_bytes(), "sonic")
        if re.search("|".join(NAMED.values()), path.name):
            add(context, path.name, path.read_bytes(), "kit")


def without(path):
    return "sonic" if "amen" in path.name else f"sonic - sound:{path.name}"


def loop_cases():
    paths = [SONIC_PI / f"loop_{name}.flac" for name in LOOPS]
    return [(path, without(path), t := onsets(path), drums_heard(path, t)) for path in paths]


def pattern_cases(folder, make, suffix, seeds=SEEDS):
    patterns = {folder / f"{seed}{suffix}": drum_patterns.compose(seed) for seed in seeds}
    return [(make(pattern, path), "kit", *pattern.leading()) for path, pattern in patterns.items()]


def main():
    with fresh_context() as context, tempfile.TemporaryDirectory() as name:
        add_corpora(context)
        loops, folder = loop_cases(), Path(name)
        measure(context, "Sonic Pi loops, from all other sounds", loops)
        measure(context, "  with mosaic instead", loops, "mosaic")
        rendered = pattern_cases(folder, drum_patterns.render, ".wav")
        measure(context, "rendered patterns, from single drums", rendered)
        written = pattern_cases(folder, drum_patterns.write_score, ".mid")
        measure(context, "their scores, from single drums", written)


if __name__ == "__main__":
    main()
