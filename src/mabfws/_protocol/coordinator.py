"""The coordinator of one job. It sees no state: it detects termination, and picks one goal state to trace back.

It probes the agents in waves. A lane has run dry when two waves in a row find it idle in every agent, with the same
counts of states sent and received, and as many received as sent (Mattern's four counters).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mabfws._errors import Status
from mabfws._options import SHARES, Options
from mabfws._protocol.focus import Focus
from mabfws._protocol.outcome import LOST, Outcome
from mabfws._protocol.post import COORDINATOR, LEAD, Post, require
from mabfws._protocol.wire import rows_from_proto
from mabfws._search.kernel import MalformedError
from mabfws._search.strategies import starts_novel_only
from mabfws.v1 import peer_pb2 as pb

_MALFORMED = "{agent} sent a forged token or a malformed message"
_FAULTS = {
    pb.Fault.INTERNAL: (Status.FAILED, "{agent} failed with an internal error"),
    pb.Fault.BAD_MODEL: (Status.BAD_INPUT, "the model of {agent} was refused; its owner has the cause"),
    pb.Fault.UNSUPPORTED_MODEL: (Status.UNSUPPORTED, "the model of {agent} uses an unsupported feature"),
    pb.Fault.MODEL_RAISED: (Status.FAILED, "the model of {agent} raised an exception; its owner has the text"),
    pb.Fault.OUT_OF_MEMORY: (Status.MEMORY_LIMIT, "{agent} ran out of memory"),
    pb.Fault.MALFORMED: (Status.FAILED, _MALFORMED),
    pb.Fault.LOST: (Status.FAILED, LOST),
    pb.Fault.SHARE_REFUSED: (Status.BAD_INPUT, "this search discloses more than states, which {agent} does not allow"),
    pb.Fault.HOPELESS: (Status.UNSOLVABLE, "there is no plan: a goal is out of everyone's reach"),
}
# The restarting lane gets this long to find a better plan, or before the first to get nearer, and longer each time.
_WAVES_TO_IMPROVE = 12
_WAVES_TO_PROGRESS = 3
_PATIENCE_GROWTH = 1.12


class Coordinator:
    def __init__(self, count: int, options: Options) -> None:
        self.post = Post(COORDINATOR, count)
        self.options = options
        self.counters = [pb.Counters() for _ in range(count)]
        self.best: Outcome | None = None
        self.outcome: Outcome | None = None
        self._share = "states"
        self._wave: dict[int, pb.Report] | None = None  # the reports of the wave under way
        self._waves = 0
        self._dry: dict[int, list[int]] = {}  # by lane: its counts in the last wave, if it was idle and they balanced
        self._focus = Focus(starts_novel_only(options, count))
        self._restarting: list[int] = []  # the lane that does, if any
        self._epoch = self._epoch_age = self._vain_epochs = 0
        self._plans = 0
        self._bound = math.inf
        self._done: dict[int, pb.Traced] | None = None  # while a plan is being traced
        self._hopeless: set[int] = set()

    @property
    def interval(self) -> float:
        """Seconds until the next `tick`: short at first, and longer once the job has proved long or large."""
        return (0.04 if self._waves < 20 or self.best else 0.12) * max(1, self.post.agents / 4)

    def tick(self) -> None:
        if self._wave is None and not self.outcome:
            self._wave = {}
            self._probe(silent=False)

    def _probe(self, silent: bool) -> None:
        lanes = [0, *self._restarting] if self.best else self._focus.lanes
        self.post.send_to_all(probe=pb.Probe(lanes=lanes, silent=silent, novel_only=self._focus.novel_only))

    def receive(self, sender: int, data: bytes) -> None:
        self.post.arrive(sender, data)
        try:
            self.post.deliver(self._handle)
        except MalformedError:
            self._end(Outcome(Status.FAILED, reason=_MALFORMED, culprit=self.post.sender))

    def stop(self, status: Status, culprit: int | None = None) -> None:
        """End the job from outside: at a limit, when it is cancelled, or as FAILED when `culprit` is lost."""
        self._end(Outcome(status, reason=LOST if status is Status.FAILED else "", culprit=culprit))

    def _end(self, outcome: Outcome) -> None:
        if not self.outcome:
            outcome = outcome if outcome.status is Status.SOLVED else self.best or outcome
            self.outcome = replace(outcome, share=self._share)
            stop = pb.Stop(status=outcome.status, plan=outcome.plan, reason=outcome.reason, culprit=outcome.culprit)
            self.post.send_to_all(stop=stop)

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        if self.outcome:
            return True
        if kind == "report":
            self._on_report(sender, body)
        elif kind == "found":
            if self._done is None and body.epoch == self._epoch:
                self._plans, self._done = self._plans + 1, {}
                self.post.send_to_all(pause=pb.Pause(plan=self._plans, finder=sender))
        elif kind == "done":
            self._on_done(sender, body)
        else:
            require(kind == "fault" and body.reason in _FAULTS and body.culprit < self.post.agents, "not for us")
            self._on_fault(sender, body)
        return True

    def _on_fault(self, sender: int, fault: pb.Fault) -> None:
        if fault.reason == pb.Fault.HOPELESS:
            self._hopeless.add(sender)
            if len(self._hopeless) < self.post.agents:
                return
        status, reason = _FAULTS[fault.reason]
        self._end(Outcome(status, reason=reason, culprit=fault.culprit if "{agent}" in reason else None))

    def _note(self, sender: int, report: pb.Report) -> None:
        self.counters[sender] = report.counters
        self._share = report.share if report.share in SHARES else self._share

    def _on_report(self, sender: int, report: pb.Report) -> None:
        require(self._wave is not None and sender not in self._wave, "a report that nobody asked for")
        assert self._wave is not None
        require(all(0 < lane.share < math.inf for lane in report.lanes), "an impossible share")
        self._note(sender, report)
        self._wave[sender] = report
        if len(self._wave) == self.post.agents:
            reports, self._wave = [self._wave[agent] for agent in range(self.post.agents)], None
            self._waves += 1
            limit = self.options.memory_limit
            if limit and sum(report.memory for report in reports) > limit * 2**20:
                self.stop(Status.MEMORY_LIMIT)
            elif self._done is None and all(report.lanes for report in reports):
                self._on_wave(reports)

    def _on_wave(self, reports: Sequence[pb.Report]) -> None:
        by_lane = list(zip(*(report.lanes for report in reports), strict=False))
        novelty = [sum(level) for level in zip(*(report.counters.novelty for report in reports), strict=False)]
        if self._focus.update(by_lane, novelty) and not self.best:
            self._probe(silent=True)
        self._restarting = [number for number, lanes in enumerate(by_lane) if lanes[0].restarts]
        dry, quiet = {}, all(report.asleep for report in reports)
        for number, lanes in enumerate(by_lane):
            balanced = sum(lane.sent - lane.received for lane in lanes) == 0
            quiet = quiet and balanced
            if balanced and number not in self._restarting and all(lane.idle for lane in lanes):
                dry[number] = [count for lane in lanes for count in (lane.sent, lane.received)]
        ended = [number for number, counts in dry.items() if self._dry.get(number) == counts]
        self._dry = dry
        self._epoch_age += 1
        if any(reports[LEAD].lanes[number].complete for number in ended):
            self._end(replace(self.best, optimal=True) if self.best else Outcome(Status.UNSOLVABLE))
        elif len(ended) == len(by_lane) - len(self._restarting) or (self.best and 0 in ended):
            self._end(Outcome(Status.EXHAUSTED))
        elif any(map(self._is_stuck, self._restarting)):
            self._vain_epochs += 1
            self._resume()
        elif quiet:
            self.tick()

    def _is_stuck(self, lane: int) -> bool:
        patience: float = _PATIENCE_GROWTH ** min(self._vain_epochs, 100)
        if self.best:
            return self._epoch_age > _WAVES_TO_IMPROVE * patience
        return self._focus.stalls(lane) > _WAVES_TO_PROGRESS * patience

    def _on_done(self, sender: int, done: pb.Traced) -> None:
        require(self._done is not None and done.plan == self._plans, "the end of a plan that is not under way")
        assert self._done is not None
        self._note(sender, done.report)
        self._done[sender] = done
        if sender == LEAD:
            require(0 <= done.order.cost < math.inf, "an impossible cost")
            require(max(done.order.actors, default=0) < self.post.agents, "an agent that does not exist")
            require(len(done.order.actors) == len(done.timetable.starts) == len(done.timetable.waits), "no timetable")
        if len(self._done) < self.post.agents:
            return
        order, table = self._done[LEAD].order, self._done[LEAD].timetable
        self._restarting = [n for n, lane in enumerate(self._done[LEAD].report.lanes) if lane.restarts]
        self._vain_epochs = self._vain_epochs if self.best else 0
        self._done, self._dry = None, {}
        self.best = Outcome(
            Status.SOLVED,
            plan=done.plan,
            order=tuple(order.actors),
            cost=round(order.cost, 9),
            optimal=order.cost == 0,
            starts=tuple(table.starts),
            waits=tuple(rows_from_proto(table.waits)),
            share=self._share,
        )
        self._bound = order.cost
        if self.options.optimize and order.cost:
            self._resume()
        else:
            self._end(self.best)

    def _resume(self) -> None:
        self._epoch, self._epoch_age = self._epoch + 1, 0
        for lane in self._restarting:
            self._focus.restart(lane)
        self.post.send_to_all(resume=pb.Resume(epoch=self._epoch, bound=self._bound))
