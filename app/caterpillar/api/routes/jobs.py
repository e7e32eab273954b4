"""Following and cancelling long work."""

import asyncio
import time
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool

from caterpillar.api.dependencies import AppContext
from caterpillar.api.rules import READER
from caterpillar.api.schemas.common import Page, PathId
from caterpillar.api.schemas.jobs import JobOut, JobsQuery, WaitQuery
from caterpillar.store import jobs

SECONDS_BETWEEN_LOOKS = (0.01, 0.1)
# Looking delays the answer by about this share of the wait.
PATIENCE = 0.03

router = APIRouter(tags=["jobs"])


@router.get("/jobs", dependencies=READER)
def list_jobs(context: AppContext, query: Annotated[JobsQuery, Query()]) -> Page[JobOut]:
    """The jobs, oldest first."""
    with context.engine.connect() as connection:
        rows = jobs.list_jobs(
            connection,
            statuses=query.status,
            kinds=query.kind,
            ids=query.id,
            after_id=query.after_id(),
            limit=query.limit + 1,
        )
    return query.page(rows, JobOut.model_validate)


@router.get("/jobs/{id}", dependencies=READER)
async def get_job(context: AppContext, id: PathId, query: Annotated[WaitQuery, Query()]) -> JobOut:
    """One job. With `wait`, the answer comes when the job ends or the time is up."""

    def look() -> JobOut:
        with context.engine.connect() as connection:
            return JobOut.model_validate(jobs.get_job(connection, id))

    # Between looks a waiting client holds neither a thread nor a database connection.
    began, (soonest, latest) = time.monotonic(), SECONDS_BETWEEN_LOOKS
    while (job := await run_in_threadpool(look)).status in jobs.ACTIVE:
        if (waited := time.monotonic() - began) >= query.wait:
            break
        await asyncio.sleep(min(max(PATIENCE * waited, soonest), latest))
    return job


@router.post("/jobs/{id}/cancel", dependencies=READER)
def cancel_job(context: AppContext, id: PathId) -> JobOut:
    """Cancel a job. One that is running is broken off, unless it is all but done."""
    with context.engine.begin() as connection:
        return JobOut.model_validate(jobs.cancel_job(connection, id))
