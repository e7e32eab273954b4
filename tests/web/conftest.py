import os

import pytest
from tests.support.browser import chromium_path, exploring, running_browser


# Playwright keeps an event loop running in this thread, which other modules' tests must not meet.
@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("chromium is not on the PATH")
    with running_browser() as running:
        yield running


@pytest.fixture
def explorer(browser, server):
    with exploring(browser, server.url) as opened:
        yield opened
