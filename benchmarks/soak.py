"""Seeded faults against real processes: `python -m benchmarks.soak [--faults 100] [--seed 1]`.

It stops at the first broken promise of docs/reliability.md. It needs Linux, but not root.
"""

import argparse
import math
import random
import shutil
import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks import soak_faults as faults
from benchmarks.soak_ledger import Ledger
from benchmarks.soak_rig import Rig

# Of the 99 that follow the first.
SHARES = {
    faults.kill_worker: 27,
    faults.kill_database: 25,
    faults.fill_storage: 14,
    faults.delete_while_synthesising: 12,
    faults.kill_api: 10,
    faults.interrupt_add: 6,
    faults.add_deadly_file: 3,
    faults.add_twice_at_once: 2,
}


def schedule(count, seed):
    """The faults that follow the first, which is always two commands on the empty home."""
    deck = list(Counter(SHARES).elements())
    return random.Random(seed).sample(deck * math.ceil((count - 1) / len(deck)), count - 1)


def soak(folder, later_faults, seed, workers=1, tell=print):
    """Gives the seconds of each fault by kind, the sounds at the end, and what `check` printed."""
    rig, seconds = Rig(folder, workers), {}
    ledger = Ledger(rig, seed)
    try:
        for number, fault in enumerate([faults.serve_and_add_at_once, *later_faults], 1):
            began = time.monotonic()
            point = fault(rig, ledger, random.Random(f"{seed} {number}"))
            sounds = ledger.settle()
            seconds.setdefault(fault.__name__, []).append(time.monotonic() - began)
            tell(f"{number:3} {fault.__name__} at {point}: {seconds[fault.__name__][-1]:.1f} s")
        tried_again = rig.rows("SELECT count(*) FROM job WHERE attempts > 1")[0][0]
        tell(f"{tried_again} jobs were begun again; {ledger.looks} looks found no half-made unit.")
        rig.stop()
        checked = rig.finish(rig.start("check")).splitlines()[-1]
        left = [*rig.temporary.iterdir(), *rig.home.glob("blobs/incoming/*")]
        assert not left, f"Temporary files are left: {left}."
        assert not (rig.home / "database/data/postmaster.pid").exists(), "The database runs on."
        return seconds, sounds, checked
    except BaseException:
        tell(rig.log.read_text()[-6000:] if rig.log.exists() else "No server was started.")
        raise
    finally:
        rig.stop()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="caterpillar-soak-"))
    print(f"Working in {folder}, which stays if a promise is broken.")
    later = schedule(options.faults, options.seed)
    seconds, sounds, checked = soak(folder, later, options.seed, options.workers)
    shutil.rmtree(folder)
    for name, times in seconds.items():
        print(
            f"{name}: {len(times)}, median {statistics.median(times):.1f} s, most {max(times):.1f}"
        )
    print(dict(Counter(sound["status"] for sound in sounds.values())), checked)
