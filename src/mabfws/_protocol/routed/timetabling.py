"""How agents give their routes times together, telling only when they hold public locks and hand orders over.

It goes in rounds. Without locks, all go on at once for as long as they have their orders. With locks, they take turns,
and each goes on only for a short stretch of time, so that a lock goes roughly to whoever gets there first.
"""

import math
from collections.abc import Sequence

from mabfws._protocol.routed.survey import Surveyed
from mabfws._protocol.transport.mailbox import Mailbox, require, sent_by
from mabfws._timetable.estimates import Lesson
from mabfws._timetable.journey import Entry
from mabfws._timetable.phases import Event
from mabfws._timetable.routing import Routing
from mabfws._timetable.timetable import Timetable
from mabfws.v1 import peer_pb2 as pb

_STRETCHES = 40  # in a plan that is as long as the last
_BITS = 3  # of a time that are told where there is no last plan, so that stretches grow with it
_LATEST = 1 << 62
_TIMES_ITS_WAY = 3  # an order with a deadline is wanted so long before it


class Timetabling:
    def __init__(
        self, mailbox: Mailbox, surveyed: Surveyed, routing: Routing, sequences: Sequence[Sequence[int]], leg: int
    ) -> None:
        self.timetable = Timetable(routing.services, routing.travels, sequences, routing.estimates.leads)
        self.is_over = self.has_failed = False
        self.lesson = Lesson(self.timetable, {}, [])
        self.end = 0  # of all steps, if the objective counts time; otherwise of those that were told
        self._mailbox, self._surveyed, self._leg = mailbox, surveyed, leg
        self._horizon, self._phases = routing.estimates.horizon, routing.estimates.phases
        self._counts_time, self._is_timed = surveyed.objective.per_tick > 0, surveyed.time_weight is not None
        if self._phases and not self._is_timed:
            self.timetable.handed.update(self._phases.of)
        self._locks = {lock: number for number, lock in enumerate(surveyed.locks)}
        self._round, self._until = 0, 0 if surveyed.locks else math.inf
        self._heard: list[pb.Holds] = []  # in this round
        self._has_sent = self._lacks_room = False
        self._deadlocks = 0

    def begin(self, lacks_room: bool) -> None:
        self._lacks_room = lacks_room
        if self._surveyed.is_coupled or self._counts_time:
            self._take_turn()
            return
        if not lacks_room:
            self.timetable.advance(math.inf)
        self.is_over, self.has_failed = True, self.is_at_fault

    @property
    def is_at_fault(self) -> bool:
        return self._lacks_room or self.timetable.stranded is not None

    def _take_turn(self) -> None:
        earlier = (self._mailbox.me - self._round) % self._mailbox.agents if self._locks else 0
        if self._has_sent or len(self._heard) < earlier:
            return
        timetable, self._has_sent = self.timetable, True
        holds = pb.Holds(leg=self._leg, round=self._round)
        entries = [] if self._lacks_room else timetable.advance(self._until)
        for entry in sorted(entries, key=lambda each: each.begins) if self._is_timed else ():
            self._tell(entry, holds)
        if self._phases and not self._round:
            holds.events.extend(2 * each.handover + each.puts_down for each in self._phases.events(timetable.sequences))
        holds.has_failed, holds.is_done = self.is_at_fault, timetable.is_done
        holds.end = timetable.end * (timetable.is_done and self._counts_time)
        if (time := timetable.next_time) is not None:
            holds.next = self._rounded(time) if self._locks else 0
        self._mailbox.send_to_all(holds=holds)

    def _tell(self, entry: Entry, holds: pb.Holds) -> None:
        requests = self.timetable.services.requests
        if entry.operation.lock in self._locks:
            assert entry.operation.lock
            holds.locks.append(self._locks[entry.operation.lock])
            holds.begins.append(entry.begins)
            holds.ends.append(entry.ends)
        if entry.gives is not None and requests[entry.gives].after:
            holds.handed.append(entry.gives)
            holds.handed_at.append(entry.ends)
        if entry.takes is not None and requests[entry.takes].before:
            holds.wanted.append(entry.takes - 1)
            holds.wanted_by.append(min(entry.begins, self._rounded(max(min(self._deadlines(entry.takes)), 0))))

    def _stretch(self, time: int) -> int:
        return max(self._horizon // _STRETCHES if self._horizon else 1 << max(time.bit_length() - _BITS, 0), 1)

    def _rounded(self, time: int) -> int:
        return time - time % self._stretch(time)

    def _deadlines(self, request: int) -> list[int]:
        handlings, lasts = self.timetable.direct_service(request)
        return [_LATEST, *(each.latest - _TIMES_ITS_WAY * lasts for last in handlings for each in last.deadlines)]

    def take_due(self, told: dict[tuple[int, int], pb.Holds]) -> bool:
        """It takes them out of those by round and sender. Return whether it is over."""
        while not self.is_over:
            sender = (self._round + len(self._heard)) % self._mailbox.agents
            if not (holds := told.pop((self._round, sender), None)):
                return False
            with sent_by(sender):
                self._note(sender, holds)
            self._heard.append(holds)
            if len(self._heard) == self._mailbox.agents:
                self._end_round(self._heard)
            if not self.is_over:
                self._take_turn()
        return True

    def _note(self, sender: int, holds: pb.Holds) -> None:
        times = [*holds.ends, *holds.handed_at, *holds.wanted_by, holds.end, holds.next]
        pairs = (holds.locks, holds.begins), (holds.locks, holds.ends), (holds.handed, holds.handed_at)
        require(all(len(a) == len(b) for a, b in (*pairs, (holds.wanted, holds.wanted_by))), "a hold without a time")
        requests, size = self.timetable.services.requests, self._surveyed.pooled
        require(all(each < size and requests[each].after for each in (*holds.handed, *holds.wanted)), "other requests")
        require(all(lock < len(self._locks) for lock in holds.locks) and max(times) < _LATEST, "a hold that cannot be")
        if self._phases and not self._round:
            self.lesson.events.append([Event(each // 2, each % 2 == 1) for each in holds.events])
            require(self._phases.allow(self.lesson.events[-1]), "hand-overs in an order that cannot be")
        self.end = max([self.end, holds.end, *holds.ends, *holds.handed_at])
        self.lesson.wanted.update(zip(holds.wanted, holds.wanted_by, strict=True))
        if sender == self._mailbox.me:
            return
        self.timetable.handed.update(zip(holds.handed, holds.handed_at, strict=True))
        for number, begins, ends in zip(holds.locks, holds.begins, holds.ends, strict=True):
            lock = self._surveyed.locks[number]
            is_free = begins <= ends and self.timetable.calendar.free_from(lock, begins, ends - begins) == begins
            require(is_free, "a lock that is held already")
            self.timetable.calendar.hold(lock, begins, ends)

    def _end_round(self, told: Sequence[pb.Holds]) -> None:
        self.has_failed = any(each.has_failed for each in told)
        self.is_over = self.has_failed or all(each.is_done for each in told)
        if self._phases and not (self._round or self.has_failed):
            halves = {each for holds in told for each in holds.events}
            require(all(each ^ 1 in halves for each in halves), "half of a hand-over")
        self._round, self._heard, self._has_sent = self._round + 1, [], False
        times = [each.next for each in told if each.HasField("next")]
        if not (times or self.is_over or any(each.handed for each in told)):
            self._deadlocks += 1
            require(self._deadlocks <= self._surveyed.pooled, "an order that is never handed over")
            self.timetable.break_deadlock()
        if times and self._locks:
            self._until = max(self._until, min(times) + self._stretch(min(times)))
