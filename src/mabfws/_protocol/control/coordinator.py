"""The coordinator of one job. It sees no state: it detects termination, and picks one goal state to trace back.

It probes the agents in waves, and passes the scheduler's turns on with them. Under `best_effort`, a search that
would end without a plan *settles* instead: the state with the fewest goals left is traced back.

If the agents turn out to have fleet models, or to read their factors as routing, it leaves their planning to a
`TradingControl`. In the timeline search, `Attempts` takes the scheduler's place. A timed task on which a search runs
dry starts again, with steps that overlap.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from mabfws._errors import Status
from mabfws._options import SHARES, Options
from mabfws._privacy.policy import COORDINATOR, LEADER
from mabfws._privacy.routing_clauses import EVERY_CLAUSE
from mabfws._privacy.shared_secrets import sum_of
from mabfws._protocol.control.attempts import ALL_SPLITS, NO_PLAN_TO_SETTLE_FOR, Attempts, Next
from mabfws._protocol.control.faults import outcome_of, take_mail
from mabfws._protocol.control.outcome import BROKEN_OFF, LOST, NO_PLAN_IN_TIME, NO_PLAN_IN_TURN, OVERFLOWED, Outcome
from mabfws._protocol.control.scheduler import Scheduler, Wave
from mabfws._protocol.control.termination import Termination
from mabfws._protocol.control.traced_plans import check_schedule, plan_in
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._protocol.transport.wire import cost_from_bytes, cost_to_bytes
from mabfws.v1 import peer_pb2 as pb

if TYPE_CHECKING:
    from mabfws._protocol.control.trading import TradingControl

_OF_FLEETS = frozenset({"leg_end", "tables", "gain", "routed"})
_FLEET_PROBE_SECONDS = 0.1  # there probes only show progress
_TIMED = (NO_PLAN_IN_TURN, NO_PLAN_IN_TIME)  # why running dry proves nothing: without the timeline search, and with it
_SECONDS_TO_SETTLE = 10
_WAVES_AFTER_PROOF = 200  # that there is no whole plan, in which no state gets nearer


def _by_search(reports: Iterable[pb.Report]) -> Wave:
    return list(zip(*(report.lanes for report in reports), strict=False))


class Coordinator:
    def __init__(self, count: int, options: Options, earlier: Outcome | None = None, may_overlap: bool = True) -> None:
        """`earlier` is the best plan of an earlier attempt at the job, which only a better one replaces."""
        self.mailbox = Mailbox(COORDINATOR, count)
        self.options = options
        self.scheduler = Scheduler(count)
        self.counters = [pb.Counters() for _ in range(count)]
        self.best = earlier
        self.outcome: Outcome | None = None
        self.seconds = 0.0  # since the job began; whoever drives it sets this
        self._trading: TradingControl | None = None
        self._has_left_routing = False
        self._attempts: Attempts | None = None
        self._attempt = 0  # as in `Timelines`
        self._may_overlap = may_overlap and options.is_default_search and not options.width
        self._restart = pb.Restart()  # the last
        self._is_stale = False  # the wave under way began before that, or before a timeline's plan was traced
        self._termination = Termination()
        self._share = earlier.share if earlier else SHARES[0]
        self._disclosed = set(earlier.disclosed if earlier else ())
        self._wave: dict[int, pb.Report] | None = None  # the reports of the wave under way
        self._epoch = self._plans = 0
        self._bound: int | None = None  # once this attempt has a plan
        self._done: dict[int, pb.Traced] | None = None  # while a plan is being traced
        self._hopeless: set[int] = set()
        self._doubt = ""  # why a complete search that runs dry proves nothing
        self._nearest: list[int] = []  # by agent, once all search
        self._vain_waves: int | None = None  # counted from that proof
        self._settling: Status | None = None
        self._has_settled = False
        self._time_to_settle: float = _SECONDS_TO_SETTLE

    @property
    def interval(self) -> float:
        """Seconds until the next `tick`."""
        return _FLEET_PROBE_SECONDS if self._trading else (self._attempts or self.scheduler).interval

    def tick(self) -> None:
        if self._settling:
            self._time_to_settle -= self.interval
            if self._time_to_settle < 0:
                self._end(Outcome(self._settling))
        self._probe()

    def _probe(self) -> None:
        if self._wave is None and not self.outcome:
            self._wave = {}
            self.mailbox.send_to_all(probe=pb.Probe(turns=() if self._attempts else self.scheduler.turns()))

    def receive(self, sender: int, data: bytes) -> None:
        if fault := take_mail(self.mailbox, sender, data, self._handle):
            self._end(fault)

    def stop(self, status: Status, culprit: int | None = None, *, at_once: bool = False) -> None:
        """End the job from outside: at a limit, when it is cancelled, or as FAILED when `culprit` is lost.

        Unless it ends `at_once`, it may go on for a moment: to settle under `best_effort`, or to close fleets' plan.
        """
        if culprit is None and status is not Status.FAILED and (self._may_settle or self._trading) and not at_once:
            self._settling = self._settling or status
            self._probe()
        else:
            self._end(Outcome(status, reason=LOST if status is Status.FAILED else "", culprit=culprit))

    @property
    def _may_settle(self) -> bool:
        has_state = min(self._nearest, default=NO_PLAN_TO_SETTLE_FOR) < NO_PLAN_TO_SETTLE_FOR
        return self.options.best_effort and not self.best and (has_state or self._done is not None)

    def _pause(self, finder: int, settles: bool = False, lane: int | None = None) -> None:
        self._plans, self._done, self._has_settled = self._plans + 1, {}, settles
        self.mailbox.send_to_all(pause=pb.Pause(plan=self._plans, finder=finder, settles=settles, lane=lane))

    def _restarts(self, outcome: Outcome) -> bool:
        """If there is no whole plan, and more overlaps are left to try."""
        is_dry = outcome.status in (Status.EXHAUSTED, Status.PARTIAL) and outcome.settled_at in (None, Status.EXHAUSTED)
        splits = max(self._restart.splits, bool(self._attempts)) + 1
        if not (is_dry and self._may_overlap and self._doubt in _TIMED and splits <= ALL_SPLITS):
            return False
        if self.best and (self.best.status is Status.SOLVED or (self._bound is not None and self._attempts)):
            return False
        self._epoch, self._attempt, self._is_stale = self._epoch + 1, self._attempt + 1, self._wave is not None
        self._restart = pb.Restart(splits=splits, epoch=self._epoch, attempt=self._attempt)
        self._attempts = self._settling = self._vain_waves = self._bound = None
        self._hopeless, self._nearest = set(), []
        self.mailbox.send_to_all(restart=self._restart)
        return True

    def _end(self, outcome: Outcome) -> None:
        if not self.outcome and not self._restarts(outcome):
            if self.best and outcome.status is Status.FAILED:
                outcome = replace(self.best, reason=BROKEN_OFF + outcome.reason, culprit=outcome.culprit)
            outcome = outcome if outcome.status.has_plan else self.best or outcome
            self.outcome = replace(outcome, share=self._share, disclosed=self._clauses())
            stop = pb.Stop(status=outcome.status, plan=outcome.plan, reason=outcome.reason, culprit=outcome.culprit)
            self.mailbox.send_to_all(stop=stop)

    def _clauses(self) -> tuple[str, ...]:
        return tuple(clause.name for clause in EVERY_CLAUSE if clause.name in self._disclosed)

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        if self.outcome:
            return True
        if kind == "report":
            self._on_report(sender, body)
        elif kind == "found":
            if self._done is None and body.epoch == self._epoch:
                self._pause(sender, lane=body.lane if body.HasField("lane") else None)
        elif kind in _OF_FLEETS:
            if not self._has_left_routing:
                self._on_trading(sender, kind, body)
        elif kind == "nudge":
            self._probe()
        elif kind == "done":
            self._on_done(sender, body)
        else:
            require(kind == "fault" and body.culprit < self.mailbox.agents, "not for us")
            self._on_fault(sender, body)
        return True

    def _on_fault(self, sender: int, fault: pb.Fault) -> None:
        if fault.HasField("report"):
            self._note(sender, fault.report)
        if fault.reason == pb.Fault.NOT_ROUTED:
            self._leave_routing()
            return
        self._hopeless.add(sender)
        self._may_overlap &= fault.reason != pb.Fault.CANNOT_OVERLAP
        if fault.reason not in (pb.Fault.HOPELESS, pb.Fault.NEEDS_OVERLAP):
            self._end(outcome_of(fault))
        elif len(self._hopeless) == self.mailbox.agents:
            outcome = outcome_of(fault)
            if fault.reason == pb.Fault.NEEDS_OVERLAP:
                self._doubt = NO_PLAN_IN_TIME if self._restart.splits else NO_PLAN_IN_TURN
                outcome = replace(outcome, reason=self._doubt)
            self._end(outcome)

    def _on_trading(self, sender: int, kind: str, body: Any) -> None:
        from mabfws._protocol.control.trading import TradingControl

        trading = self._trading = self._trading or TradingControl(self.mailbox, self.options)
        trading.is_hurried = self._settling is not None
        if kind == "leg_end" and body.HasField("report"):
            self._note(sender, body.report)
        if kind == "routed":
            self._note(sender, pb.Report(counters=self.counters[sender], share=body.share, disclosed=body.disclosed))
        if found := trading.take(sender, kind, body, self.seconds):
            found = replace(found, share=self._share, disclosed=self._clauses())
            if not self.best or self.best.plan or not self._beats(self.best, found):
                self.best = found
        if trading.is_over and trading.has_plan:
            assert self.best
            self._end(self.best)
        elif trading.is_over:
            self._leave_routing()

    def _leave_routing(self) -> None:
        """For the general search, unless there is a plan or no time."""
        if self._has_left_routing:
            return
        if (self.best and self.best.plan) or self._settling:
            self._end(self.best or Outcome(self._settling or Status.FAILED))
        else:
            self._has_left_routing, self._trading = True, None
            self.mailbox.send_to_all(restart=pb.Restart())

    def _note(self, sender: int, report: pb.Report) -> None:
        require(all(0 < search.share < math.inf for search in report.lanes), "an impossible share")
        self.counters[sender] = report.counters
        self._doubt = (
            _TIMED[report.has_timeline] if report.is_timed else OVERFLOWED if report.has_overflowed else self._doubt
        )
        self._share = max(self._share, report.share if report.share in SHARES else SHARES[0], key=SHARES.index)
        self._disclosed.update(report.disclosed[: len(EVERY_CLAUSE)])

    def _on_report(self, sender: int, report: pb.Report) -> None:
        require(self._wave is not None and sender not in self._wave, "a report that nobody asked for")
        assert self._wave is not None
        self._note(sender, report)
        self._wave[sender] = report
        if len(self._wave) == self.mailbox.agents:
            reports, self._wave = [self._wave[agent] for agent in range(self.mailbox.agents)], None
            limit, is_stale, self._is_stale = self.options.memory_limit, self._is_stale, False
            if is_stale:
                return
            if all(report.HasField("nearest") for report in reports):
                self._note_nearest([report.nearest for report in reports])
            if self._settling:
                if self._done is None and not self._trading:
                    self._pause(self._nearest.index(min(self._nearest)), True)
            elif limit and sum(report.memory for report in reports) > limit * 2**20:
                self.stop(Status.MEMORY_LIMIT)
            elif self._done is None and (wave := _by_search(reports)):
                if reports[LEADER].has_timeline:
                    self._on_attempt(reports)
                else:
                    self._on_wave(wave)

    def _timeline_attempts(self) -> Attempts:
        self._attempts = self._attempts or Attempts(self.mailbox.agents, self.options, self._restart)
        return self._attempts

    def _on_attempt(self, reports: Sequence[pb.Report]) -> None:
        match (attempts := self._timeline_attempts()).update(reports):
            case Next.PROBE:
                self._probe()
            case Next.TRACE:
                self._pause(attempts.finder)
            case Next.ATTEMPT:
                self._attempt += 1
                self._resume()
            case Next.END:
                self._end_attempts(attempts.has_proof and not self._doubt)

    def _end_attempts(self, has_proof: bool) -> None:
        if self._bound is not None and self.best:
            is_optimal = has_proof and self.options.optimize and self.best.status is Status.SOLVED
            self._end(replace(self.best, optimal=is_optimal))
        elif self._may_settle:
            self.stop(Status.UNSOLVABLE if has_proof else Status.EXHAUSTED)
        else:
            self._end(Outcome(Status.UNSOLVABLE) if has_proof else Outcome(Status.EXHAUSTED, reason=self._doubt))

    def _note_nearest(self, nearest: list[int]) -> None:
        if self._vain_waves is not None:
            self._vain_waves = 0 if min(nearest) < min(self._nearest) else self._vain_waves + 1
        self._nearest = nearest

    def _on_wave(self, wave: Wave) -> None:
        ended = self._termination.ended(wave)
        if self._may_settle:  # other searches drop dead ends, so only the first comes to the nearest state
            if self._vain_waves is None and any(wave[number][LEADER].complete for number in ended):
                self._vain_waves = 0
            if 0 in ended or (self._vain_waves or 0) > _WAVES_AFTER_PROOF:
                self.stop(Status.EXHAUSTED if self._doubt or self._vain_waves is None else Status.UNSOLVABLE)
                return
            ended = []
        own = self.best if self._bound is not None else None
        if own and self.options.objective == "makespan":  # no search proves anything of that
            ended = []
            if any(report.improves and report.given_up for reports in wave for report in reports):
                self._end(own)
                return
        if any(wave[number][LEADER].complete for number in ended):
            proved = replace(own, optimal=own.status is Status.SOLVED) if own else Outcome(Status.UNSOLVABLE)
            self._end(Outcome(Status.EXHAUSTED, reason=self._doubt) if self._doubt else proved)
        elif len(ended) == sum(not reports[LEADER].restarts for reports in wave) or (own and 0 in ended):
            self._end(Outcome(Status.EXHAUSTED))
        else:
            has_changed = self.scheduler.update(wave)
            if self.scheduler.restarts():
                self._bound_by_earlier()
                self._resume()
            if self.scheduler.is_waiting(wave):
                self._probe()
            elif has_changed:
                self._pass_on_turns()

    def _pass_on_turns(self) -> None:
        self.mailbox.send_to_all(probe=pb.Probe(turns=self.scheduler.turns(), silent=True))

    def _on_done(self, sender: int, done: pb.Traced) -> None:
        require(self._done is not None and done.plan == self._plans, "the end of a plan that is not under way")
        assert self._done is not None
        self._note(sender, done.report)
        self._done[sender] = done
        if sender == LEADER:
            check_schedule(done, self.mailbox.agents)
        if len(self._done) < self.mailbox.agents:
            return
        traced, self._done = self._done, None
        schedule = traced[LEADER].timetable
        total, is_timed = sum_of(each.masked_cost for each in traced.values()), traced[LEADER].report.is_timed
        if traced[LEADER].report.has_timeline:
            self._on_timeline(traced, total)
            return
        # With durations, steps that cost more together can still make the better plan, by overlapping.
        if not 0 <= total < (1 << 127 if is_timed or schedule.is_no_better else self._bound or 1 << 127):
            self._end(Outcome(Status.FAILED, reason="the agents' costs do not add up to that of a better plan"))
            return
        for_cost = self.options.objective == "cost"
        self._bound = min(total, self._bound or total) if for_cost else 0  # then no state is wanted
        if schedule.is_no_better:
            self._resume()
            return
        cost = max(total - cost_from_bytes(schedule.saving[:17]), 0)
        best = self._keep(traced, found := plan_in(traced, cost, total, cost == 0 and not is_timed))
        if self.options.improves and not self._settling and (cost if for_cost or not is_timed else found.duration):
            if not any(search.improves for search in traced[LEADER].report.lanes):
                self._bound_by_earlier()
            self._termination = Termination()
            self.scheduler.improve(_by_search(each.report for each in traced.values()))
            self._resume()
            self._pass_on_turns()
        else:
            self._end(best)

    def _on_timeline(self, traced: Mapping[int, pb.Traced], total: int) -> None:
        """The agents bound their search themselves, as they know more of a plan's value than its total."""
        if abs(total) >= 1 << 127:
            self._end(Outcome(Status.FAILED, reason="the agents' costs do not add up"))
            return
        best, self._bound = self._keep(traced, plan_in(traced, total, total, False)), 0
        self._timeline_attempts().take_plan()
        self._is_stale = self._wave is not None
        if not self._settling and (self.options.improves or any(each.report.has_options for each in traced.values())):
            self._resume(goes_on=True)
        else:
            self._end(best)

    def _keep(self, traced: Mapping[int, pb.Traced], found: Outcome) -> Outcome:
        """Return the best plan."""
        repaired = self.best.repaired if self.best else None
        if not self.best and any(search.mends for search in traced[LEADER].report.lanes):
            repaired = any(each.is_mended for each in traced.values())
        settled_at = self._settling if self._has_settled else None
        found = replace(found, share=self._share, disclosed=self._clauses(), repaired=repaired, settled_at=settled_at)
        if not self.best or self.best.plan or self._rank(found) < self._rank(self.best):
            self.best = found
        return self.best

    def _beats(self, plan: Outcome, other: Outcome) -> bool:
        return self._rank(plan) < self._rank(other) if other.unserved is None else plan.beats(other)

    def _rank(self, plan: Outcome) -> tuple[bool, float | None]:
        figures = {"cost": plan.cost, "makespan": plan.duration, "flow": plan.total}
        return plan.status is Status.PARTIAL, figures[self.options.objective]

    def _bound_by_earlier(self) -> None:
        """Not before the search that improves plans is given up: it needs costlier ones to start from."""
        if self._bound and self.best:
            self._bound = min(self._bound, self.best.total)

    def _resume(self, goes_on: bool = False) -> None:
        self._epoch += 1
        bound = None if self._bound is None else cost_to_bytes(self._bound)
        self.mailbox.send_to_all(resume=pb.Resume(epoch=self._epoch, cheaper_than=bound, goes_on=goes_on))
