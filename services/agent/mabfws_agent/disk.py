"""Whether the agent can write. A full disk passes, so it must end no job: the agent is absent while it lasts."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager

WRITE_ERRORS = (sqlite3.OperationalError, OSError)


class Disk:
    def __init__(self) -> None:
        self.fault: Exception | None = None
        self.on_fault: Callable[[], object] = lambda: None  # called on the thread that wrote

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except WRITE_ERRORS as error:
            self.fault = error
            self.on_fault()
            raise
