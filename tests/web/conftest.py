import os

import pytest
import soundfile
from tests.support.browser import MICROPHONE_HERTZ, chromium_path, exploring, running_browser
from tests.support.sounds import RATE, tone


# Playwright keeps an event loop running in this thread, which other modules' tests must not meet.
@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Its microphone hears a steady tone."""
    if chromium_path() is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("chromium is not on the PATH")
    heard = tmp_path_factory.mktemp("microphone") / "tone.wav"
    soundfile.write(heard, tone(MICROPHONE_HERTZ, 2), RATE, "PCM_16")
    flags = "--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={heard}"
    with running_browser(*flags) as running:
        yield running


@pytest.fixture
def explorer(browser, server):
    with exploring(browser, server.url) as opened:
        yield opened
