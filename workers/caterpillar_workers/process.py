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

from procrastinate.exceptions import ConnectorException

from caterpillar.errors import CaterpillarError
from caterpillar.logs import configure_logs
from caterpillar.scratch import gathered_temporary_files
from caterpillar.services.context import Context, open_context
from caterpillar.services.housekeeping import tidy
from caterpillar.services.jobs import Handler, rescue_abandoned_jobs
from caterpillar.settings import Settings
from caterpillar_workers.consumer import Consumer

SECONDS_BETWEEN_RESCUES = 2.0
SECONDS_BETWEEN_CHECKS = 0.05
SECONDS_BETWEEN_TIDYINGS = 3600.0

logger = logging.getLogger(__name__)


def work(handlers: Mapping[str, Handler]) -> NoReturn:
    """Do jobs until told to stop. After a fault the process exits with 1, to be replaced."""
    configure_logs(Settings().log_format, "worker")
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    threading.Thread(target=_set_when_input_ends, args=(stop,), daemon=True).start()
    # Never left: a job's thread uses its files to the last. The parent clears them.
    scratch = gathered_temporary_files()
    scratch.__enter__()
    try:
        _consume_until(stop, handlers)
    except CaterpillarError as error:
        logger.error("%s", error)
    except ConnectorException as error:
        logger.error("The database is not available: %s", error.__cause__)
    except Exception:
        logger.exception("The worker failed.")
    sys.stderr.flush()
    # An ordinary exit would wait for the thread of a job that has been handed back.
    os._exit(0 if stop.is_set() else 1)


def _consume_until(stop: threading.Event, handlers: Mapping[str, Handler]) -> None:
    with open_context(Settings()) as context, Consumer(context, handlers) as consumer:
        threading.Thread(target=_keep_tidy, args=(context,), daemon=True).start()
        rescue_due = 0.0
        # Event.wait would hold a lock that the signal handler needs.
        while not stop.is_set():
            consumer.check()
            if time.monotonic() >= rescue_due:
                rescue_abandoned_jobs(context)
                rescue_due = time.monotonic() + SECONDS_BETWEEN_RESCUES
            time.sleep(SECONDS_BETWEEN_CHECKS)


def _keep_tidy(context: Context) -> None:
    while True:
        try:
            tidy(context)
        except Exception as error:
            logger.warning("Tidying up is put off: %s", error)
        time.sleep(SECONDS_BETWEEN_TIDYINGS)


def _set_when_input_ends(stop: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    stop.set()
