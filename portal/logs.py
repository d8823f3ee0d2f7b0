"""Logs are JSON lines. They name requests and rows, and never quote what a user sent."""

import json
import logging
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime

from django.db import OperationalError

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            # Django's own lines quote the path, which may hold a one-time link.
            "message": record.msg if hasattr(record, "request") else record.getMessage(),
            "request_id": request_id.get(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            line["error"] = type(error).__name__
            # Any other error's text may quote a document.
            if isinstance(error, OperationalError | OSError):
                line["cause"] = str(error)
            line["traceback"] = "".join(traceback.format_tb(error.__traceback__))
        return json.dumps(line, ensure_ascii=False, default=str)
