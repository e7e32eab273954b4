"""A throwaway home for benchmarks, with jobs run in this process so that they can be timed."""

import io
import os
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import text

from caterpillar.services import ingest, syntheses, synthesise, targets
from caterpillar.services.context import open_context
from caterpillar.settings import Settings

SONIC_PI = Path("/usr/share/sonic-pi/samples")
DATA = Path(os.environ.get("CATERPILLAR_TEST_DATA") or Path(__file__).parents[2] / "shared/data")
TARGETS = ("arctic_a0003", "loop_amen_full", "sax-phrase")


def find(name):
    folders = (SONIC_PI, DATA)
    return next(path for folder in folders for path in folder.rglob(f"{name}.flac"))


def sonic_pi_corpus():
    return [path for path in sorted(SONIC_PI.glob("*.flac")) if "loop_amen" not in path.name]


def ignore_progress(fraction, message):
    pass


@contextmanager
def fresh_context():
    with (
        tempfile.TemporaryDirectory(prefix="caterpillar-bench-") as home,
        open_context(Settings(home=Path(home), database_url=None, storage_url=None)) as context,
    ):
        yield context


def add(context, name, data, corpus, segment=None):
    """Add and analyse a sound; gives the number of its units."""
    added = ingest.add_sound(context, io.BytesIO(data), name, corpus, segment)
    if added.job is None:
        return 0
    return ingest.analyse_sound(context, added.job.arguments, ignore_progress)["unit_count"]


def synthesis(context, path, corpus, preset=None, recipe=None):
    """The report, and the path of the audio."""
    with path.open("rb") as file:
        target = targets.add_target(context, file, path.name)
    requested = synthesise.request_synthesis(context, target.id, corpus, preset, recipe or {})
    synthesise.run_synthesis(context, requested.job.arguments, ignore_progress)
    synthesis_id = requested.synthesis.id
    return syntheses.get_report(context, synthesis_id), syntheses.rendered_wav(
        context, synthesis_id
    )


def timed(work):
    """Seconds, and the result."""
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def count_units(context, corpus):
    query = text(
        "SELECT count(*) FROM unit_in_corpus JOIN corpus ON corpus.id = corpus_id"
        " JOIN unit ON unit.id = unit_id WHERE name = :name AND type <> 'representant'"
    )
    with context.engine.connect() as connection:
        return connection.scalar(query, {"name": corpus})


@contextmanager
def bench_context():
    """On the home in CATERPILLAR_BENCH_HOME, whose corpora serve again, or else on a fresh one."""
    kept = os.environ.get("CATERPILLAR_BENCH_HOME")
    settings = kept and Settings(home=Path(kept), database_url=None, storage_url=None)
    with open_context(settings) if settings else fresh_context() as context:
        yield context


def best_of(count, work):
    """The least seconds of several runs, which other programs disturb least."""
    return min(timed(work)[0] for _ in range(count))


def peak_megabytes(pid):
    """The most memory that a process has held, as Linux counts it."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024
