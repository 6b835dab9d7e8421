"""The coordinator of a job that is being carried out, for as long as the same agents stay connected.

It sees positions and counts. It starts each revision, runs its plannings, and decides which revision counts.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from mabfws._errors import InputError, Status
from mabfws._execution.client_changes import ChangeRequest, ClientChanges
from mabfws._execution.models import NEEDS_ROUTING
from mabfws._execution.replan_options import options_for
from mabfws._execution.rolling.clock import JobClock
from mabfws._execution.rolling.control import PlacementControl
from mabfws._execution.rolling.order_book import OrderBook
from mabfws._execution.rounds import Round
from mabfws._options import SHARES, Options
from mabfws._privacy.policy import COORDINATOR
from mabfws._privacy.routing_clauses import EVERY_CLAUSE
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.faults import outcome_of, take_mail
from mabfws._protocol.control.outcome import LOST, Outcome
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb
from mabfws.v1 import peer_pb2

SOME_NOT_REACHED = "some goals were not reached"
_NO_CLOCK = "only a job with a rolling plan has a clock"
_NOT_ROUTED = "no routes were found for all the goals; with --best-effort, the others are carried out"
_IDLE_SECONDS = 0.04
_SECONDS_UNPROBED = 0.3  # a few more steps are mostly found by then, and sooner without waves of probes
_MAX_PLANNINGS = 50  # in one revision
_STEPS_BETWEEN_TRADES, _SECONDS_BETWEEN_TRADES = 24, 5
_LONG_REVISION_SECONDS, _REST = 0.25, 9  # steps wait for agents that are busy, so trades then get a tenth of the time
_KEPT = 100  # repairs
_LIMITS = (Status.TIME_LIMIT, Status.MEMORY_LIMIT)
_DEAD_ENDS = (Status.UNSOLVABLE, Status.EXHAUSTED, *_LIMITS)


class ExecutionCoordinator:
    def __init__(
        self,
        record: api.Execution,
        options: Options,
        active: Sequence[int],
        clock: Callable[[], float],
        save: Callable[[api.Execution.Repair | None], None],
        date: Callable[[], float] = lambda: 0,
    ) -> None:
        """It keeps `record` up to date. `save` stores that durably, and gets the planning that led to it, if any.

        `clock` and `date` count seconds, the second since 1970. Those of the `active` that are out are to join.
        """
        self.mailbox = Mailbox(COORDINATOR, len(active), envelope=pb.Letter)
        self.record, self.active = record, active
        self.outcome: Outcome | None = None  # its culprit is an active index
        self.must_reconnect = False  # an agent has left, and the others are to go on without it
        self.left_out: list[str] = []  # of the client's goals
        self.planner: Coordinator | None = None
        self._options, self._clock, self._save = options, clock, save
        self._round = Round(self.mailbox)
        self._stage = self._first_stage = self._amendments = 0
        self._repair = api.Execution.Repair()
        self._staying = len(active)
        self._planned: Outcome | None = None
        self._began = self._deadline = self._idle_since = math.inf
        self._must_repair = False
        self._quiet: float = 0
        self.placer: PlacementControl | None = None
        self.job_clock = JobClock(record.clock, self.mailbox, date)
        self._book = OrderBook(record)
        self._changes = ClientChanges(record, self._round, self._book, self.job_clock, lambda: save(None))
        self.requests = self._changes.requests
        self._offers: dict[int, pb.Reply.Rolls] = {}
        self._is_counted = self._must_reconnect_soon = False  # the first: whether the revision counts as a repair
        self._has_searched = self._has_placed = False  # since the last change; in the last revision
        self._traded_at, self._traded_after = clock(), 0  # the second counts steps
        self._rest = 0.0  # seconds without trades
        self._revise()

    @property
    def interval(self) -> float:
        return self.planner.interval if self.planner else _IDLE_SECONDS

    @property
    def is_revising(self) -> bool:
        return self._round.awaited in ("need", "stored")

    def move_to(self, copy: api.Execution) -> None:
        """From now on it keeps this copy of its record up to date."""
        self.record = self._changes.record = copy
        self.job_clock.record = copy.clock
        self._book.move_to(copy)

    def tick(self) -> None:
        if self.planner and not self.outcome:
            if self._clock() >= self._deadline:
                self._deadline = math.inf
                self.planner.stop(Status.TIME_LIMIT)
            self._quiet -= self.planner.interval
            if self._quiet < 0:
                self.planner.tick()
            self._follow_planner()
        if self.record.rolls and not self.outcome:
            self.job_clock.tick()
        self._start_due_round()

    def receive(self, sender: int, data: bytes) -> None:
        if fault := take_mail(self.mailbox, sender, data, self._handle):
            self._end(fault)

    def amend(self, request: ChangeRequest) -> None:
        """Raises `InputError` for a change that cannot be read."""
        self._changes.add(request)
        self._hurry()

    def set_clock(self, now: float, answer: Callable[[str], None]) -> None:
        """Raises `InputError`. It answers once the agents have done all that they can."""
        if self.record.revision and not self.record.rolls:
            raise InputError(_NO_CLOCK)
        self.job_clock.set(now, answer)
        self._start_due_round()

    def reconnect(self) -> None:
        """Between rounds, so that another agent can join."""
        self._must_reconnect_soon = True
        self._hurry()

    def _hurry(self) -> None:
        if self.placer and self.record.revision:
            self.placer.is_hurried = True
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
            elif self.placer and body.stage == self._stage:
                self.placer.receive(sender, body.envelope)
                self._pass_on(self.placer.mailbox)
                if self.placer.outcome:
                    self._end(self.placer.outcome)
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
            if body.wants_revision and body.revision == self.record.revision and not self._is_counted:
                self._hurry()
        elif kind == "orders":
            self._book.take(sender, body)
        elif kind == "rolls":
            self._offers[sender] = body
        elif kind == "stored" and body.stage < self._stage:
            return
        else:
            replies = self._round.take(sender, kind, body)
            if kind == "stored" and body.is_void:
                self._on_void()
            elif kind == "vetted":
                self._changes.on_vetted(sender, body)
            elif replies:
                if kind == "need":
                    self._on_need(replies)
                elif kind == "stored":
                    self._on_stored(replies)
                elif kind == "paused":
                    self._changes.on_paused(replies)
                elif kind == "clocked":
                    self.job_clock.take(replies, self.record.revision)
                else:
                    self._on_closed(replies)
        self._start_due_round()

    def _start_due_round(self) -> None:
        """Between rounds, start whichever is due."""
        if self._round.awaited or self.outcome or self.must_reconnect:
            return
        headways = [self.record.agents[index].headway for index in self.active]
        current = [each for each in headways if each.revision == self.record.revision]
        self._changes.answer_repeats()
        is_current = len(current) == len(headways)
        if self.record.amendments or any(each.wants_revision for each in current):
            self._has_searched = False
            self._revise(any(each.wants_more for each in current) or any(each.goals for each in self.record.amendments))
        elif self.requests:
            self._changes.begin_next()
        elif self._must_reconnect_soon:
            self.must_reconnect = True
        elif is_current and self._are_trades_due(current):
            self._revise(trades=True)
        elif is_current and not any(each.left for each in current):
            self._when_idle(any(each.wants_search for each in current))
        elif is_current:
            self._idle_since = math.inf
        if self.record.rolls and not self._round.awaited and not self.must_reconnect and self.job_clock.is_asked:
            self._round.begin("clocked", self.job_clock.question())

    def _are_trades_due(self, headways: Sequence[api.Headway]) -> bool:
        steps = sum(each.done for each in headways) - self._traded_after
        is_long = (
            steps and not self.record.clock.is_driven and self._clock() > self._traded_at + _SECONDS_BETWEEN_TRADES
        )
        is_due = self._has_placed or is_long or steps >= _STEPS_BETWEEN_TRADES or any(e.is_delayed for e in headways)
        is_rested = self.record.clock.is_driven or self._clock() >= self._traded_at + self._rest
        return bool(is_due) and is_rested and any(each.may_trade for each in headways)

    def _when_idle(self, wants_search: bool) -> None:
        """In a rolling plan, the general search gets a goal that is no order now, and others before the end."""
        record, self._idle_since = self.record, min(self._idle_since, self._clock())
        is_over = not self._staying or self._clock() >= self._idle_since + record.linger
        may_search = record.rolls and record.is_partial and not (record.must_roll or self._has_searched)
        if self._staying and (record.is_cut_short or (may_search and (wants_search or is_over))):
            idle_since, self._must_repair, self._has_searched = self._idle_since, True, True
            self._revise()
            self._idle_since = idle_since if record.rolls else math.inf
        elif is_over:
            self._round.begin("closed", pb.Cue(close=True))

    def _revise(self, for_more_steps: bool = False, trades: bool = False) -> None:
        record = self.record
        self._began, self._idle_since, self._first_stage = self._clock(), math.inf, self._stage
        self._amendments = len(record.amendments)
        joining = {index: record.agents[index].revision for index in self.active if record.agents[index].is_out}
        is_short = any(not party.is_out and index not in self.active for index, party in enumerate(record.agents))
        self._is_counted = not trades and bool(self._stage or record.amendments or joining or is_short)
        revise = pb.Cue.Revise(
            revision=record.revision + 1,
            seats=self.active,
            amendments=record.amendments,
            is_partial=record.is_partial,
            rolls=record.rolls,
            expects_orders=record.expects_orders,
            joining=joining,
        )
        if record.rolls:
            self.job_clock.tell()
            revise.plan.CopyFrom(self._begin_planning(api.WAY_MEND if self._must_repair else api.WAY_ROLL, trades))
        elif for_more_steps:
            revise.plan.CopyFrom(self._begin_planning(api.WAY_APPEND))
        self._round.begin("stored" if revise.HasField("plan") else "need", pb.Cue(revise=revise))

    def _on_need(self, needs: list["api.Way"]) -> None:
        require(max(needs) <= api.WAY_MEND, "a need that does not exist")
        record, offers = self.record, list(self._offers.values())
        if record.revision:
            self._plan(api.WAY_MEND if self._must_repair else max(needs))
            return
        record.must_roll, record.has_fleets = any(each.must for each in offers), any(each.has_fleet for each in offers)
        can_roll = len(offers) == len(needs) and all(each.has_fleet == record.has_fleets for each in offers)
        if can_roll and (record.clock.is_driven or any(each.prefers for each in offers)):
            self.job_clock.tell_start()
            self._plan(api.WAY_ROLL)
        else:
            self._plan_without_routing()

    def _plan_without_routing(self) -> None:
        if self.record.must_roll:
            self._end(Outcome(Status.UNSUPPORTED, reason=NEEDS_ROUTING))
        else:
            self._plan(api.WAY_FIRST)

    def _on_void(self) -> None:
        if self._repair.way != api.WAY_ROLL:
            self._plan(api.WAY_MEND)
        elif self.record.revision:
            self._plan(api.WAY_ROLL)
        else:
            self._plan_without_routing()

    def _plan(self, way: "api.Way") -> None:
        if self._stage >= self._first_stage + _MAX_PLANNINGS or (way == api.WAY_MEND and not self.record.revision):
            self._end(Outcome(Status.FAILED, reason="an agent's model does not do what it did while they planned"))
        else:
            self._round.begin("stored", pb.Cue(plan=self._begin_planning(way)))

    @property
    def _is_modest(self) -> bool:
        """Steps do not wait for a long search again. It is made once more when they are done."""
        return self._repair.way == api.WAY_MEND and self.record.is_hard and not self._must_repair

    def _begin_planning(self, way: "api.Way", trades: bool = False) -> pb.Cue.Plan:
        self._stage += 1
        self._repair = api.Execution.Repair(revision=self.record.revision + 1, way=way)
        options, self.placer = options_for(way, self._options), None
        if way == api.WAY_ROLL:
            is_first, self.planner, self._planned = not self.record.revision, None, None
            limit, optimizes = options.time_limit or math.inf, self._options.optimize
            self.placer = PlacementControl(self.mailbox.agents, is_first, optimizes, limit, self._clock)
            self._has_placed = not (trades or is_first)
            return pb.Cue.Plan(stage=self._stage, way=way, trades=trades or is_first)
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
        self._pass_on(planner.mailbox)
        if not (outcome := planner.outcome):
            return
        self.planner, self._planned = None, outcome
        self._note_disclosure(outcome.share, outcome.disclosed)
        if self._repair.way == api.WAY_APPEND and outcome.status in _DEAD_ENDS:
            self._plan(api.WAY_MEND)
        elif self.record.rolls and outcome.status in _DEAD_ENDS:
            self._plan(api.WAY_ROLL)
        elif not outcome.status.has_plan:
            self._end(outcome)

    def _pass_on(self, nested: Mailbox) -> None:
        for to, envelope in nested.take_outbox():
            self.mailbox.send(to, nested=pb.Nested(stage=self._stage, envelope=envelope))

    def _note_disclosure(self, share: str, clauses: Iterable[str]) -> None:
        record = self.record
        record.share = max(record.share or SHARES[0], share if share in SHARES else SHARES[0], key=SHARES.index)
        disclosed = {*record.disclosed, *clauses}
        record.disclosed[:] = [clause.name for clause in EVERY_CLAUSE if clause.name in disclosed]

    def _on_stored(self, replies: list[pb.Reply.Stored]) -> None:
        record, repair, planned = self.record, self._repair, self._planned
        is_rolled, is_partial, self.placer = repair.way == api.WAY_ROLL, any(each.is_partial for each in replies), None
        for each in replies if is_rolled else ():
            self._note_disclosure(each.share, each.disclosed)
        if is_rolled and not record.revision:
            if is_partial and not (self._options.best_effort or record.has_fleets):
                if record.must_roll:
                    self._end(Outcome(Status.EXHAUSTED, reason=_NOT_ROUTED))
                else:
                    self._plan(api.WAY_FIRST)
                return
            record.rolls = True
            self.job_clock.begin()
        record.revision, record.is_partial = repair.revision, is_partial
        del record.amendments[: self._amendments]
        staying = {index for index, each in zip(self.active, replies, strict=True) if not each.leaves}
        self._staying = len(staying)
        for index, party in enumerate(record.agents):  # the last to leave stay to end the job
            if index in self.active:
                party.was_lost, party.is_admitted, party.revision = False, False, record.revision
            party.was_lost |= index not in self.active and not party.is_out
            party.is_out = index not in (staying or self.active)
        repair.steps, repair.seconds = sum(each.steps for each in replies), self._clock() - self._began
        if is_rolled:
            record.is_cut_short = record.is_hard = False
            self._rest = _REST * repair.seconds * (repair.seconds > _LONG_REVISION_SECONDS)
            self._traded_at, self._traded_after = self._clock(), sum(record.agents[i].headway.done for i in self.active)
        if planned:
            repair.is_afresh = planned.repaired is False
            if self._is_modest:
                record.is_cut_short = record.is_partial
            elif repair.way != api.WAY_APPEND:
                record.is_hard = planned.settled_at is not None
                record.is_cut_short = bool(repair.steps) and planned.settled_at in _LIMITS
        is_counted = bool(planned) or (is_rolled and (self._is_counted or record.revision == 1))
        if record.revision == 1:
            record.first.CopyFrom(repair)
        elif is_counted:
            record.repairs += 1
            record.latest.append(repair)
            del record.latest[:-_KEPT]
        self._must_repair = False
        if not record.rolls:
            self.job_clock.answer(_NO_CLOCK)
        self._save(repair if is_counted else None)
        self.must_reconnect = 0 < len(staying) < len(self.active)
        if self.must_reconnect:
            return
        if any(each.has_news for each in replies) and not record.rolls:
            self._revise()
        else:
            self._round.begin("", pb.Cue(go=pb.Cue.Go(revision=record.revision, is_partial=record.is_partial)))

    def _on_closed(self, replies: list[pb.Reply.Closed]) -> None:
        if self.requests or any(each.wants_revision for each in replies):
            self._revise()
            return
        self.left_out = sorted({goal for each in replies for goal in each.left_out})
        gone = (party for index, party in enumerate(self.record.agents) if index not in self.active)
        is_partial = any(each.is_partial for each in replies) or any(party.headway.owes for party in gone)
        self._end(Outcome(Status.PARTIAL, reason=SOME_NOT_REACHED) if is_partial else Outcome(Status.SOLVED))
