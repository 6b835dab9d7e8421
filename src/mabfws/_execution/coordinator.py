"""The coordinator of a job that is being carried out, for as long as the same agents stay connected.

It sees positions and counts. It starts each revision, runs its plannings, and decides which revision counts.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mabfws._errors import Status
from mabfws._execution.replan_options import options_for
from mabfws._execution.statements import items_of, out_of_range
from mabfws._options import SHARES, Options
from mabfws._pddl.syntax import show
from mabfws._privacy.clauses import CLAUSES
from mabfws._privacy.policy import COORDINATOR
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.faults import outcome_of, take_mail
from mabfws._protocol.control.outcome import LOST, Outcome
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb
from mabfws.v1 import peer_pb2

SOME_NOT_REACHED = "some goals were not reached"
_IDLE_SECONDS = 0.04
_SECONDS_UNPROBED = 0.3  # a few more steps are mostly found by then, and sooner without waves of probes
_MAX_PLANNINGS = 50  # in one revision
_KEPT = 100  # repairs, and ids of requests
_LIMITS = (Status.TIME_LIMIT, Status.MEMORY_LIMIT)
_DEAD_ENDS = (Status.UNSOLVABLE, Status.EXHAUSTED, *_LIMITS)


@dataclass(frozen=True, slots=True)
class ChangeRequest:
    """A client's change. `answer` gets an error, or an empty text once the change is stored."""

    change: api.Change
    id: str
    answer: Callable[[str], None]


