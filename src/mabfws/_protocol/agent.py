"""One agent in one job. Messages go in through `post.arrive` and come out in `post.outbox`; `step` does the work."""

from collections.abc import Callable
from functools import partial
from typing import Any

from mabfws._blackbox import BlackBox, ModelError
from mabfws._errors import InputError, MabfwsError, UnsupportedError
from mabfws._grounding.grounder import FactorGrounder, Grounder
from mabfws._grounding.opaque import BlackBoxGrounder
from mabfws._model import Factor
from mabfws._options import Options
from mabfws._plans.part import Part
from mabfws._plans.schedule import Timetable
from mabfws._protocol import startup
from mabfws._protocol.finisher import Finisher, Finishing
from mabfws._protocol.post import COORDINATOR, LEAD, Post, require
from mabfws._protocol.searcher import Parallel, Searcher
from mabfws._protocol.wire import timetable_to_proto
from mabfws._search.kernel import MalformedError
from mabfws._search.strategies import is_default
from mabfws.v1 import peer_pb2 as pb

_FROM_COORDINATOR = frozenset({"probe", "pause", "resume", "stop"})
_OF_A_PLAN = frozenset({"trace", "order", "replay", "footprints", "timetable"})
_MOST_EPOCHS_AHEAD = 2  # the coordinator hears from every agent between one `Resume` and the next but one
_REASONS = (
    (MemoryError, pb.Fault.OUT_OF_MEMORY),
    (ModelError, pb.Fault.MODEL_RAISED),
    (InputError, pb.Fault.BAD_MODEL),
    (UnsupportedError, pb.Fault.UNSUPPORTED_MODEL),
    (startup.ShareRefusedError, pb.Fault.SHARE_REFUSED),
)


def _grounder(model: Factor | BlackBox) -> Grounder:
    return FactorGrounder(model) if isinstance(model, Factor) else BlackBoxGrounder(model)


