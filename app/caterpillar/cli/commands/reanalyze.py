"""`caterpillar reanalyze`."""

import os
from typing import Annotated

import typer

from caterpillar.cli.connect import connect
from caterpillar.cli.console import count, say
from caterpillar.cli.options import Server
from caterpillar.cli.waiting import failure_of, wait_for_jobs


def reanalyze(
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this corpus. Default: all sounds.")
    ] = None,
    server: Server = None,
) -> None:
    """Compute the descriptors that are missing or out of date, as after an upgrade."""
    with connect(server, jobs=os.cpu_count() or 1) as client:
        answer = client.post("/v1/reanalyses", corpus=corpus)
        jobs = wait_for_jobs(client, (job["id"] for job in answer["jobs"]), "Analysing")
    failures = {id_: failure for id_, job in jobs.items() if (failure := failure_of(job))}
    done = count(len(jobs) - len(failures), "sound")
    print(f"{done} analysed again, {answer['up_to_date']:,} up to date.", flush=True)
    for id_, failure in failures.items():
        say(f"Failed: job {id_}: {failure}")
    if failures:
        raise typer.Exit(1)
