"""A real `caterpillar serve` with real workers, and the command line as a user runs it."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

COMMAND = [sys.executable, "-P", "-m", "caterpillar.cli"]


def environment(settings=None, **extra):
    """This process's environment, with no Caterpillar setting but those of `settings`."""
    ours = {
        key: value
        for key, value in os.environ.items()
        if not key.startswith("CATERPILLAR_") or key == "CATERPILLAR_POSTGRES_BIN"
    }
    return {**ours, **(settings.environment() if settings else {}), **extra}


def run_cli(settings, *arguments, cwd=None, timeout=300, **variables):
    """Run a command to its end; in-process on the home of `settings`, unless given a server."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=environment(settings, **variables),
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
    )


def eventually(condition, seconds=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Still not true after {seconds} s."
        time.sleep(0.05)
    return value


@dataclass
class Server:
    url: str
    http: httpx.Client
    settings: object
    process: subprocess.Popen
    log: Path

    def wait(self, job, seconds=120):
        """The job (given as a dict or an id) once it has ended, however it ended."""
        id = job["id"] if isinstance(job, dict) else job
        answer = self.http.get(f"/v1/jobs/{id}", params={"wait": seconds}, timeout=seconds + 30)
        final = answer.raise_for_status().json()
        assert final["status"] not in ("queued", "running"), f"{final}\n{self.log.read_text()}"
        return final

    def cli(self, *arguments, cwd=None):
        return run_cli(self.settings, *arguments, cwd=cwd, CATERPILLAR_URL=self.url)


@contextmanager
def running_server(settings, workers=1):
    """The server's log is printed at the end, where pytest shows it for a test that failed."""
    with tempfile.NamedTemporaryFile(suffix=".log") as output:
        log = Path(output.name)
        process = subprocess.Popen(
            [*COMMAND, "serve", "--port", "0", "--workers", str(workers)],
            env=environment(settings),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )

        def announced():
            assert process.poll() is None, f"The server ended:\n{log.read_text()}"
            return re.search(r"Serving at (\S+) ", log.read_text())

        try:
            url = eventually(announced, seconds=120)[1]
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
                http.get("/health").raise_for_status()
                yield Server(url, http, settings, process, log)
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
                print(log.read_text())
