"""What one agent's record of a job that is being carried out holds, once its entries have been applied."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from mabfws._execution.amendments import Amendment
from mabfws._execution.belief import Belief, words_in
from mabfws._execution.corrections import Corrections
from mabfws._execution.model import Call, Model
from mabfws._execution.plan_monitor import PendingStep, PlanMonitor, Trial
from mabfws._execution.terms import LeadTimes
from mabfws._model import Fact
from mabfws._result import Step
from mabfws.v1 import execution_pb2 as pb

MAX_FAILURES = 3  # of one step in a row; then it is planned no more, until somebody reports a fact


class Request(NamedTuple):
    """In a rolling plan, one vehicle takes an order from one stage to another. Its `target` is no other request's."""

    goal: str
    source: Fact
    target: Fact
    before: int = 0  # how many of its order's requests come before it
    after: int = 0
    is_withdrawn: bool = False  # it only puts the order down

    def to_proto(self) -> pb.Entry.Request:
        said = pb.Entry.Request(goal=self.goal, before=self.before, after=self.after, is_withdrawn=self.is_withdrawn)
        said.source, said.target = " ".join(self.source), " ".join(self.target)
        return said

    @staticmethod
    def of(said: pb.Entry.Request) -> "Request":
        stages = words_in(said.source), words_in(said.target)
        return Request(said.goal, *stages, said.before, said.after, said.is_withdrawn)


class Record:
    def __init__(self, model: Model, me: int) -> None:
        """`me` is its index in the job."""
        self.me, self.first_model = me, model
        self.belief = Belief.at_first(model)
        self.revision = self.next_position = 0
        self.seats: list[int] = []  # under that revision
        self.share = "states"
        self.pending: dict[int, PendingStep] = {}  # by position and in order: everyone's steps that are not done
        self.under_way: dict[int, Step] = {}  # own
        self.cleared: set[int] = set()  # peers'
        self.done_lately: dict[int, int] = {}  # anyone's, since the last revision, with the time that peers are told
        self.steps_done = self.failures = 0
        self.failed: set[int] = set()  # of the pending ones
        self.failures_of: Counter[Call] = Counter()
        self.left_out: Mapping[str, str] = {}  # by the plan, of the goals that there were then; and why, if it rolls
        self.amendments: list[Amendment] = []  # since the last revision
        self.requests: dict[str, None] = {}  # the latest
        self.taken_out: set[str] = set()  # vehicles, by their owner
        self.with_faults: set[str] = set()  # and by their executor
        self.leaves = self.has_left = False
        self.is_broken = self.lacks_steps = False  # its steps cannot run; they would not meet its own goals
        self.is_undone = False  # a report has undone a step's effect, though the plan took the step to end after it
        self.has_functions = False  # it has been told those that anybody changes
        self.time = self.public_time = 0  # the latest that it knows of; of those that are no secret
        self.paused = 0  # just after that one, when it last paused for the client
        self.monitor = PlanMonitor(self.belief)  # the last that went through; in a rolling plan it has only trials
        self.corrections = Corrections()
        self.revised: pb.Entry.Revised | None = None  # the last, whether or not it counts
        # Since the log was last cut.
        self.new_steps: list[Step] = []
        self.new_finished: dict[str, pb.Beliefs] = {}
        self.has_finished = False
        self.lead_times = LeadTimes()  # of all that have been set apart
        # The job has a rolling plan; and that is what it follows, and not one of the general search.
        self.rolls = self.is_rolling = False
        self.now: float = 0
        self.routes: dict[str, list[Request]] = {}  # by vehicle: the request of each visit, until that is complete
        self.announced: dict[int, pb.Entry.Announced] = {}  # the own ones among the pending steps
        self.fixed: dict[str, list[pb.Entry.OwnStep]] = {}  # by vehicle: what it must do next

    @property
    def trials(self) -> dict[int, Trial]:
        return self.monitor.trials

    @property
    def waits(self) -> dict[int, set[int]]:
        return self.monitor.waits

    @property
    def vehicles_out(self) -> set[str]:
        return self.taken_out | self.with_faults

    @property
    def news(self) -> list[pb.News]:
        return [amendment.news for amendment in self.amendments if amendment.is_public]

    def has_news(self, told: int = 0) -> bool:
        """Beyond so many of its amendments."""
        return any(amendment.is_public for amendment in self.amendments[told:])

    @property
    def is_halted(self) -> bool:
        """Whether it knows that the plan may no longer fit the world. It then begins no step, and clears none."""
        return self.is_broken or self.is_undone or self.has_news()

    @property
    def is_idle(self) -> bool:
        return not (self.under_way or self.announced or self.fixed)

    def take_routes(self, routes: "list[pb.Entry.Route]") -> None:
        self.routes = {route.vehicle: list(map(Request.of, route.requests)) for route in routes}


def routes_to_proto(routes: Mapping[str, list[Request]]) -> list[pb.Entry.Route]:
    return [pb.Entry.Route(vehicle=name, requests=map(Request.to_proto, each)) for name, each in routes.items() if each]
