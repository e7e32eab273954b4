"""How near the presets come to their targets: `python -m benchmarks.likeness [--more]`.

The corpus is Sonic Pi's samples without the Amen loops, and the scorer lies beside the test data.
`--more` adds other recordings, and compares Viterbi with greedy choice.
"""

import runpy
import sys
from itertools import pairwise

import numpy as np

from benchmarks import workbench
from benchmarks.workbench import TARGETS, find

# No setting was chosen with these.
OTHERS = ("arctic_a0100", "cello-phrase", "vignesh")

likeness = runpy.run_path(str(workbench.DATA.parent / "tools" / "likeness.py"))["likeness"]


def count_joins(report):
    return sum(
        (a["layer"], a["sound_id"]) != (b["layer"], b["sound_id"])
        or abs(a["source_end"] - b["source_start"]) > 1e-6
        for a, b in pairwise(report["units"])
    )


def score(context, preset, names):
    rows = []
    for name in names:
        report, audio = workbench.synthesis(context, find(name), "sonic-pi", preset)
        rows.append([*likeness(find(name), audio), count_joins(report) / report["duration"]])
        line = "{:8} {:16} {:5.2f} dB, envelope {:.2f}, waveform {:.2f}, {:.0f} joins/s"
        print(line.format(preset, name, *rows[-1]), flush=True)
    print(line.format(preset, "mean", *np.mean(rows, axis=0)), flush=True)


def compare_solvers(context):
    for weight in (0.1, 1, 10, 100):
        viterbi, greedy = (
            workbench.synthesis(
                context,
                find(TARGETS[0]),
                "sonic-pi",
                recipe={"join": {"weight": weight}, "search": {"solver": solver}},
            )[0]
            for solver in ("viterbi", "greedy")
        )
        run = len(viterbi["units"]) / (count_joins(viterbi) + 1)
        print(
            f"join weight {weight:g}: Viterbi costs {viterbi['total_cost']:.1f} with runs of "
            f"{run:.1f} units, greedy choice {greedy['total_cost']:.1f}"
        )


if __name__ == "__main__":
    with workbench.fresh_context() as context:
        for path in workbench.sonic_pi_corpus():
            workbench.add(context, path.name, path.read_bytes(), "sonic-pi")
        for names in (TARGETS, OTHERS) if "--more" in sys.argv else (TARGETS,):
            for preset in ("mosaic", "closest"):
                score(context, preset, names)
        if "--more" in sys.argv:
            compare_solvers(context)
