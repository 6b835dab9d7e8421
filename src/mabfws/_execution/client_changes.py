"""The coordinator's queue of a client's changes. Agents vet each and pause for it, and it is then stored."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from mabfws._errors import InputError
from mabfws._execution.model import NO_FLEET
from mabfws._execution.rolling.clock import JobClock
from mabfws._execution.rolling.order_book import OrderBook
from mabfws._execution.rounds import Round
from mabfws._execution.statements import items_of, out_of_range, with_orders
from mabfws._execution.terms import check_terms, stamp_terms
from mabfws._fleet.model import ORDER
from mabfws._pddl.syntax import show
from mabfws._protocol.transport.mailbox import require
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_KEPT = 100  # ids of requests


@dataclass(frozen=True, slots=True)
class ChangeRequest:
    """A client's change. `answer` gets an error, or an empty text once the change is stored."""

    change: api.Change
    id: str
    answer: Callable[[str], None]


class ClientChanges:
    def __init__(
        self, record: api.Execution, round_: Round, book: OrderBook, job_clock: JobClock, save: Callable[[], None]
    ) -> None:
        self.requests: deque[ChangeRequest] = deque()
        self.record, self._round, self._book, self._job_clock, self._save = record, round_, book, job_clock, save
        self._unknown: set[int] = set()  # the items of the first request that no agent has yet understood

    def add(self, request: ChangeRequest) -> None:
        change = with_orders(request.change, None)
        items_of(change)
        if self.record.revision:
            self._check_terms(change)
        self.requests.append(replace(request, change=change))

    def _check_terms(self, change: api.Change) -> None:
        check_terms(change, self.record.rolls)
        if any(kind.startswith(ORDER) for kind in change.objects.values()) and not self.record.has_fleets:
            raise InputError(NO_FLEET)

    def answer_repeats(self) -> None:
        while self.requests and self.requests[0].id in self.record.requests:
            self.requests.popleft().answer("")

    def begin_next(self) -> None:
        self._unknown = set(range(len(items_of(self.requests[0].change))))
        self._vet(0)

    def _vet(self, active_index: int) -> None:
        self._round.begin("vetted", pb.Cue(vet=self.requests[0].change), active_index)

    def on_vetted(self, active_index: int, vetted: pb.Reply.Vetted) -> None:
        self._unknown.intersection_update(vetted.unknown)
        if self._unknown and active_index + 1 < self._round.agents:
            self._vet(active_index + 1)
            return
        change = self.requests[0].change
        if self._unknown:
            item = items_of(change)[min(self._unknown)]
            what = "is no public goal" if item in change.withdraw else "fits no agent's public names"
            self.requests.popleft().answer(f"'{show(item)}' {what}; nothing was changed")
            return
        try:
            self._check_terms(change)
        except InputError as error:
            self.requests.popleft().answer(str(error))
            return
        stamp_terms(change, self.record.rolls, self._job_clock.now)
        self._round.begin("paused", pb.Cue(pause=change))

    def on_paused(self, replies: list[pb.Reply.Paused]) -> None:
        """No step can now begin before the change counts, so it may be acknowledged."""
        facts, refused = self.requests[0].change.facts, [place for each in replies for place in each.refused]
        require(all(place < len(facts) for place in refused), "a fact that the change does not have")
        request = self.requests.popleft()
        if refused:
            self._round.begin("", pb.Cue(resume=True))
            request.answer(f"{out_of_range(facts[min(refused)])}; nothing was changed")
            return
        self.record.amendments.append(request.change)
        if self.record.rolls:
            self._book.accept(request.change)
        self.record.requests.extend(filter(None, [request.id]))
        del self.record.requests[:-_KEPT]
        self._save()
        request.answer("")
