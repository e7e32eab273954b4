"""Times the map of 200,000 units in headless Chromium: python -m benchmarks.explorer [HOME].

The units are overlapping grains of the Sonic Pi samples. A HOME keeps them for the next run.
"""

import statistics
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
from tests.support.browser import running_browser
from tests.support.server import running_server

from benchmarks.workbench import SONIC_PI, add
from caterpillar.services.context import open_context
from caterpillar.settings import Settings

CUTS = [f"grain:length={length},hop=0.005" for length in (0.02, 0.03, 0.046, 0.1)]
UNITS = 200_000
RUNS = 3
MAPS = {
    "usual axes": "#/map?corpus=big",
    "timbre": "#/map?corpus=big&x=timbre-1&y=timbre-2&colour=spectral_centroid&size=level",
}

# From the start of navigation to the frame after the one that painted the points.
WATCH = """window.drawn = new Promise((resolve, reject) => {
    new MutationObserver(([{ target }]) =>
        requestAnimationFrame(() => resolve([performance.now(), Number(target.dataset.drawn)]))
    ).observe(document, { subtree: true, attributeFilter: ["data-drawn"] });
    setTimeout(() => reject(new Error(`No map after a minute: ${document.body.innerText}`)), 60000);
})"""

# The whole handling of a move: finding the unit, naming it, and starting its voice.
POINT = """async () => {
    const canvas = document.querySelector(".stage canvas:nth-of-type(2)");
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const [times, named] = [[], new Set()];
    for (let step = 0; step < 300; step++) {
        const clientX = x + width * (0.4 + 0.4 * ((step * 0.755) % 1));
        const clientY = y + height * (0.1 + 0.4 * ((step * 0.57) % 1));
        const began = performance.now();
        canvas.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY }));
        times.push(performance.now() - began);
        named.add(document.querySelector(".corner").textContent);
        await new Promise(requestAnimationFrame);
    }
    return [times, named.size];
}"""

# Callbacks run in the order in which they were asked for, so these two enclose the repaint.
ZOOM = """async () => {
    const times = [];
    for (let step = 0; step < 20; step++) {
        let began;
        requestAnimationFrame(() => (began = performance.now()));
        dispatchEvent(new KeyboardEvent("keydown", { key: step % 2 ? "0" : "+" }));
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - began);
    }
    return times;
}"""


def fill(context):
    count = 0
    for cut in CUTS:
        for path in sorted(SONIC_PI.glob("*.flac")):
            count += add(context, path.name, path.read_bytes(), "big", cut)
            if count >= UNITS:
                return


def cpu_seconds(home):
    """By process, of the browser, the server and the database."""
    database = psutil.Process(int(next(home.rglob("postmaster.pid")).read_text().split()[0]))
    used = {}
    for process in {*psutil.Process().children(recursive=True), *database.children()}:
        with suppress(psutil.Error):
            used[process.pid] = sum(process.cpu_times()[:2])
    return used


def measure(browser, url, home):
    opened, used = [], []
    for run in range(RUNS):
        with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
            page = context.new_page()
            page.wait_for_timeout(2000)  # Starting the browser is no part of opening the map.
            page.add_init_script(WATCH)
            before = cpu_seconds(home)
            page.goto(url)
            milliseconds, count = page.evaluate("window.drawn")
            used.append(sum(now - before.get(pid, 0) for pid, now in cpu_seconds(home).items()))
            opened.append(milliseconds / 1000)
            if run == RUNS - 1:
                page.keyboard.press("p")
                moves, found = page.evaluate(POINT)
                repaints = page.evaluate(ZOOM)
    median, slow = statistics.median, statistics.quantiles(moves, n=20)[-1]
    print(f"  {count:,} units drawn in {median(opened):.2f} s, at worst {max(opened):.2f} s")
    print(f"  CPU of browser, server and database until then: {median(used):.2f} s")
    print(f"  a move: {median(moves):.1f} ms, 95% within {slow:.1f} ms; {found} units found")
    print(f"  a repaint: {median(repaints):.0f} ms", flush=True)


def main(home):
    settings = Settings(home=home, database_url=None, storage_url=None)
    is_filled = (home / "blobs").exists()
    with open_context(settings) as context:
        if not is_filled:
            fill(context)
        with running_server(settings, workers=0) as server, running_browser() as browser:
            for name, route in MAPS.items():
                print(f"{name}, at a load of {psutil.getloadavg()[0]:.1f}:")
                measure(browser, f"{server.url}/{route}", home)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="caterpillar-bench-") as passing:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else passing))
