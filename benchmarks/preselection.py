"""Preselection in SQL, and Viterbi: `python -m benchmarks.preselection [--huge]`.

`--huge` adds 800,000 units, and the memory that selecting 5,000 target units from them takes.
"""

import multiprocessing
import resource
import sys
from itertools import pairwise

import numpy as np
from sqlalchemy import text

from benchmarks import large_corpus, workbench
from benchmarks.workbench import best_of, timed
from caterpillar.analysis.analyser import analyse
from caterpillar.selection.presets import PRESETS
from caterpillar.selection.recipe_changes import lay_over
from caterpillar.selection.recording import RecordedSource
from caterpillar.selection.viterbi import viterbi
from caterpillar.services.aiming import aim
from caterpillar.services.context import open_context
from caterpillar.services.selection import make_plan, open_chooser, select_units
from caterpillar.store.cost_sql import axes_sql
from caterpillar.store.preselection import Excluded, Preselector

TARGETS, WIDTH, SAMPLE = 500, 500, 25
SPECTRAL = ("centroid", "spread", "flatness", "flux", "rolloff")
FEATURES = [f"mfcc[{number}]" for number in range(1, 9)]
FEATURES += ["loudness", "voicing", "sharpness", *(f"spectral_{name}" for name in SPECTRAL)]
SIXTEEN = {"weights": dict.fromkeys(FEATURES, 1 / 16), "transform": {"gain": "none"}}


def recipe_for(corpus, changes, mode="auto"):
    search = {"candidates": WIDTH, "preselection": mode}
    return lay_over(PRESETS["mosaic"].recipe, {"corpus": corpus, "search": search, **changes})


def preselect(context, recipe, source, positions=None, runs=3):
    """Seconds for each target unit, and the candidates."""
    with open_chooser(context, make_plan(context, recipe)) as chooser:
        _, target = aim(chooser.connection, chooser.pool, chooser.plan, source, None)
        found = []

        def work():
            search = Preselector(chooser.connection, chooser.pool, chooser.plan.cost, target)
            found.append(search.best(WIDTH, Excluded(), positions))

        return best_of(runs, work) / len(np.unique(found[0].positions)), found[0]


def recall(context, corpus, changes, source, found):
    sample = np.arange(0, found.positions.max(), TARGETS // 50)
    _, exact = preselect(context, recipe_for(corpus, changes, "exact"), source, sample, runs=1)
    limits = [exact.costs[exact.positions == position].max() for position in sample]
    # A unit that costs the same as one of the best is as good.
    hits = [
        found.costs[found.positions == p] <= c + 1e-5 for p, c in zip(sample, limits, strict=True)
    ]
    return np.concatenate(hits).mean()


def column_arithmetic(context, corpus):
    """Seconds for each target unit of the baseline, whose columns are normalised beforehand."""
    with open_chooser(context, make_plan(context, recipe_for(corpus, SIXTEEN))) as chooser:
        axes = [axes_sql(t.feature, t.weight, chooser.pool)[0] for t in chooser.plan.cost.terms]
        columns = ", ".join(f"({axis})::real AS x{i}" for i, axis in enumerate(axes))
        cost = " + ".join(f"(u.x{i} - t.x{i}) * (u.x{i} - t.x{i})" for i in range(len(axes)))
        execute = chooser.connection.execute
        execute(text(f"CREATE TEMP TABLE plain ON COMMIT DROP AS SELECT rank, {columns} FROM pool"))
        query = text(f"""
            SELECT count(*) FROM (SELECT * FROM plain ORDER BY md5(rank::text) LIMIT {SAMPLE}) t,
            LATERAL (SELECT rank, {cost} AS cost FROM plain u ORDER BY cost LIMIT {WIDTH}) best
        """)
        return best_of(3, lambda: execute(query)) / SAMPLE


def total_cost(context, recipe, source):
    return select_units(context, source, None, recipe, workbench.ignore_progress).total_cost


def compare_viterbi(context, corpus, source):
    """Ours on the lattice of `mosaic`, against the same steps with the distances broadcast."""
    with open_chooser(context, make_plan(context, recipe_for(corpus, {}))) as chooser:
        _, target = aim(chooser.connection, chooser.pool, chooser.plan, source, None)
        target = target.only(np.arange(100))
        search = Preselector(chooser.connection, chooser.pool, chooser.plan.cost, target)
        found = search.best(WIDTH, Excluded())
        units = chooser.read_units(found)
        lattice, join = chooser.lattice(search, found, units), chooser.plan.joins.terms[0]
    ends, starts = (units.values[side].astype(np.float32) for side in (join.before, join.after))

    def broadcast():
        totals = lattice.target_costs[0]
        for position, (before, after) in enumerate(pairwise(lattice.units), 1):
            arrivals = ((starts[after, None] - ends[before]) ** 2).sum(axis=2) + totals
            totals = arrivals[np.arange(WIDTH), arrivals.argmin(axis=1)]
            totals += lattice.target_costs[position]

    ours, theirs = best_of(5, lambda: viterbi(lattice)), best_of(2, broadcast)
    print(f"Viterbi: {ours * 10:.2f} ms a step, {theirs / ours:.0f} times as fast as broadcasting")


def select_long_target(settings):
    source = RecordedSource(analyse(large_corpus.target(5000)))
    recipe = lay_over(PRESETS["mosaic"].recipe, {"corpus": "huge"})
    with open_context(settings) as context:
        seconds, _ = timed(lambda: total_cost(context, recipe, source))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"5,000 target units from 800,000: {seconds:.0f} s and {peak:.0f} MB", flush=True)


def main(context):
    source = RecordedSource(analyse(large_corpus.target(TARGETS)))
    print(f"{large_corpus.fill(context, 'large', 80_000):,} units")
    baseline = column_arithmetic(context, "large")
    print(f"column arithmetic: {baseline * 1000:.1f} ms for each target unit")
    for name, changes in (("mosaic", {}), ("16 features", SIXTEEN)):
        seconds, found = preselect(context, recipe_for("large", changes), source)
        costs = [
            total_cost(context, recipe_for("large", changes, m), source) for m in ("auto", "exact")
        ]
        print(
            f"{name}: {seconds * 1000:.2f} ms, {baseline / seconds:.0f} times as fast, "
            f"recall {recall(context, 'large', changes, source, found):.3f}, "
            f"path {costs[0] / costs[1] - 1:+.2%} from the exact one",
            flush=True,
        )
    compare_viterbi(context, "large", source)
    if "--huge" in sys.argv:
        print(f"{large_corpus.fill(context, 'huge', 800_000, large_corpus.DENSE):,} units")
        longer, found = preselect(context, recipe_for("huge", SIXTEEN), source)
        seconds, _ = preselect(context, recipe_for("large", SIXTEEN), source)
        print(
            f"16 features: {longer * 1000:.2f} ms, {longer / seconds:.1f} times as long, "
            f"recall {recall(context, 'huge', SIXTEEN, source, found):.3f}",
            flush=True,
        )
        # A process of its own, for a peak of its own.
        spawned = multiprocessing.get_context("spawn")
        process = spawned.Process(target=select_long_target, args=(context.settings,))
        process.start()
        process.join()


if __name__ == "__main__":
    with workbench.bench_context() as context:
        main(context)
