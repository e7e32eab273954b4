"""The life of a worker process, which lasts until SIGTERM or the end of its standard input.

The parent holds the other end of that pipe, so however it dies, its workers follow.
"""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Mapping
from typing import NoReturn

from sqlalchemy.exc import OperationalError

from caterpillar.errors import CaterpillarError
from caterpillar.logs import configure_logs
from caterpillar.services.context import open_context
from caterpillar.services.jobs import Handler, rescue_abandoned_jobs
from caterpillar.settings import Settings
from caterpillar_workers.consumer import Consumer

SECONDS_BETWEEN_RESCUES = 2.0
SECONDS_BETWEEN_CHECKS = 0.05

logger = logging.getLogger(__name__)


def work(handlers: Mapping[str, Handler]) -> NoReturn:
    """Do jobs until told to stop. After a fault the process exits with 1, to be replaced."""
    configure_logs(Settings().log_format, "worker")
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    threading.Thread(target=_set_when_input_ends, args=(stop,), daemon=True).start()
    try:
        _consume_until(stop, handlers)
    except CaterpillarError as error:
        logger.error("%s", error)
    except OperationalError as error:
        logger.error("The database is not available: %s", error.orig)
    except Exception:
        logger.exception("The worker failed.")
    sys.stderr.flush()
    # An ordinary exit would wait for the thread of a job that has been handed back.
    os._exit(0 if stop.is_set() else 1)


def _consume_until(stop: threading.Event, handlers: Mapping[str, Handler]) -> None:
    with open_context(Settings()) as context, Consumer(context, handlers) as consumer:
        rescue_due = 0.0
        # Event.wait would hold a lock that the signal handler needs.
        while not stop.is_set():
            consumer.check()
            if time.monotonic() >= rescue_due:
                rescue_abandoned_jobs(context)
                rescue_due = time.monotonic() + SECONDS_BETWEEN_RESCUES
            time.sleep(SECONDS_BETWEEN_CHECKS)


def _set_when_input_ends(stop: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    stop.set()
