"""Listing, waiting for and cancelling jobs over HTTP."""

from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from tests.support.server import running_server

from caterpillar.store import jobs


@pytest.fixture(scope="module")
def http(module_settings):
    with running_server(module_settings, workers=0) as server:
        yield server.http


@pytest.fixture
def enqueue(module_context):
    def add(kind="idle"):
        with module_context.engine.begin() as connection:
            return jobs.enqueue(connection, kind, {}).id

    return add


def test_jobs_are_filtered_and_paged(http, enqueue):
    def listed(**params):
        page = http.get("/v1/jobs", params=params).raise_for_status().json()
        return [job["id"] for job in page["items"]], page["next_cursor"]

    one, other, two, three = (enqueue(kind) for kind in ("paged", "other", "paged", "paged"))
    http.post(f"/v1/jobs/{two}/cancel")
    ids, cursor = listed(kind="paged", limit=2)
    assert ids == [one, two]
    assert listed(kind="paged", limit=2, cursor=cursor) == ([three], None)
    assert listed(kind="paged", status="queued") == ([one, three], None)
    assert listed(id=[three, other]) == ([other, three], None)


def test_waiting_ends_with_the_time_or_with_the_job(http, enqueue):
    path = f"/v1/jobs/{enqueue()}"
    assert http.get(path, params={"wait": 0.1}).json()["status"] == "queued"
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(http.get, path, params={"wait": 600})
        assert wait([waiting], timeout=0.3).not_done
        assert http.post(f"{path}/cancel").json()["status"] == "cancelled"
        assert waiting.result(timeout=60).json()["status"] == "cancelled"
    assert http.post(f"{path}/cancel").status_code == 200


def test_a_finished_job_cannot_be_cancelled(http, enqueue, module_context):
    id = enqueue()
    with module_context.engine.begin() as connection:
        jobs.record_result(connection, jobs.begin_attempt(connection, id), {"n": 1})
    answer = http.post(f"/v1/jobs/{id}/cancel")
    assert (answer.status_code, answer.json()["received"]) == (409, "succeeded")
    assert http.get(f"/v1/jobs/{id}").json()["result"] == {"n": 1}


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/jobs/987654", 404),
        ("/v1/jobs/99999999999999999999", 422),
        ("/v1/jobs/1?wait=-1", 422),
        ("/v1/jobs/1?wait=nan", 422),
        ("/v1/jobs/1?wiat=1", 422),
        ("/v1/jobs?status=done", 422),
        ("/v1/jobs?kind=%00", 422),
        ("/v1/jobs?cursor=x", 422),
    ],
)
def test_bad_requests_get_problems(http, path, status):
    answer = http.get(path)
    assert answer.status_code == status
    assert answer.headers["content-type"] == "application/problem+json"