class ExecutionCoordinator:
    def __init__(
        self,
        record: api.Execution,
        options: Options,
        active: Sequence[int],
        clock: Callable[[], float],
        save: Callable[[api.Execution.Repair | None], None],
    ) -> None:
        """It keeps `record` up to date. `save` stores that durably, and gets the planning that led to it, if any."""
        self.mailbox = Mailbox(COORDINATOR, len(active), envelope=pb.Letter)
        self.record, self.active = record, active
        self.outcome: Outcome | None = None  # its culprit is an active index
        self.must_reconnect = False  # an agent has left, and the others are to go on without it
        self.left_out: list[str] = []  # of the client's goals
        self.requests: deque[ChangeRequest] = deque()
        self.planner: Coordinator | None = None
        self._options, self._clock, self._save = options, clock, save
        self._awaited = ""  # the kind of reply
        self._replies: dict[int, Any] = {}
        self._unknown: set[int] = set()  # the items of the first request that no agent has yet understood
        self._stage = self._first_stage = self._amendments = 0
        self._repair = api.Execution.Repair()
        self._staying = len(active)
        self._planned: Outcome | None = None
        self._began = self._deadline = self._idle_since = math.inf
        self._must_repair = False
        self._quiet: float = 0
        self._revise()

    @property
    def interval(self) -> float:
        return self.planner.interval if self.planner else _IDLE_SECONDS

    @property
    def is_revising(self) -> bool:
        return self._awaited in ("need", "stored")

    def tick(self) -> None:
        if self.planner and not self.outcome:
            if self._clock() >= self._deadline:
                self._deadline = math.inf
                self.planner.stop(Status.TIME_LIMIT)
            self._quiet -= self.planner.interval
            if self._quiet < 0:
                self.planner.tick()
            self._follow_planner()
        self._start_due_round()

    def receive(self, sender: int, data: bytes) -> None:
        if fault := take_mail(self.mailbox, sender, data, self._handle):
            self._end(fault)

    def amend(self, request: ChangeRequest) -> None:
        """Raises `InputError` for a change that cannot be read."""
        items_of(request.change)
        self.requests.append(request)
        self._start_due_round()

    def stop(self, status: Status, culprit: int | None = None) -> None:
        reason = LOST if status is Status.FAILED else "cancelled" if status is Status.CANCELLED else ""
        self._end(Outcome(status, reason=reason, culprit=culprit))

    def fail(self, reason: str) -> None:
        self._end(Outcome(Status.FAILED, reason=reason))

    def _end(self, outcome: Outcome) -> None:
        if not self.outcome:
            self.outcome = replace(
                outcome, share=self.record.share or SHARES[0], disclosed=tuple(self.record.disclosed)
            )
            self.mailbox.send_to_all(stop=peer_pb2.Stop(status=outcome.status))

    def _cue(self, awaited: str, cue: pb.Cue) -> None:
        self._awaited, self._replies = awaited, {}
        self.mailbox.send_to_all(cue=cue)

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        if self.outcome or self.must_reconnect:
            return True
        if kind == "fault":
            require(body.culprit < self.mailbox.agents, "an agent that does not exist")
            self._end(outcome_of(body))
        elif kind == "nested":
            if self.planner and body.stage == self._stage:
                self.planner.receive(sender, body.envelope)
                self._follow_planner()
        else:
            require(kind == "reply" and (what := body.WhichOneof("reply")), "not for us")
            self._on_reply(sender, what, getattr(body, what))
        return True

    def _on_reply(self, sender: int, kind: str, body: Any) -> None:
        if kind == "headway":
            headway = self.record.agents[self.active[sender]].headway
            is_news = body.owes != headway.owes  # which must be known if this agent is lost
            headway.CopyFrom(body)
            if is_news:
                self._save(None)
        elif kind == "stored" and body.stage < self._stage:
            return
        else:
            require(kind == self._awaited and sender not in self._replies, "a reply that nobody asked for")
            self._replies[sender] = body
            if kind == "stored" and body.is_void:
                self._plan(api.WAY_MEND)
            elif kind == "vetted":
                self._on_vetted(sender, body)
            elif len(self._replies) == self.mailbox.agents:
                self._awaited = ""
                replies = [self._replies[active_index] for active_index in range(self.mailbox.agents)]
                if kind == "need":
                    self._on_need(replies)
                elif kind == "stored":
                    self._on_stored(replies)
                elif kind == "paused":
                    self._on_paused(replies)
                else:
                    self._on_closed(replies)
        self._start_due_round()

    def _start_due_round(self) -> None:
        """Between rounds, start whichever is due."""
        if self._awaited or self.outcome or self.must_reconnect:
            return
        headways = [self.record.agents[index].headway for index in self.active]
        current = [each for each in headways if each.revision == self.record.revision]
        while self.requests and self.requests[0].id in self.record.requests:
            self.requests.popleft().answer("")
        if self.record.amendments or any(each.wants_revision for each in current):
            self._revise(any(each.wants_more for each in current) or any(each.goals for each in self.record.amendments))
        elif self.requests:
            self._unknown = set(range(len(items_of(self.requests[0].change))))
            self._vet(0)
        elif len(current) == len(headways) and not any(each.left for each in current):
            self._idle_since = min(self._idle_since, self._clock())
            if self.record.is_cut_short and self._staying:
                self._must_repair = True
                self._revise()
            elif not self._staying or self._clock() >= self._idle_since + self.record.linger:
                self._cue("closed", pb.Cue(close=True))

    def _revise(self, for_more_steps: bool = False) -> None:
        record = self.record
        self._began, self._idle_since, self._first_stage = self._clock(), math.inf, self._stage
        self._amendments = len(record.amendments)
        revise = pb.Cue.Revise(
            revision=record.revision + 1, seats=self.active, amendments=record.amendments, is_partial=record.is_partial
        )
        if for_more_steps:
            revise.plan.CopyFrom(self._begin_planning(api.WAY_APPEND))
        self._cue("stored" if for_more_steps else "need", pb.Cue(revise=revise))

    def _on_need(self, needs: list["api.Way"]) -> None:
        require(max(needs) <= api.WAY_MEND, "a need that does not exist")
        way = api.WAY_MEND if self._must_repair else max(needs)
        self._plan(way if self.record.revision else api.WAY_FIRST)

    def _plan(self, way: "api.Way") -> None:
        if self._stage >= self._first_stage + _MAX_PLANNINGS or (way == api.WAY_MEND and not self.record.revision):
            self._end(Outcome(Status.FAILED, reason="an agent's model does not do what it did while they planned"))
        else:
            self._cue("stored", pb.Cue(plan=self._begin_planning(way)))

    @property
    def _is_modest(self) -> bool:
        """Steps do not wait for a long search again. It is made once more when they are done."""
        return self._repair.way == api.WAY_MEND and self.record.is_hard and not self._must_repair

    def _begin_planning(self, way: "api.Way") -> pb.Cue.Plan:
        self._stage += 1
        self._repair = api.Execution.Repair(revision=self.record.revision + 1, way=way)
        options = options_for(way, self._options)
        self.planner, self._planned = (
            Coordinator(self.mailbox.agents, options, may_overlap=False) if way else None,
            None,
        )
        self._quiet = _SECONDS_UNPROBED if way == api.WAY_APPEND else 0
        self._deadline = self._clock() + (options.time_limit or math.inf)
        return pb.Cue.Plan(stage=self._stage, way=way, is_modest=self._is_modest)

    def _follow_planner(self) -> None:
        assert self.planner
        planner = self.planner
        for to, envelope in planner.mailbox.take_outbox():
            self.mailbox.send(to, nested=pb.Nested(stage=self._stage, envelope=envelope))
        if not (outcome := planner.outcome):
            return
        self.planner, self._planned, record = None, outcome, self.record
        record.share = max(record.share or SHARES[0], outcome.share, key=SHARES.index)
        disclosed = {*record.disclosed, *outcome.disclosed}
        record.disclosed[:] = [clause.name for clause in CLAUSES if clause.name in disclosed]
        if self._repair.way == api.WAY_APPEND and outcome.status in _DEAD_ENDS:
            self._plan(api.WAY_MEND)
        elif not outcome.status.has_plan:
            self._end(outcome)

    def _on_stored(self, replies: list[pb.Reply.Stored]) -> None:
        record, repair, planned = self.record, self._repair, self._planned
        record.revision, record.is_partial = repair.revision, any(each.is_partial for each in replies)
        del record.amendments[: self._amendments]
        staying = {index for index, each in zip(self.active, replies, strict=True) if not each.leaves}
        self._staying = len(staying)
        for index, party in enumerate(record.agents):  # the last to leave stay to end the job
            party.is_out = index not in (staying or self.active)
        if planned:
            repair.steps, repair.is_afresh = sum(each.steps for each in replies), planned.repaired is False
            repair.seconds = self._clock() - self._began
            if self._is_modest:
                record.is_cut_short = record.is_partial
            elif repair.way != api.WAY_APPEND:
                record.is_hard = planned.settled_at is not None
                record.is_cut_short = bool(repair.steps) and planned.settled_at in _LIMITS
            if repair.way == api.WAY_FIRST:
                record.first.CopyFrom(repair)
            else:
                record.repairs += 1
                record.latest.append(repair)
                del record.latest[:-_KEPT]
        self._must_repair = False
        self._save(repair if planned else None)
        self.must_reconnect = 0 < len(staying) < len(self.active)
        if self.must_reconnect:
            return
        if any(each.has_news for each in replies):
            self._revise()
        else:
            self._cue("", pb.Cue(go=pb.Cue.Go(revision=record.revision, is_partial=record.is_partial)))

    def _vet(self, active_index: int) -> None:
        self._awaited, self._replies = "vetted", dict.fromkeys(set(range(self.mailbox.agents)) - {active_index})
        self.mailbox.send(active_index, cue=pb.Cue(vet=self.requests[0].change))

    def _on_vetted(self, active_index: int, vetted: pb.Reply.Vetted) -> None:
        self._unknown.intersection_update(vetted.unknown)
        if self._unknown and active_index + 1 < self.mailbox.agents:
            self._vet(active_index + 1)
            return
        self._awaited, change = "", self.requests[0].change
        if self._unknown:
            item = items_of(change)[min(self._unknown)]
            what = "is no public goal" if item in change.withdraw else "fits no agent's public names"
            self.requests.popleft().answer(f"'{show(item)}' {what}; nothing was changed")
        else:
            self._cue("paused", pb.Cue(pause=change))

    def _on_paused(self, replies: list[pb.Reply.Paused]) -> None:
        """No step can now begin before the change counts, so it may be acknowledged."""
        facts, refused = self.requests[0].change.facts, [place for each in replies for place in each.refused]
        require(all(place < len(facts) for place in refused), "a fact that the change does not have")
        request = self.requests.popleft()
        if refused:
            self._cue("", pb.Cue(resume=True))
            request.answer(f"{out_of_range(facts[min(refused)])}; nothing was changed")
            return
        self.record.amendments.append(request.change)
        self.record.requests.extend(filter(None, [request.id]))
        del self.record.requests[:-_KEPT]
        self._save(None)
        request.answer("")

    def _on_closed(self, replies: list[pb.Reply.Closed]) -> None:
        if self.requests or any(each.wants_revision for each in replies):
            self._revise()
            return
        self.left_out = sorted({goal for each in replies for goal in each.left_out})
        gone = (party for index, party in enumerate(self.record.agents) if index not in self.active)
        is_partial = any(each.is_partial for each in replies) or any(party.headway.owes for party in gone)
        self._end(Outcome(Status.PARTIAL, reason=SOME_NOT_REACHED) if is_partial else Outcome(Status.SOLVED))
