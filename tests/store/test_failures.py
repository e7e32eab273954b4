"""Lost connections, what the database cannot take, and forgetting old jobs."""

import httpx
import pytest
from sqlalchemy import text
from sqlalchemy.exc import OperationalError
from tests.support.sounds import add_directly, tone

from caterpillar.cli.client import Client, ProblemError
from caterpillar.errors import UnavailableError
from caterpillar.services import backups, sounds
from caterpillar.services.context import open_context
from caterpillar.services.housekeeping import tidy
from caterpillar.store import bulk, job_queue, jobs, syntheses
from caterpillar.store.failures import explain_database_failure, is_passing

WAYS_TO_THE_DATABASE = {
    "statement": lambda connection: connection.execute(text("SELECT 1")),
    "copy": lambda connection: bulk.read_matrix(connection, ["1"], ""),
    "queue": lambda connection: job_queue.deliver(connection, 1, 0),
    "commit": lambda connection: None,
}


@pytest.mark.parametrize("way", WAYS_TO_THE_DATABASE)
def test_a_lost_connection_is_one_error_wherever_it_is_met(module_context, way):
    def lose_connection():
        with module_context.engine.begin() as connection, module_context.engine.connect() as other:
            pid = connection.scalar(text("SELECT pg_backend_pid()"))
            other.execute(text(f"SELECT pg_terminate_backend({pid}, 5000)"))
            WAYS_TO_THE_DATABASE[way](connection)

    with pytest.raises(OperationalError) as raised:
        lose_connection()
    assert explain_database_failure(raised.value).retry_after == 1


def test_a_full_database_says_so_and_is_not_tried_again(module_context):
    full = text("DO $$ BEGIN RAISE disk_full; END $$")
    with module_context.engine.connect() as connection, pytest.raises(OperationalError) as raised:
        connection.execute(full)
    assert not is_passing(raised.value)
    assert "no room" in explain_database_failure(raised.value).detail


def test_a_command_waits_for_the_database_only_where_repeating_is_safe():
    def client():
        away = UnavailableError("The database is away.").problem()
        answers = [httpx.Response(503, json=away, headers={"Retry-After": "0"})]
        answers.append(httpx.Response(200, json={"id": 1}))
        transport = httpx.MockTransport(lambda request: answers.pop(0))
        return Client(httpx.Client(base_url="http://localhost", transport=transport))

    assert client().get("/v1/jobs/1") == client().post("/v1/sounds") == {"id": 1}
    with pytest.raises(ProblemError, match="away"):
        client().post("/v1/syntheses")


def test_the_settings_of_a_hosted_database_are_overcome_or_named(settings):
    with open_context(settings) as context, context.engine.begin() as connection:
        name = connection.scalar(text("SELECT current_database()"))
        connection.execute(text(f"ALTER DATABASE {name} SET idle_session_timeout = '1min'"))
    with open_context(settings) as context, context.engine.begin() as connection:
        assert connection.scalar(text("SHOW idle_session_timeout")) == "0"
        connection.execute(text("CREATE SCHEMA apart; ALTER EXTENSION vector SET SCHEMA apart"))
    with pytest.raises(UnavailableError, match="search_path = public, apart"):
        open_context(settings).__enter__()


def test_old_jobs_are_forgotten_unless_something_reads_its_state_from_them(context):
    ready, failed = (add_directly(context, f"{n}.wav", tone(n, 0.2)) for n in (200, 300))
    with context.engine.begin() as connection:
        connection.execute(text(f"DELETE FROM job; DELETE FROM base_file WHERE id = {failed}"))
        failed = connection.scalar(
            text("""
                INSERT INTO base_file (kind, name, content_hash, size)
                VALUES ('sound', 'bad.wav', repeat('0', 64), 1) RETURNING id
            """)
        )

        def job(status, days, file_id=None):
            query = text("""
                INSERT INTO job (kind, status, error, base_file_id, finished_at)
                VALUES ('x', :status,
                        CASE :status WHEN 'failed' THEN '{"detail": "Why."}'::jsonb END,
                        :file, now() - make_interval(days => :days))
                RETURNING id
            """)
            return connection.scalar(query, {"status": status, "file": file_id, "days": days})

        for old in [("succeeded", 31), ("failed", 31), ("cancelled", 31), ("failed", 40, ready)]:
            job(*old)
        kept = [job("succeeded", 29), job("succeeded", 39, ready), job("failed", 50, failed)]
        kept += [job("failed", 40, failed), job("failed", 40)]
        synthesis_id = syntheses.insert_synthesis(connection, None, "free", {}, None)
        syntheses.attach_job(connection, synthesis_id, kept[-1])
    before = [sounds.get_sound(context, id) for id in (ready, failed)]
    tidy(context)
    with context.engine.connect() as connection:
        assert [row.id for row in jobs.list_jobs(connection, limit=99)] == kept
        assert syntheses.get_synthesis(connection, synthesis_id).error == {"detail": "Why."}
    assert [sounds.get_sound(context, id) for id in (ready, failed)] == before


def test_check_finds_a_job_that_the_queue_has_lost(context):
    with context.engine.begin() as connection:
        lost = jobs.enqueue(connection, "echo", {}).id
        connection.execute(text("DELETE FROM procrastinate_jobs"))
        jobs.enqueue(connection, "echo", {})
    found = backups.check(context, lambda done: None)
    assert found.faults == [f"No worker will get job {lost}: cancel it."]
