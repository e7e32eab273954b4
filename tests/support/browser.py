"""A page of the explorer in Debian's Chromium, watched for errors and for foreign requests."""

import shutil
from contextlib import contextmanager
from urllib.parse import parse_qs

from playwright.sync_api import expect, sync_playwright
from tests.support.server import eventually

PATIENCE_MS = 90_000
MICROPHONE_HERTZ = 900
# Chromium logs every answer with an error status; those are judged by the answers themselves.
REFUSAL = "Failed to load resource: the server responded with a status of"


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def running_browser(*flags):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        arguments = ["--disable-gpu", *flags]
        yield playwright.chromium.launch(executable_path=chromium_path(), args=arguments)


class Explorer:
    def __init__(self, page, origin):
        self.page, self.origin = page, origin
        self.faults, self.refusals = [], []
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(error.stack or error.message))
        page.on("console", self._logged)
        page.on("request", self._requested)
        page.on("websocket", self._requested)
        page.on(
            "response", lambda answer: answer.status < 400 or self.refusals.append(answer.status)
        )

    def _logged(self, message):
        if message.type == "error" and not message.text.startswith(REFUSAL):
            self.faults.append(message.text)

    def _requested(self, request):
        if (
            not request.url.removeprefix("blob:")
            .replace("ws:", "http:")
            .startswith(f"{self.origin}/")
        ):
            self.faults.append(f"A request left the origin: {request.url}")

    def open(self, route=""):
        self.page.goto(f"{self.origin}/#/{route}")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def link(self, name):
        return self.page.get_by_role("link", name=name, exact=True)

    def field(self, name):
        return self.page.get_by_label(name, exact=True)

    def answer(self, verb, **fields):
        """Fill in the open dialog, confirm it, and wait for it to close."""
        dialog = self.page.get_by_role("dialog")
        for name, value in fields.items():
            dialog.get_by_label(name, exact=True).fill(value)
        dialog.get_by_role("button", name=verb, exact=True).click()
        expect(dialog).to_have_count(0)

    def state(self, key):
        """A value of the URL's state, once it is there."""
        search = "location.hash.split('?')[1] ?? ''"
        return eventually(lambda: parse_qs(self.page.evaluate(search)).get(key))[0]

    def spot(self, selector, across, down):
        """The pixel at these fractions of an element."""
        box = self.page.locator(selector).bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def drag(self, *pixels):
        self.page.mouse.move(*pixels[0])
        self.page.mouse.down()
        for pixel in pixels[1:]:
            self.page.mouse.move(*pixel, steps=2)
        self.page.mouse.up()

    def expect_drawn(self, count):
        expect(self.page.locator(".stage")).to_have_attribute("data-drawn", str(count))

    def heard_hertz(self):
        """The strongest frequency on its way to the loudspeakers; None in silence."""
        return self.page.evaluate("""async () => {
            const analyser = (await import("./web/audio/output.js")).meter.now;
            if (!analyser) return null;
            const levels = new Float32Array(analyser.frequencyBinCount);
            analyser.getFloatFrequencyData(levels);
            const loudest = Math.max(...levels);
            const step = analyser.context.sampleRate / analyser.fftSize;
            return loudest > -60 ? levels.indexOf(loudest) * step : null;
        }""")

    def hear(self, hertz):
        eventually(lambda: abs((self.heard_hertz() or 0) - hertz) < 30)


@contextmanager
def exploring(browser, origin, **options):
    """Fails on any console error, and on any refusal that the test has not taken off the list."""
    with browser.new_context(viewport={"width": 1200, "height": 800}, **options) as context:
        explorer = Explorer(context.new_page(), origin)
        yield explorer
        assert (explorer.faults, explorer.refusals) == ([], [])
