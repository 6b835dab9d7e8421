"""Structured logs: one JSON object a line, on standard error.

The text of an exception can quote a model, so only its type and its place in the code are ever written. Where
the system or SQLite gives a numbered cause, that is added in fixed words.
"""

import json
import logging
import os
import sqlite3
import traceback
from datetime import UTC, datetime
from pathlib import Path

_logger = logging.getLogger("mabfws")
_STORAGE_FAULTS = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk cannot be read or written, or is full",
    sqlite3.SQLITE_READONLY: "the state folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "a file in the state folder cannot be opened",
    sqlite3.SQLITE_CORRUPT: "the database is damaged; restore a backup",
    sqlite3.SQLITE_BUSY: "another process is writing to the database",
}


def cause_of(error: BaseException) -> str:
    if isinstance(error, sqlite3.Error) and (code := getattr(error, "sqlite_errorcode", 0)):
        return _STORAGE_FAULTS.get(code & 0xFF, error.sqlite_errorname)
    return os.strerror(error.errno) if isinstance(error, OSError) and isinstance(error.errno, int) else ""


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
        }
        if record.name == _logger.name:
            line |= {"event": record.msg, **getattr(record, "fields", {})}
        else:  # Others' messages are not ours to vouch for: asyncio's, for one, quote exceptions.
            line |= {"event": "library", "logger": record.name, "at": f"{record.filename}:{record.lineno}"}
        if record.exc_info and (error := record.exc_info[1]):
            frames = traceback.extract_tb(error.__traceback__)
            line["error"] = type(error).__name__
            if cause := cause_of(error):
                line["cause"] = cause
            line["trace"] = [f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames]
        return json.dumps(line, default=str)


def start(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Json())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    _logger.setLevel(level.upper())


def debug(event: str, **fields: object) -> None:
    _logger.debug(event, extra={"fields": fields})


def info(event: str, **fields: object) -> None:
    _logger.info(event, extra={"fields": fields})


def warning(event: str, **fields: object) -> None:
    _logger.warning(event, extra={"fields": fields})


def error(event: str, cause: BaseException, **fields: object) -> None:
    _logger.error(event, exc_info=cause, extra={"fields": fields})
