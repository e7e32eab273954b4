"""Every figure of docs/performance.md: `python -m benchmarks GAMUT_PYTHON [--full]`."""

import os
import subprocess
import sys
import tempfile

if __name__ == "__main__":
    gamut, is_full = sys.argv[1], "--full" in sys.argv
    runs = {
        "adding": ["--long", "--many"] if is_full else [],
        "preselection": ["--huge"] if is_full else [],
        "whole_requests": [gamut],
        "live": [],
        "browsing": [],
        "storage": [],
    }
    with tempfile.TemporaryDirectory(prefix="caterpillar-bench-") as home:
        environment = {"CATERPILLAR_BENCH_HOME": home, **os.environ}
        for name, arguments in runs.items():
            print(f"\n== {name}", flush=True)
            command = [sys.executable, "-m", f"benchmarks.{name}", *arguments]
            subprocess.run(command, env=environment, check=True)
