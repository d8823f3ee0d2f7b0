"""Logs are JSON lines. They name requests and rows, and never quote what a user sent."""

import json
import logging
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime

from django.db import OperationalError

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def _message(record: logging.LogRecord) -> str:
    """Returns the record's text without the request's path, which may hold a one-time link."""
    if not hasattr(record, "request"):
        return record.getMessage()
    status = getattr(record, "status_code", None)
    return f"Answered with {status}" if record.msg == "%s: %s" else str(record.msg)


class JsonFormatter(logging.Formatter):
    """Writes each record as one line of JSON, with the ID of its request."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": _message(record),
            "request_id": request_id.get() or getattr(getattr(record, "request", None), "id", None),
            **getattr(record, "facts", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            line["error"] = type(error).__name__
            # Any other error's text may quote a document.
            if isinstance(error, OperationalError | OSError):
                line["cause"] = str(error)
            line["traceback"] = "".join(traceback.format_tb(error.__traceback__))
        return json.dumps(line, ensure_ascii=False, default=str)
