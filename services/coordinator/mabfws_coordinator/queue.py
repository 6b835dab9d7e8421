"""The unfinished jobs: who watches each, and whose turn it is."""

import asyncio
import time
from collections import Counter, deque
from dataclasses import dataclass, field
from itertools import count

from mabfws._service.guard import Refusal
from mabfws.v1 import coordinator_pb2
from mabfws_coordinator.base_attempt import BaseAttempt
from mabfws_coordinator.failed_attempts import FailedAttempts
from mabfws_coordinator.joining import Joining
from mabfws_coordinator.limits import Limits
from mabfws_coordinator.record import Record

_BACKLOG_BYTES = 128 << 10


class Watcher:
    """A slow reader misses old news, and never the latest."""

    def __init__(self) -> None:
        self._news: deque[tuple[coordinator_pb2.Job, int]] = deque()
        self._bytes = 0
        self._has_news = asyncio.Event()

    def tell(self, job: coordinator_pb2.Job, size: int) -> None:
        while self._news and self._bytes + size > _BACKLOG_BYTES:
            self._bytes -= self._news.popleft()[1]
        self._news.append((job, size))
        self._bytes += size
        self._has_news.set()

    async def next(self) -> coordinator_pb2.Job:
        await self._has_news.wait()
        job, size = self._news.popleft()
        self._bytes -= size
        if not self._news:
            self._has_news.clear()
        return job


@dataclass(eq=False, slots=True)
class Entry:
    record: Record
    queued_at: float = field(default_factory=time.monotonic)
    not_before: float = 0
    short_since: float | None = None  # when the agents that it needs were first missed
    attempt: BaseAttempt | None = None
    failed_attempts: FailedAttempts = field(default_factory=FailedAttempts)
    quitters: set[str] = field(default_factory=set)  # agents that cannot go on carrying it out
    joining: Joining = field(default_factory=Joining)
    cancelled: bool = False
    watchers: set[Watcher] = field(default_factory=set)
    finished: asyncio.Event = field(default_factory=asyncio.Event)

    def publish(self) -> None:
        if self.watchers:
            snapshot = coordinator_pb2.Job()
            snapshot.CopyFrom(self.record.job)
            size = snapshot.ByteSize()
            for watcher in self.watchers:
                watcher.tell(snapshot, size)


class Queue:
    def __init__(self, limits: Limits) -> None:
        self.entries: dict[str, Entry] = {}  # by job, in order of acceptance
        self._limits = limits
        self._last_turn: dict[str, int] = {}  # by client
        self._turns = count(1)

    def count(self, running: bool) -> int:
        return sum((entry.attempt is not None) == running for entry in self.entries.values())

    def check_room(self, client: str) -> None:
        waiting = [entry.record.client for entry in self.entries.values() if entry.attempt is None]
        if len(waiting) >= self._limits.max_queue:
            raise Refusal("queue", f"the queue is full, at --max-queue {self._limits.max_queue}; try again later")
        if (own := waiting.count(client)) >= self._limits.max_client_queue:
            raise Refusal("queue", f"you have {own} jobs waiting, the most under --max-client-queue; try again later")

    def in_turn(self) -> list[Entry]:
        """Those that wait: each client's oldest, from the client that has gone longest without a turn; and so on."""
        before = Counter[str]()

        def place(entry: Entry) -> tuple[int, int]:
            client = entry.record.client
            before[client] += 1
            return before[client], self._last_turn.get(client, 0)

        return sorted((entry for entry in self.entries.values() if entry.attempt is None), key=place)

    def note_turn(self, entry: Entry) -> None:
        self._last_turn[entry.record.client] = next(self._turns)
