"""Jobs in real worker processes: outcomes, cancellation and death."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from sqlalchemy import text
from tests.support.server import environment, eventually

from caterpillar.errors import UnavailableError
from caterpillar.services.jobs import rescue_abandoned_jobs, run_job
from caterpillar.services.worker_pool import WorkerPool
from caterpillar.store import jobs
from caterpillar.store.job_turns import job_in_the_way

WORKER = [sys.executable, "-P", str(Path(__file__).parent / "support" / "job_worker.py")]
IN_THIS_DATABASE = " AND datname = current_database()"


class Queue:
    def __init__(self, context):
        self.context = context

    def add(self, kind, priority=0, **arguments):
        with self.context.engine.begin() as connection:
            return jobs.enqueue(connection, kind, arguments, priority=priority).id

    def of_new_account(self, name):
        made = text("INSERT INTO account (name, role) VALUES (:name, 'reader') RETURNING id")
        with self.context.engine.begin() as connection:
            id = connection.scalar(made, {"name": name})
        return Queue(self.context.for_viewer(self.context.viewer_for(id, name, "reader")))

    def get(self, id):
        with self.context.engine.connect() as connection:
            return jobs.get_job(connection, id)

    def cancel(self, id):
        with self.context.engine.begin() as connection:
            jobs.cancel_job(connection, id)

    def ended(self, id):
        eventually(lambda: self.get(id).status not in jobs.ACTIVE)
        return self.get(id)

    def worker_of(self, id):
        """The pid that a stalling job reports."""
        return int(eventually(lambda: self.get(id).message))

    def count(self, table):
        with self.context.engine.connect() as connection:
            return connection.scalar(text(f"SELECT count(*) FROM {table}"))


@pytest.fixture(scope="module")
def served(module_context):
    """A queue with one worker."""
    with WorkerPool(module_context.settings, 1, WORKER):
        yield Queue(module_context)


@pytest.fixture
def queue(context):
    return Queue(context)


@pytest.fixture
def gate(tmp_path):
    yield tmp_path / "gate"
    (tmp_path / "gate").touch()


def test_a_job_succeeds_in_another_process_with_one_thread(served):
    job = served.ended(served.add("echo", word="hello"))
    assert (job.status, job.progress, job.attempts, job.error) == ("succeeded", 1, 1, None)
    assert (job.result["word"], job.result["threads"]) == ("hello", "1")
    assert job.result["pid"] != os.getpid()
    assert job.created_at <= job.started_at <= job.finished_at
    eventually(lambda: served.count("procrastinate_jobs") == 0)


def test_our_error_fails_the_job_once_with_its_problem(served):
    job = served.ended(served.add("refuse"))
    assert (job.status, job.attempts) == ("failed", 1)
    assert job.error == {
        "type": "urn:caterpillar:invalid-input",
        "title": "The input is not valid",
        "status": 422,
        "detail": "Too?quiet.",
        "received": "NaN",
        "allowed": [1],
        "fix": "Play louder.",
    }


@pytest.mark.parametrize(("kind", "cause"), [("bug", "ZeroDivisionError"), ("juggle", "'juggle'")])
def test_a_bug_or_an_unknown_kind_fails_only_its_job(served, kind, cause):
    before, faulty, after = (served.add(name) for name in ("echo", kind, "echo"))
    assert cause in served.ended(faulty).error["detail"]
    assert served.ended(after).result["pid"] == served.ended(before).result["pid"]


def test_a_lost_connection_is_tried_again(served, tmp_path):
    job = served.ended(served.add("lose_connection", marker=str(tmp_path / "marker")))
    assert (job.status, job.attempts) == ("succeeded", 2)


def test_cancelling_stops_a_running_job_and_skips_a_queued_one(served, gate):
    running = served.add("stall", until=str(gate))
    pid = served.worker_of(running)
    queued, following = served.add("echo"), served.add("echo")
    served.cancel(queued)
    served.cancel(running)
    assert served.ended(following).result["pid"] == pid
    assert (served.get(running).status, served.get(running).result) == ("cancelled", None)
    assert (served.get(queued).status, served.get(queued).attempts) == ("cancelled", 0)


@pytest.mark.parametrize(("kind", "worker_stays"), [("query", True), ("compute", False)])
def test_cancelling_breaks_off_a_job_that_reports_no_progress(served, kind, worker_stays):
    running = served.add(f"{kind}_at_length")
    pid, following = served.worker_of(running), served.add("echo")
    served.cancel(running)
    assert (served.ended(following).result["pid"] == pid) == worker_stays
    assert served.get(running).status == "cancelled"
    assert served.count("pg_stat_activity WHERE wait_event = 'PgSleep'" + IN_THIS_DATABASE) == 0


def test_accounts_take_turns_however_long_or_urgent_their_queues(served, gate):
    first, second, third = map(served.of_new_account, ("first", "second", "third"))
    first.worker_of(first.add("stall", until=str(gate)))
    queued = [(first, 10)] * 3 + [(second, 0)] * 3 + [(third, 0)]
    ids = [owner.add("echo", priority) for owner, priority in queued]
    gate.touch()
    done = sorted(map(served.ended, ids), key=lambda job: job.started_at)
    assert [ids.index(job.id) for job in done] == [3, 6, 0, 4, 1, 5, 2]


def test_the_latest_job_of_an_account_with_all_workers_gives_way_and_is_done_later(queue, gate):
    greedy, other = map(queue.of_new_account, ("greedy", "other"))
    settings = queue.context.settings.model_copy(update={"job_patience": 2})
    with WorkerPool(settings, 2, WORKER):
        greedy.worker_of(older := greedy.add("stall", 10, until=str(gate)))
        greedy.worker_of(latest := greedy.add("stall", 10, until=str(gate)))
        began = [queue.get(id).started_at for id in (older, latest)]
        greedy.add("stall", 10, until=str(gate))
        assert queue.ended(other.add("echo")).status == "succeeded"
        gate.touch()
        older, latest = queue.ended(older), queue.ended(latest)
    assert (older.started_at == began[0], latest.started_at > began[1]) == (True, True)
    assert (latest.status, latest.attempts) == ("succeeded", 1)


@pytest.mark.parametrize(
    ("age", "running_for", "gives_way"), [(9, 9, False), (11, 11, True), (50, 20, False)]
)
def test_an_only_job_is_given_longer_at_each_try(queue, age, running_for, gives_way):
    only, _ = (queue.of_new_account(name).add("echo") for name in ("busy", "waiting"))
    with queue.context.engine.begin() as connection:
        jobs.begin_attempt(connection, only)
        ago = "now() - interval '{} minutes'".format
        connection.execute(
            text(f"UPDATE job SET created_at = {ago(age)}, started_at = {ago(running_for)}")
        )
        assert job_in_the_way(connection, 60) == (only if gives_way else None)


def test_a_live_worker_keeps_its_job_and_then_takes_the_most_urgent(served, gate):
    running = served.add("stall", until=str(gate))
    served.worker_of(running)
    ordinary, urgent = served.add("echo"), served.add("echo", priority=1)
    rescue_abandoned_jobs(served.context)
    assert (served.get(running).status, served.get(running).progress) == ("running", 0.5)
    gate.touch()
    assert served.ended(urgent).started_at < served.ended(ordinary).started_at
    assert served.get(running).attempts == 1


def test_the_job_of_a_killed_worker_is_finished_by_its_replacement(served, gate):
    id = served.add("stall", until=str(gate))
    pid = served.worker_of(id)
    os.kill(pid, signal.SIGKILL)
    gate.touch()
    job = served.ended(id)
    assert (job.status, job.attempts) == ("succeeded", 2)
    assert job.result["pid"] != pid


def test_jobs_go_on_after_the_database_drops_every_connection(served, gate):
    id = served.add("stall", until=str(gate))
    served.worker_of(id)
    with served.context.engine.connect() as connection:
        connection.execute(
            text(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity"
                " WHERE datname = current_database() AND pid <> pg_backend_pid()"
            )
        )
    served.context.engine.dispose()
    gate.touch()
    assert served.ended(id).status == "succeeded"
    assert served.ended(served.add("echo")).status == "succeeded"


def test_a_job_that_kills_its_workers_is_given_up(served):
    job = served.ended(served.add("die"))
    assert (job.status, job.attempts) == ("failed", 3)
    assert "died each of the 3 times" in job.error["detail"]
    assert served.ended(served.add("echo")).status == "succeeded"


def test_workers_follow_a_killed_parent_and_hand_their_job_back(queue, gate):
    program = (
        "import time; from caterpillar.settings import Settings;"
        "from caterpillar.services.worker_pool import WorkerPool;"
        f"WorkerPool(Settings(), 1, {WORKER!r}).__enter__(); time.sleep(120)"
    )
    id = queue.add("stall", until=str(gate))
    parent = subprocess.Popen(
        [sys.executable, "-c", program], env=environment(queue.context.settings)
    )
    try:
        worker = psutil.Process(queue.worker_of(id))
    finally:
        parent.kill()
        parent.wait()

    def gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    eventually(gone)
    assert (queue.get(id).status, queue.get(id).attempts) == ("queued", 0)
    gate.touch()
    with WorkerPool(queue.context.settings, 1, WORKER):
        job = queue.ended(id)
    assert (job.status, job.attempts) == ("succeeded", 1)


def test_a_pool_whose_workers_cannot_start_says_so(settings):
    def refusal():
        try:
            pool.check()
        except UnavailableError as error:
            return error

    with WorkerPool(settings, 1, [sys.executable, "-c", "raise SystemExit(1)"]) as pool:
        assert "cannot start" in eventually(refusal).detail


def test_a_job_is_queued_with_its_transaction_or_not_at_all(queue):
    with queue.context.engine.connect() as connection:
        jobs.enqueue(connection, "echo", {})
        connection.rollback()
    assert (queue.count("job"), queue.count("procrastinate_jobs")) == (0, 0)
    queue.add("echo")
    assert (queue.count("job"), queue.count("procrastinate_jobs")) == (1, 1)


def test_only_an_unfinished_job_with_the_same_arguments_is_found(queue):
    id = queue.add("echo", a=1, b=[2])
    with queue.context.engine.begin() as connection:
        assert jobs.find_active(connection, "echo", {"b": [2], "a": 1}).id == id
        assert jobs.find_active(connection, "echo", {"a": 1}) is None
        assert jobs.find_active(connection, "bug", {"a": 1, "b": [2]}) is None
        jobs.cancel_job(connection, id)
        assert jobs.find_active(connection, "echo", {"a": 1, "b": [2]}) is None


def test_an_ousted_attempt_cannot_write(queue):
    id = queue.add("echo")
    with queue.context.engine.begin() as connection:
        first, second = jobs.begin_attempt(connection, id), jobs.begin_attempt(connection, id)
        assert not jobs.record_progress(connection, first, 0.5, "late")
        jobs.record_result(connection, first, {"by": "first"})
        jobs.record_result(connection, second, {"by": "second"})
    assert queue.get(id).result == {"by": "second"}


def test_a_worker_that_lost_the_database_leaves_a_rescued_job_to_its_successor(queue):
    def handler(context, arguments, progress):
        with context.engine.begin() as connection:
            jobs.begin_attempt(connection, id)
        with context.engine.connect() as connection:
            connection.execute(text("SELECT pg_terminate_backend(pg_backend_pid())"))

    id = queue.add("echo")
    run_job(queue.context, id, lambda kind: handler)
    assert (queue.get(id).status, queue.get(id).attempts) == ("running", 2)