class Agent:
    def __init__(
        self,
        model: Factor | BlackBox,
        me: int,
        count: int,
        options: Options,
        *,
        allow: str = "reachability",
        whole_task_held: bool,
        on_part: Callable[[Part], None],
        parallel: Parallel | None = None,
    ) -> None:
        """`allow` is the most that the owner lets this agent disclose. `on_part` gets its own steps of each plan."""
        self.post = Post(me, count)
        self.ending: pb.Stop | None = None  # how the coordinator ended the job
        self.failure: MabfwsError | None = None  # may name private things: for the owner only
        self._options = options
        self._whole_task_held = whole_task_held
        self._on_part = on_part
        self._parallel = parallel
        self._startup = startup.Startup(self.post, partial(_grounder, model), options, allow)
        self._searcher: Searcher | None = None
        self._finisher: Finisher | None = None
        self._begun = self._faulted = self._paused = self._announced = False
        self._counters = pb.Counters()

    @property
    def stopped(self) -> bool:
        return self.ending is not None

    @property
    def unreachable_goals(self) -> tuple[str, ...]:
        return self._startup.unreachable_goals

    @property
    def work(self) -> int:
        return self._searcher.work + self._searcher.dead_ends.work if self._searcher else 0

    def counters(self) -> pb.Counters:
        """As last reported to the coordinator."""
        return self._counters

    @property
    def is_busy(self) -> bool:
        """Whether `step` has anything to do. If not, only a message changes that."""
        if self.stopped or self._faulted:
            return self.post.has_mail and not self.stopped
        return self.post.has_mail or not self._begun or self._startup.is_behind or self._can_search

    @property
    def _can_search(self) -> bool:
        return self._searcher is not None and not (self._paused or self._announced) and self._searcher.can_step

    def step(self) -> None:
        """Read the mail, then search for a short while. A failure is reported to the coordinator, never raised."""
        try:
            self._step()
        except MalformedError:
            self.fault(pb.Fault.MALFORMED, self.post.sender)
        except Exception as error:
            self.failure = error if isinstance(error, MabfwsError) else MabfwsError(f"{type(error).__name__}: {error}")
            if self.failure is not error:
                self.failure.__cause__ = error
            reason = next((reason for kind, reason in _REASONS if isinstance(error, kind)), pb.Fault.INTERNAL)
            self.fault(reason, self.post.me)

    def fault(self, reason: "pb.Fault.Reason", culprit: int) -> None:
        """Give up, and wait for the coordinator to end the job."""
        if not self._faulted and not self.stopped:
            self._faulted, self._searcher = True, None
            self.post.send(COORDINATOR, fault=pb.Fault(reason=reason, culprit=max(culprit, 0)))

    def _step(self) -> None:
        if not self._faulted:
            if not self._begun:
                self._begun = True
                self._startup.begin()
            self._startup.catch_up()
            self._start_search()
        self.post.deliver(self._handle)
        if self._searcher and not self.stopped and not self._paused:
            if self._announced:
                self._searcher.flush()
            else:
                self._searcher.step()
            if not self._announced and self._searcher.goal():
                self._announced = True
                self.post.send(COORDINATOR, found=pb.Found(epoch=self._searcher.epoch))

    def _start_search(self) -> None:
        prepared = self._startup.prepared
        if prepared and not self._searcher:
            if not prepared.hopeless:
                self._searcher = Searcher(self.post, prepared, self._options, self._parallel)
            else:
                self.fault(pb.Fault.HOPELESS, self.post.me)

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        """Return False for a message that has overtaken one that it depends on."""
        if kind == "stop" and sender == COORDINATOR:
            self.ending = body
        if self.stopped or self._faulted:
            return True
        require((sender == COORDINATOR) == (kind in _FROM_COORDINATOR), "a message that is not the sender's to send")
        if kind == "probe":
            if self._searcher and not self._paused:
                self._searcher.turn_to(body.lanes, body.novel_only)
                if not (body.silent or body.novel_only):
                    self._searcher.release()
            if not body.silent:
                self.post.send(COORDINATOR, report=self._report())
            return True
        if kind in startup.KINDS:
            if self._startup.is_behind:
                return False
            self._startup.handle(sender, kind, body)
            self._start_search()
            return True
        if not self._searcher:
            return False
        if kind in _OF_A_PLAN:
            return self._handle_plan(self._searcher, sender, kind, body)
        return self._handle_search(self._searcher, sender, kind, body)

    def _handle_search(self, searcher: Searcher, sender: int, kind: str, body: Any) -> bool:
        if kind == "batch":
            if body.epoch > searcher.epoch:
                require(body.epoch <= searcher.epoch + _MOST_EPOCHS_AHEAD, "a batch from a much later search")
                return False
            searcher.on_batch(sender, body)
        elif kind == "question":
            searcher.dead_ends.on_question(sender, body)
        elif kind == "answer":
            searcher.dead_ends.on_answer(sender, body)
        elif kind == "pause":
            self._pause(searcher, body)
        else:
            require(kind == "resume", "a message that is not for an agent")
            self._paused = self._announced = False
            searcher.on_resume(body)
        return True

    def _pause(self, searcher: Searcher, pause: pb.Pause) -> None:
        prepared = self._startup.prepared
        assert prepared
        shortens = is_default(self._options) or self._options.optimize
        together = self._options.optimize or not self._whole_task_held  # a bound is of use only to the agents
        schedules = not self._whole_task_held and prepared.share == "reachability"
        how = Finishing(shortens and not together, shortens and together, schedules)
        self._paused = True
        self._finisher = Finisher(pause.plan, self.post, prepared.task, how, self._done)
        if pause.finder == self.post.me:
            goal = searcher.goal()
            assert goal
            self._finisher.trace(searcher.lane(goal[0]), goal[1], pb.Trace(plan=pause.plan, lane=goal[0]))

    def _handle_plan(self, searcher: Searcher, sender: int, kind: str, body: Any) -> bool:
        finisher = self._finisher
        if not finisher or body.plan > finisher.plan or not finisher.is_ready_for(kind, body):
            return False
        require(body.plan == finisher.plan, "a message about an earlier plan")
        if kind == "trace":
            lane = searcher.lane(body.lane)
            finisher.trace(lane, lane.sent_state(sender, body.state), body)
        else:
            getattr(finisher, f"on_{kind}")(sender, body)
        return True

    def _done(self, part: Part, order: pb.Order, table: Timetable) -> None:
        self._on_part(part)
        done = pb.Traced(plan=part.plan, report=self._report())
        if self._finisher and self._finisher.how.agents_schedule:
            done.report.share = "reachability"
        if self.post.me == LEAD:
            done.order.MergeFrom(pb.Order(actors=order.actors, cost=order.cost))
            done.timetable.MergeFrom(timetable_to_proto(part.plan, table))
        self.post.send(COORDINATOR, done=done)

    def _report(self) -> pb.Report:
        report = pb.Report(counters=self._startup.disclosed, asleep=not self._can_search)
        if self._searcher:
            self._searcher.report(report)
        report.counters.bytes_to.extend(self.post.bytes_to)
        self._counters = report.counters
        return report
