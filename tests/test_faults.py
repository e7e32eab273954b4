"""The short form of benchmarks/soak.py. tests/test_jobs.py has the job that kills its workers."""

import sys

import pytest
from benchmarks import soak_faults as faults
from benchmarks.soak import soak


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit a running process")
def test_nothing_is_lost_doubled_or_left_behind_by_one_fault_of_each_kind(empty_home):
    later = [
        faults.fill_storage,
        faults.delete_while_synthesising,
        faults.kill_worker,
        faults.kill_database,
        faults.interrupt_add,
        faults.kill_api,
    ]
    _, sounds, checked = soak(empty_home, later, seed=1)
    assert {sound["status"] for sound in sounds.values()} == {"ready"}
    assert ": 0 faults" in checked
