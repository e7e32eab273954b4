"""The logs of servers and workers, on standard error."""

import json
import logging
from datetime import UTC, datetime
from typing import Literal

LogFormat = Literal["text", "json"]


class _JsonFormatter(logging.Formatter):
    """A line for each record, with whatever it has in `facts`."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line)


def configure_logs(log_format: LogFormat, role: str) -> None:
    """Text has only warnings and errors. JSON also has each request and each job."""
    logging.basicConfig(format=f"{role} %(process)d: %(message)s", level=logging.WARNING)
    if log_format == "json":
        logging.getLogger().handlers[0].setFormatter(_JsonFormatter())
        logging.getLogger("caterpillar").setLevel(logging.INFO)
