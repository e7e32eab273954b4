"""One worker process, as the worker pool starts it. Users run `caterpillar worker`."""

from caterpillar_workers.handlers import HANDLERS
from caterpillar_workers.process import work

work(HANDLERS)
