"""One agent in one job of planning."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from mabfws._grounding.reads import WrittenReads
from mabfws._model import Fact, Factor
from mabfws._plans.part import Part, PreviousPlan
from mabfws._privacy.clauses import SCHEDULE, TIMES, Clause
from mabfws._privacy.policy import COORDINATOR, LEADER, Policy
from mabfws._privacy.shared_secrets import SECRET_BYTES
from mabfws._protocol.extraction import PlanExtraction
from mabfws._protocol.participant import Participant
from mabfws._protocol.searches.portfolio import Parallel, Portfolio
from mabfws._protocol.startup import rounds
from mabfws._protocol.startup.fact_union import PublicFactUnion
from mabfws._protocol.startup.grounders import grounder_for
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._protocol.transport.wire import cost_to_bytes
from mabfws.v1 import peer_pb2 as pb

if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox
    from mabfws._protocol.timeline.planning import TimelinePlanning

_FROM_COORDINATOR = frozenset({"probe", "pause", "resume", "restart", "stop"})
_OF_A_PLAN = frozenset({"trace", "turns", "fair", "order", "replay", "footprints", "timetable"})
_OF_A_MESSAGING_SEARCH = frozenset({"scout", "supply", "baton", "trail", "retrace", "fitting", "chains", "rota"})
_BETWEEN_SEARCHES = _OF_A_MESSAGING_SEARCH | {"batch", "question", "answer"}
_OF_A_SEARCH = _BETWEEN_SEARCHES | {"pause", "resume"}
_MAX_EPOCHS_AHEAD = 2  # the coordinator hears from every agent between one `Resume` and the next but one


class Agent(Participant):
    def __init__(
        self,
        model: "Factor | BlackBox",
        me: int,
        count: int,
        policy: Policy,
        *,
        on_part: Callable[[Part], None],
        parallel: Parallel | None = None,
        previous_plan: PreviousPlan | None = None,
        likely: Sequence[Fact] = (),
        secret: bytes | None = None,
    ) -> None:
        """`on_part` gets its own steps of each plan. There is a `previous_plan` if the policy is that of a repair.

        `Startup` explains `likely`. A simulation gives a `secret`, so that it can be run again.
        """
        super().__init__(Mailbox(me, count, policy), policy)
        self._options = policy.options
        self._model = model
        self._on_part = on_part
        self._parallel = parallel
        self._previous_plan = previous_plan
        self._likely = likely
        self._secret = secret or os.urandom(SECRET_BYTES)
        self._restart = pb.Restart()  # the last
        self._missed_before: tuple[str, ...] = ()  # that
        self._disclosed_before: tuple[Clause, ...] = ()  # in force until a restart
        self._startup = self._new_startup()
        self._portfolio: Portfolio | None = None
        self._timeline: TimelinePlanning | None = None  # in its place
        self._extraction: PlanExtraction | None = None
        self._to_improve: PlanExtraction | None = None
        self._best: int | None = None
        self._keeps_plan = False
        self._begun = self._paused = self._announced = False
        self._counters = pb.Counters()

    def _new_startup(self) -> rounds.Startup:
        grounder = partial(grounder_for, self._model, self.policy, not self.mailbox.peers, self._restart.splits)
        prunes, secret = self._options.is_default_search, self._secret + b"start-up %d " % self._restart.splits
        return rounds.Startup(self.mailbox, self.policy, grounder, prunes, self._likely, secret)

    @property
    def actors(self) -> list[int]:
        """At each position of the latest plan."""
        return list(self._extraction.actors) if self._extraction else []

    @property
    def unreachable_goals(self) -> tuple[str, ...]:
        return self._startup.unreachable_goals + (self._timeline.broken_constraints if self._timeline else ())

    @property
    def missing_values(self) -> tuple[str, ...]:
        return self._startup.missing_values

    @property
    def missed_deadlines(self) -> tuple[str, ...]:
        return self._missed_before or (self._timeline.missed_deadlines if self._timeline else ())

    @property
    def fact_union(self) -> PublicFactUnion:
        return self._startup.fact_union

    @property
    def startup_result(self) -> rounds.StartupResult | None:
        return self._startup.result

    @property
    def portfolio(self) -> Portfolio | None:
        return self._portfolio

    @property
    def timeline(self) -> "TimelinePlanning | None":
        return self._timeline

    @property
    def work(self) -> int:
        if self._timeline:
            return self._timeline.work
        return self._portfolio.work + self._portfolio.dead_ends.work if self._portfolio else 0

    @property
    def _has_only_waits(self) -> bool:
        """Whether the plan's schedule has no times."""
        return self.policy.allows(SCHEDULE) and not self.policy.allows(TIMES)

    @cached_property
    def _reads(self) -> WrittenReads | None:
        """Waits alone need none, as they start no two steps at one moment."""
        assert self.startup_result
        if (
            self.startup_result.layout.time_weight is None
            or self._has_only_waits
            or not isinstance(self._model, Factor)
        ):
            return None
        return WrittenReads(self.startup_result.task, self._model)

    def counters(self) -> pb.Counters:
        return self._counters

    @property
    def _has_work(self) -> bool:
        return not self._begun or self._startup.is_behind or self._can_search

    @property
    def _can_search(self) -> bool:
        search = self._portfolio or self._timeline
        return search is not None and not (self._paused or self._announced) and search.can_step

    def fault(self, reason: "pb.Fault.Reason", culprit: int, version: int = 0) -> None:
        super().fault(reason, culprit, version)
        if self._faulted:
            self._portfolio = self._timeline = None

    def _last_report(self, reason: "pb.Fault.Reason") -> pb.Report | None:
        return self._report() if reason in (pb.Fault.HOPELESS, pb.Fault.NEEDS_OVERLAP) else None

    def _step(self) -> None:
        if not self._faulted:
            if not self._begun:
                self._begun = True
                self._startup.begin()
            self._startup.catch_up()
            self._start_search()
        self.mailbox.deliver(self._handle)
        if (search := self._portfolio or self._timeline) and not self.stopped and not self._paused:
            if self._announced:
                search.flush()
            else:
                search.step()
            if not self._announced and search.has_plan:
                self._announced = True
                found = self._portfolio.found() if self._portfolio else pb.Found(epoch=search.epoch)
                self.mailbox.send(COORDINATOR, found=found)

    def _start_search(self) -> None:
        startup = self._startup.result
        if not startup or self._portfolio or self._timeline:
            return
        startup = replace(startup, previous_plan=self._previous_plan)
        if startup.hopeless and (self._restart.splits or not self._options.best_effort):
            is_timed = startup.layout.time_weight is not None
            self.fault(pb.Fault.NEEDS_OVERLAP if is_timed else pb.Fault.HOPELESS, self.mailbox.me)
        elif startup.task.timeline:
            from mabfws._protocol.timeline.planning import TimelinePlanning

            self._timeline = TimelinePlanning(self.mailbox, self.policy, startup, self._restart)
        else:
            self._portfolio = Portfolio(self.mailbox, self.policy, startup, self._options, self._parallel)

    @property
    def _may_restart(self) -> bool:
        startup = self._startup.result
        return bool(startup and startup.layout.time_weight is not None and not (self.policy.executes or self.failure))

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        """A peer may hear of a restart first. Until it comes, an agent that has given up must not hold up a wave."""
        if self._may_restart and not self.stopped:
            if kind == "restart" and sender == COORDINATOR:
                self._start_again(body)
                return True
            if kind in ("seed", "offer"):
                return False
            if kind == "probe":
                return self._take(sender, kind, body)
        return super()._handle(sender, kind, body)

    def _start_again(self, restart: pb.Restart) -> None:
        self._faulted = self._paused = self._announced = False
        if not (self._restart.splits < restart.splits <= 2 and max(restart.epoch, restart.attempt) < 1 << 31):
            self.fault(pb.Fault.MALFORMED, COORDINATOR)  # an exception would leave the message to be tried again
            return
        self._missed_before = self.missed_deadlines
        self._restart, self._portfolio, self._timeline = restart, None, None
        self._disclosed_before += self.policy.in_force
        self.__dict__.pop("_reads", None)
        self._startup = self._new_startup()
        if isinstance(self._model, Factor):
            self._startup.begin()
        else:
            self.fault(pb.Fault.CANNOT_OVERLAP, self.mailbox.me)

    def _take(self, sender: int, kind: str, body: Any) -> bool:
        require((sender == COORDINATOR) == (kind in _FROM_COORDINATOR), "a message that is not the sender's to send")
        if kind == "probe":
            if self._portfolio and not self._paused:
                self._portfolio.obey(body.turns)
            if not body.silent:
                self.mailbox.send(COORDINATOR, report=self._report())
            return True
        if kind == "terms":
            self.fault(pb.Fault.OTHER_KIND_OF_MODEL, sender)
            return True
        if kind in rounds.KINDS:
            handled = self._startup.handle(sender, kind, body)
            self._start_search()
            return handled
        require(kind in _OF_A_PLAN | _OF_A_SEARCH | {"timelines"}, "a message that is not for an agent")
        is_old = body.attempt < self._restart.attempt if kind == "timelines" else kind in _BETWEEN_SEARCHES
        if self._restart.splits and is_old:  # it was sent before the restart
            return True
        if self._timeline:
            return self._handle_timeline(self._timeline, sender, kind, body)
        if not self._portfolio:
            return False
        require(kind != "timelines", "a message that is not for this search")
        if kind in _OF_A_PLAN:
            return self._handle_plan(self._portfolio, sender, kind, body)
        return self._handle_search(self._portfolio, sender, kind, body)

    def _handle_search(self, portfolio: Portfolio, sender: int, kind: str, body: Any) -> bool:
        if kind == "batch":
            if body.epoch > portfolio.epoch:
                require(body.epoch <= portfolio.epoch + _MAX_EPOCHS_AHEAD, "a batch from a much later search")
                return False
            portfolio.on_batch(sender, body)
        elif kind in _OF_A_MESSAGING_SEARCH:
            return portfolio.on_message(sender, kind, body)
        elif kind == "question":
            portfolio.dead_ends.on_question(sender, body)
        elif kind == "answer":
            portfolio.dead_ends.on_answer(sender, body)
        elif kind == "pause":
            self._pause(portfolio, body)
        else:
            self._paused = self._announced = False
            if self._keeps_plan:
                body.cheaper_than = cost_to_bytes(0)
            portfolio.on_resume(body)
            finished, self._to_improve = self._to_improve, None
            if finished:
                portfolio.take_plan(finished.plan, finished.cost_of_time, finished.steps)
        return True

    def _handle_timeline(self, timeline: "TimelinePlanning", sender: int, kind: str, body: Any) -> bool:
        from mabfws._protocol.timeline.extraction import TimelineExtraction

        if kind == "timelines":
            return timeline.on_timelines(sender, body)
        if kind == "resume":
            self._paused = self._announced = False
            timeline.on_resume(body)
        elif kind == "pause":
            self._extraction = extraction = TimelineExtraction(
                body.plan, self.mailbox, self.policy, self._paused_for(body), self._reads, self._done, timeline
            )
            if body.finder == self.mailbox.me:
                extraction.begin(body.settles)
        else:
            require(kind in ("trace", "order", "footprints", "timetable"), "a message that is not for this search")
            if not self._is_due(kind, body):
                return False
            getattr(self._extraction, f"on_{kind}")(sender, body)
        return True

    def _paused_for(self, pause: pb.Pause) -> rounds.StartupResult:
        assert self._startup.result
        require(
            not self._extraction or pause.plan > self._extraction.plan, "a plan's number, and so its mask, used twice"
        )
        self._paused = True
        return self._startup.result

    def _is_due(self, kind: str, body: Any) -> bool:
        """Of a message about a plan."""
        extraction = self._extraction
        if not extraction or body.plan > extraction.plan or not extraction.is_ready_for(kind, body):
            return False
        require(body.plan == extraction.plan, "a message about an earlier plan")
        return True

    def _pause(self, portfolio: Portfolio, pause: pb.Pause) -> None:
        startup = self._paused_for(pause)
        self._extraction = PlanExtraction(
            pause.plan, self.mailbox, self.policy, startup, self._reads, self._best, self._done
        )
        if pause.HasField("lane"):
            own_turns = portfolio.messaging(pause.lane).own_turns
            require(own_turns, "turns of a search that has none")
            assert own_turns
            self._extraction.tell_turns(portfolio.instance(pause.lane).registry, own_turns)
            return
        if pause.finder != self.mailbox.me:
            return
        if goal := portfolio.goal() or (portfolio.nearest()[1:] if pause.settles else None):
            instance, trace = portfolio.instance(goal[0]), pb.Trace(plan=pause.plan, lane=goal[0])
            if instance.registry.goals_left(goal[1]):
                trace.last.public = instance.registry.facts(goal[1])[0]
                trace.last.tokens.extend(instance.registry.tokens_in(goal[1]))
            self._extraction.is_repaired = instance.strategy.repairs
            self._extraction.trace(instance.registry, goal[1], trace)
        else:
            partial_plan = portfolio.take_partial_plan()
            assert partial_plan
            self._fill_in(portfolio, self._extraction, partial_plan)

    def _fill_in(self, portfolio: Portfolio, extraction: PlanExtraction, partial_plan: pb.Fair) -> None:
        extraction.counters = portfolio.messaging(partial_plan.lane).counters
        extraction.fill_in(
            partial_plan,
            portfolio.messaging(partial_plan.lane).to_actions(partial_plan),
            portfolio.instance(partial_plan.lane).strategy.improves,
        )

    def _handle_plan(self, portfolio: Portfolio, sender: int, kind: str, body: Any) -> bool:
        extraction = self._extraction
        if not extraction or not self._is_due(kind, body):
            return False
        if kind == "trace":
            instance = portfolio.instance(body.lane)
            extraction.trace(instance.registry, instance.exchange.sent_state(sender, body.state), body)
        elif kind == "fair":
            self._fill_in(portfolio, extraction, body)
        else:
            getattr(extraction, f"on_{kind}")(sender, body)
        return True

    def _done(self, part: Part | None, order: pb.Order, schedule: pb.Timetable) -> None:
        assert self._extraction
        if part:
            self._on_part(part)
            self._missed_before = ()
            self._best = self._extraction.value
            self._to_improve = None if self._extraction.is_improvement else self._extraction
            self._keeps_plan = self._hides_overlaps(schedule)
        cost = self._extraction.cost
        masked = self._startup.masks.hide_number(cost, f"plan {schedule.plan}")
        done = pb.Traced(plan=schedule.plan, report=self._report(), masked_cost=masked)
        done.is_partial, done.is_mended = bool(part and part.left_out), self._extraction.is_repaired
        if self.mailbox.me == LEADER:
            done.order.actors.extend(order.actors if part else ())
            done.timetable.MergeFrom(schedule)
            done.timetable.ClearField("begins")
        self.mailbox.send(COORDINATOR, cost, done=done)

    def _hides_overlaps(self, schedule: pb.Timetable) -> bool:
        """Whether the metric gains by the plan's overlaps and nobody knows how much, so no other is surely better."""
        assert self.startup_result
        overlaps = len(set(schedule.starts)) < len(schedule.starts)
        return overlaps and self._has_only_waits and bool(self.startup_result.layout.time_weight)

    def _report(self) -> pb.Report:
        clauses = self.policy.in_any_search if self.fact_union.shape else self.policy.in_force
        disclosed = [clause.name for clause in dict.fromkeys((*clauses, *self._disclosed_before))]
        report = pb.Report(counters=self._startup.disclosed, share=self.policy.share, disclosed=disclosed)
        if search := self._portfolio or self._timeline:
            search.report(report)
        report.counters.bytes_to.extend(self.mailbox.bytes_to)
        self._counters = report.counters
        return report
