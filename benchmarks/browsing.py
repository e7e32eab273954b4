"""Lists as a corpus grows, and many clients at once: `python -m benchmarks.browsing`."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
from tests.support.calls import add, finished, ok, request_synthesis
from tests.support.server import running_server

from benchmarks import large_corpus, workbench
from benchmarks.workbench import best_of
from caterpillar.audio.encode import encode

CLIENTS, SECONDS, PAUSE = 32, 20, 0.5
FIELDS = {"corpus": "all", "fields": "f0,loudness", "limit": 100}


def pages(server):
    """By name, a path and its parameters."""
    deep = dict(FIELDS)
    while cursor := ok(server.http.get("/v1/units", params={**deep, "limit": 5000}))["next_cursor"]:
        deep["cursor"] = cursor
    return {
        "first page of units": ("/v1/units", FIELDS),
        "a page near the end": ("/v1/units", deep),
        "a filtered page": ("/v1/units", {**FIELDS, "where": ["f0>220", "loudness>1"]}),
        "a filter on a value made on demand": ("/v1/units", {**FIELDS, "where": "loudness.std>0"}),
        "units of one sound": ("/v1/units", {**FIELDS, "corpus": "sound:0-1.flac"}),
        "page of sounds": ("/v1/sounds", {"corpus": "all", "limit": 5}),
        "corpora": ("/v1/corpora", {}),
        "categories": ("/v1/categories", {}),
    }


def whole_scans():
    """These have to look at every unit."""
    return {
        "a sorted page": ("/v1/units", {**FIELDS, "sort": "-loudness"}),
        "a filter that nothing passes": ("/v1/units", {**FIELDS, "where": "f0>1e6"}),
    }


def page_times(server):
    return {
        name: best_of(7, lambda p=path, q=query: ok(server.http.get(p, params=q)))
        for name, (path, query) in (pages(server) | whole_scans()).items()
    }


def browse(server, requests):
    """The seconds of each answer to CLIENTS, who pause between requests, and how many failed."""
    deadline = time.monotonic() + SECONDS

    def client(seed):
        draw, answers = random.Random(seed), []
        with httpx.Client(base_url=server.url, timeout=60, trust_env=False, verify=False) as http:
            while time.monotonic() < deadline:
                time.sleep(draw.uniform(0, 2 * PAUSE))
                path, query = draw.choice(requests)
                try:
                    answer = http.get(path, params=query)
                    answers.append(answer.elapsed.total_seconds() if answer.is_success else np.nan)
                except httpx.HTTPError:
                    answers.append(np.nan)
        return answers

    with ThreadPoolExecutor(CLIENTS) as threads:
        seconds = np.concatenate(list(threads.map(client, range(CLIENTS))))
    return np.nanpercentile(seconds, [50, 95]), len(seconds), int(np.isnan(seconds).sum())


def under_load(server):
    requests, stop = list(pages(server).values()), threading.Event()
    target = encode(large_corpus.target(300), "flac")

    def synthesise(seed):
        while not stop.is_set():
            finished(server, ok(request_synthesis(server, target, "all", seed=seed))["job"])

    def take_in():
        for name, data in large_corpus.sounds(seed=2):
            if stop.is_set():
                return
            add(server, name, data, "incoming")

    finished(server, ok(request_synthesis(server, target, "all"))["job"])
    idle = browse(server, requests)
    with ThreadPoolExecutor(3) as threads:
        work = [*(threads.submit(synthesise, seed) for seed in (1, 2)), threads.submit(take_in)]
        try:
            busy = browse(server, requests)
        finally:
            stop.set()
        for each in work:
            each.result()
    for name, ((median, slow), count, failed) in (("idle", idle), ("busy", busy)):
        print(
            f"{CLIENTS} clients, {name}: median {median * 1000:.0f} ms, 95th percentile "
            f"{slow * 1000:.0f} ms, {failed} errors in {count} requests"
        )


if __name__ == "__main__":
    with workbench.fresh_context() as context, running_server(context.settings, 3) as server:
        times = []
        for size in (20_000, 200_000):
            large_corpus.fill(context, "all", size, large_corpus.DENSE)
            times.append(page_times(server))
        for name, small in times[0].items():
            large = times[1][name]
            print(
                f"{name:30} {small * 1000:4.0f} ms, then {large * 1000:4.0f}: {large / small:.1f}"
            )
        under_load(server)
