"""Waits for an import or a pull, and tells how it went."""

from caterpillar.cli.client import Client, Json
from caterpillar.cli.console import count, warn
from caterpillar.cli.waiting import wait_for_jobs, wait_for_result


def finish_transfer(client: Client, accepted: Json, title: str) -> None:
    result = wait_for_result(client, accepted["job"]["id"], title)
    for warning in result["warnings"]:
        warn(warning)
    wait_for_jobs(client, result["reanalysis_job_ids"], "Analysing what differs")
    others = [
        f"{result[name]:,} {name}" for name in ("updated", "unchanged", "removed") if result[name]
    ]
    counts = ", ".join([f"{count(result['added'], 'sound')} added", *others])
    print(f"Corpus '{result['corpus']}': {counts}.")
