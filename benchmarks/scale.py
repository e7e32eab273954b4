"""Loading and selecting at the thesis's scale: `python -m benchmarks.scale [UNITS]`.

The corpus is Sonic Pi's samples, played at seeded speeds until there are enough grains.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from sqlalchemy import text

from benchmarks import workbench
from benchmarks.workbench import timed
from caterpillar.audio.decode import Audio, read_audio
from caterpillar.audio.encode import encode
from caterpillar.audio.resample import resample
from caterpillar.services.units import UnitSearch, find_units

TARGET_UNITS, CANDIDATES = 500, 500


def sounds():
    random = np.random.default_rng(0)
    originals = [read_audio(path).samples[:, :1] for path in workbench.sonic_pi_corpus()]
    while True:
        speed = 2 ** random.uniform(-0.5, 0.5)
        chosen = random.choice(len(originals), 10, replace=False)
        samples = np.concatenate([originals[index] for index in chosen])
        yield encode(Audio(resample(samples, round(44100 * speed), 44100) * 0.9, 44100), "flac")


def load(context, wanted):
    count, seconds = 0, 0.0
    for number, data in enumerate(sounds()):
        spent, added = timed(lambda: workbench.add(context, f"{number}.flac", data, "large"))  # noqa: B023
        count, seconds = count + added, seconds + spent
        if count >= wanted:
            print(f"analysing and loading {count:,} units: {seconds:.1f} s")
            break
    with context.engine.connect() as connection:
        size = connection.scalar(text("SELECT pg_database_size(current_database())"))
        curves = connection.scalar(text("SELECT sum(size) FROM feature_file"))
    print(f"bytes per unit: {size / count:,.0f} in the database, {curves / count:,.0f} of curves")


def select(context, folder):
    loop = read_audio(workbench.SONIC_PI / "loop_amen_full.flac").samples
    target = folder / "target.wav"
    target.write_bytes(encode(Audio(np.tile(loop, (4, 1))[: TARGET_UNITS * 2048], 44100), "wav"))
    recipe = {"search": {"candidates": CANDIDATES}}
    for attempt in ("first", "second"):
        seconds, _ = timed(lambda: workbench.synthesis(context, target, "large", recipe=recipe))
        print(f"{attempt} synthesis of {TARGET_UNITS} units, W = {CANDIDATES}: {seconds:.1f} s")
    search = UnitSearch("large", filters=["f0.mean>220"])
    seconds, _ = timed(lambda: find_units(context, search, ["f0", "loudness"], 100))
    print(f"a filtered page of 100 units: {seconds * 1000:.0f} ms")


if __name__ == "__main__":
    with workbench.fresh_context() as context, tempfile.TemporaryDirectory() as folder:
        load(context, int(sys.argv[1]) if len(sys.argv) > 1 else 80_000)
        select(context, Path(folder))
