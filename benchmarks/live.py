"""Message to answer in live sessions: `python -m benchmarks.live [UNITS]`.

A real server holds the corpus of large_corpus.py. The target is a drum loop that is not in it,
and each message waits for its answer.
"""

import argparse
import time

import numpy as np
import psutil
from tests.support.live import live_session
from tests.support.server import running_server

from benchmarks import large_corpus, workbench
from caterpillar.analysis.analyser import analyse
from caterpillar.analysis.values import unit_values
from caterpillar.audio.decode import Audio, read_audio
from caterpillar.audio.resample import resample

RATE, GRAIN_FRAMES = 44100, 2048
GRAIN = GRAIN_FRAMES / RATE
GIVEN = ["mfcc", "f0", "spectral_centroid", "level"]
TRANSPOSING = {"transform": {"max_transposition": 2}}
CASES = {
    "values in, units out": {},
    "values in, units out, look-ahead 8": {"lookahead": 8},
    "values in, audio out": {"audio": True},
    "values in, audio out, transposed": {"audio": True, "recipe": TRANSPOSING},
    "audio in, units out": {"input": {"sample_rate": RATE}},
    "audio in at 48 kHz, audio out": {"input": {"sample_rate": 48000}, "audio": True},
}


def target(count):
    """Mono samples of `count` grains, and each grain's values. No two rounds of the loop agree."""
    loop = read_audio(workbench.SONIC_PI / "loop_amen_full.flac").samples.mean(axis=1)
    speeds = 2 ** np.random.default_rng(0).uniform(-0.3, 0.3, count // 100 + 1)
    samples = np.concatenate([resample(loop, RATE * speed, RATE) for speed in speeds])
    curves = analyse(Audio(samples[:, None], RATE), [*GIVEN[:3], "hop_power"])
    starts = np.arange(count) * GRAIN
    table = unit_values(curves, starts, starts + GRAIN, [(name, "mean") for name in GIVEN])
    rows = [
        {n: None if np.isnan(t[i, 0]) else t[i].squeeze().tolist() for (n, _), t in table.items()}
        for i in range(count)
    ]
    return samples, rows


def senders(live, options, samples, rows):
    """Functions that each send what completes one target unit, after as many as get no answer."""
    if "input" not in options:
        calls = [lambda row=row: live.send("values", values=row, duration=GRAIN) for row in rows]
    else:
        rate = options["input"]["sample_rate"]
        edges = np.round((np.arange(len(rows)) + 1.9) * GRAIN * rate).astype(int)
        blocks = np.split(resample(samples, RATE, rate), edges)[:-1]
        calls = [lambda block=block: live.send_audio(block, len(block)) for block in blocks]
    for call in calls[: options.get("lookahead", 0)]:
        call()
    return calls[options.get("lookahead", 0) :]


def cpu_seconds(pid):
    """Of all a process's threads, by Linux's clock for it. psutil counts only in 10 ms."""
    return time.clock_gettime(~pid << 3 | 2)


def measure(server, name, options, samples, rows):
    process, began, seconds = psutil.Process(server.process.pid), time.perf_counter(), []
    with live_session(server.url, "large", preset="mosaic", **options) as live:
        opening, used = time.perf_counter() - began, [cpu_seconds(process.pid)]
        for send in senders(live, options, samples, rows):
            began = time.perf_counter()
            send()
            assert live.receive()["type"] in ("unit", "rest")
            if options.get("audio"):
                assert isinstance(live.socket.recv(), bytes)
            seconds.append(time.perf_counter() - began)
            used.append(cpu_seconds(process.pid))
        usual_cpu, most_cpu = 1000 * np.percentile(np.diff(used), [50, 99])
        changing, _ = workbench.timed(lambda: live.change(weights={"mfcc": 2}))
        median, slow = np.percentile(seconds, [50, 99])
        print(
            f"{name:36} median {1000 * median:5.2f} ms, 99% {1000 * slow:5.2f} ms"
            f" = {slow / GRAIN:.2f} grains; server CPU {usual_cpu:.1f} ms, 99% {most_cpu:.1f} ms;"
            f" new weights {1000 * changing:.1f} ms; {live.ready['unit_count']:,} units opened in"
            f" {opening:.1f} s; server {process.memory_info().rss / 2**20:.0f} MB",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("units", type=int, nargs="?", default=80_000)
    parser.add_argument("--messages", type=int, default=1000)
    arguments = parser.parse_args()
    with workbench.bench_context() as context:
        large_corpus.fill(context, "large", arguments.units)
        samples, rows = target(arguments.messages)
        with running_server(context.settings, workers=0) as server:
            for name, options in CASES.items():
                measure(server, name, options, samples, rows)
    print(f"load average: {psutil.getloadavg()[0]:.1f} on {psutil.cpu_count()} cores")


if __name__ == "__main__":
    main()
