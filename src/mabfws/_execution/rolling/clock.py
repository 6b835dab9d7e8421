"""A job's clock, which the coordinator keeps and agents follow. It begins with the first plan."""

from collections.abc import Callable, Sequence

from mabfws._errors import InputError
from mabfws._execution.terms import check_time
from mabfws._protocol.transport.mailbox import Mailbox
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_SECONDS = 0.2  # between two readings that agents are told


class JobClock:
    def __init__(self, record: api.Execution.Clock, mailbox: Mailbox, date: Callable[[], float]) -> None:
        self.record, self._mailbox, self._date = record, mailbox, date
        self._told_at = self._asked = 0.0
        self._answers: list[Callable[[str], None]] = []
        self._last_wave: tuple[int, int] | None = None

    @property
    def now(self) -> float:
        record = self.record
        if not record.is_driven:
            record.now = max(record.now, (self._date() - record.began) / (record.unit or 1))
        return record.now

    def begin(self) -> None:
        self.record.began = self._date() - self.record.now * (self.record.unit or 1)
        self.tell()

    def tell_start(self) -> None:
        self._mailbox.send_to_all(cue=pb.Cue(clock=pb.Cue.Clock(now=self.record.now)))

    def tick(self) -> None:
        if not self.record.is_driven and abs(self._date() - self._told_at) >= _SECONDS:
            self.tell()

    def tell(self) -> None:
        self._told_at, rate = self._date(), 0 if self.record.is_driven else 1 / (self.record.unit or 1)
        self._mailbox.send_to_all(cue=pb.Cue(clock=pb.Cue.Clock(now=self.now, rate=rate)))

    def set(self, now: float, answer: Callable[[str], None]) -> None:
        if not self.record.is_driven:
            raise InputError("this job is on the real clock; submit it with --drive-clock to set that")
        check_time(now, "the time")
        if now < self.record.now:
            raise InputError(f"the job's clock is at {self.record.now:g} already, and cannot go back")
        self.record.now, self._last_wave = now, None
        self._answers.append(answer)

    def answer(self, error: str) -> None:
        while self._answers:
            self._answers.pop(0)(error)

    @property
    def is_asked(self) -> bool:
        return bool(self._answers)

    def question(self) -> pb.Cue:
        self._asked = self.record.now
        return pb.Cue(clock=pb.Cue.Clock(now=self._asked, asks=True))

    def take(self, wave: Sequence[pb.Reply.Clocked], revision: int) -> None:
        """Agents have done all that they can once two waves in a row count the same notices, all of them taken."""
        sent, taken = sum(each.sent for each in wave), sum(each.taken for each in wave)
        this = (sent, revision) if sent == taken and self._asked == self.record.now else None
        is_quiet, self._last_wave = this is not None and this == self._last_wave, this
        if is_quiet:
            self.answer("")
