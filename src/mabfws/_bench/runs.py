"""One row for each run, and the CSV file that keeps the rows across interruptions."""

import csv
import fcntl
import io
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any, BinaryIO

from mabfws._errors import InputError, Status

INVALID = "invalid"  # the status of a run whose plan was rejected
STATUSES = (*Status, INVALID)


@dataclass(frozen=True, slots=True, kw_only=True)
class Run:
    configuration: str
    domain: str
    task: str
    status: str
    seconds: float | None = None  # the whole command's wall time, or what an external planner reports
    cpu_seconds: float | None = None
    peak_megabytes: float | None = None
    steps: float | None = None
    cost: float | None = None  # less is better: the negation of a metric that is maximized
    expanded: float | None = None
    generated: float | None = None
    messages: float | None = None
    bytes: float | None = None
    agents: float | None = None
    makespan: float | None = None
    time_limit: float | None = None
    settings: str = ""  # the flags or command that the configuration's name stood for
    note: str = ""

    @property
    def label(self) -> str:
        return f"{self.domain}/{self.task}"

    @property
    def solved(self) -> bool:
        return self.status == Status.SOLVED


_COLUMNS = [field.name for field in fields(Run)]
_NUMBERS = {field.name for field in fields(Run) if field.type is not str}


def is_figure(column: str, number: float) -> bool:
    return abs(number) < math.inf and (number >= 0 or column == "cost")


class RunLog:
    """Rows are only ever appended. Of several rows for one configuration and task, the last counts."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self._file = path, file
        self.latest: dict[tuple[str, str], Run] = {}
        file.seek(0)
        data = file.read()
        header = _line(_COLUMNS)
        if data.splitlines()[:1] != header.splitlines() and not header.startswith(data):
            raise InputError(f"{path}: not a file of this command's runs; choose another folder with --out")
        whole = data[: data.rfind(b"\n") + 1]  # a kill can leave half a row
        rows = csv.DictReader(io.StringIO(whole.decode(errors="replace"), newline=""))
        for row in rows:
            run = _parse(row, f"{path}:{rows.line_num}")
            self.latest[run.configuration, run.label] = run
        file.truncate(len(whole))
        if not whole:
            file.write(header)

    def add(self, run: Run) -> None:
        self._file.write(_line([_cell(value) for value in astuple(run)]))
        self.latest[run.configuration, run.label] = run


@contextmanager
def open_log(path: Path) -> Iterator[RunLog]:
    with path.open("a+b", buffering=0) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{path}: another benchmark is writing to it") from None
        yield RunLog(path, file)


def read_baseline(name: str, path: Path) -> list[Run]:
    """Results from elsewhere, as tab-separated values. Only their costs are used: their times are another machine's."""
    needed = ("domain", "task", "status", "cost")
    rows = csv.DictReader(path.read_text("utf-8-sig", errors="replace").splitlines(), delimiter="\t")
    if missing := [column for column in needed if column not in (rows.fieldnames or ())]:
        raise InputError(f"{path}:1: no column called {missing[0]!r}; a baseline has {', '.join(needed)}, between tabs")
    return [
        _parse({"configuration": name} | {column: row[column] or "" for column in needed}, f"{path}:{rows.line_num}")
        for row in rows
    ]


def _parse(row: Mapping[Any, Any], where: str) -> Run:
    if None in row or None in row.values():
        raise InputError(f"{where}: this row has the wrong number of columns")
    values = dict(row)
    for column in _NUMBERS & row.keys():
        try:
            values[column] = number = float(row[column]) if row[column] else None
        except ValueError:
            number = math.nan
        if number is not None and not is_figure(column, number):
            raise InputError(f"{where}: {column} must be a number, not {row[column]!r}")
    return Run(**values)


def _cell(value: str | float | None) -> str:
    if value is None:
        return ""
    return " ".join(value.splitlines()) if isinstance(value, str) else f"{value:.15g}"


def _line(cells: list[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode(errors="replace")
