"""Waiting for jobs, with progress."""

from collections.abc import Iterable
from contextlib import suppress

from caterpillar.cli.client import Client, Json, ProblemError
from caterpillar.cli.console import progress
from caterpillar.errors import CaterpillarError, ConflictError

ACTIVE = ("queued", "running")
JOBS_PER_REQUEST = 100
SECONDS_BETWEEN_LOOKS = 0.25
WAITING = "waiting for a worker"


def wait_for_jobs(client: Client, ids: Iterable[int], title: str) -> dict[int, Json]:
    """The jobs by id, once all have ended. One that was deleted meanwhile counts as cancelled."""
    pending = sorted(set(ids))
    total = len(pending)
    ended: dict[int, Json] = {}
    if not pending:
        return ended
    with progress(title) as advance:
        while pending:
            client.check_workers()
            # Jobs are done oldest first, so only the first few need watching.
            watched = pending[:JOBS_PER_REQUEST]
            seen = {job["id"]: job for job in client.items("/v1/jobs", id=watched)}
            jobs = [seen.get(id, {"id": id, "status": "cancelled"}) for id in watched]
            ended.update({job["id"]: job for job in jobs if job["status"] not in ACTIVE})
            pending = [id for id in pending if id not in ended]
            running = [job for job in jobs if job["status"] == "running"]
            done = len(ended) + sum(job["progress"] for job in running)
            step = running[0]["message"] if running else WAITING if pending else ""
            advance(done / total, f"{len(ended)} of {total}" if total > 1 and done else step)
            if active := [job["id"] for job in jobs if job["status"] in ACTIVE]:
                # The answer comes at once when the last of them ends.
                with suppress(ProblemError):
                    client.get(f"/v1/jobs/{active[-1]}", wait=SECONDS_BETWEEN_LOOKS)
    return ended


def wait_for_result(client: Client, id: int, title: str) -> Json:
    """The result of one job. Raises its failure; Ctrl-C cancels it."""
    try:
        job = wait_for_jobs(client, [id], title)[id]
    except KeyboardInterrupt:
        with suppress(CaterpillarError):
            client.request("POST", f"/v1/jobs/{id}/cancel")
        raise
    if failure := failure_of(job):
        raise failure
    result: Json = job["result"]
    return result


def failure_of(job: Json) -> CaterpillarError | None:
    """Why a job that has ended did not succeed."""
    if job["status"] == "failed":
        return ProblemError(job["error"])
    return ConflictError("The job was cancelled.") if job["status"] == "cancelled" else None
