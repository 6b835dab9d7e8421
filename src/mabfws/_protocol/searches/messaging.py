"""What the searches that have messages of their own have in common."""

from collections.abc import Collection
from typing import Any

from mabfws._grounding.steps import CostAndDuration, ground_step
from mabfws._grounding.task import GroundStep, GroundTask
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.own_turns import OwnTurns
from mabfws._protocol.transport.mailbox import require
from mabfws._routing.from_task import LabelSets
from mabfws.v1 import peer_pb2 as pb

NO_GOALS_YET = 1 << 31

Mail = list[tuple[int, dict[str, Any]]]
"""Recipients, each with an envelope's body."""

Run = list[tuple[int, GroundStep]]
"""Own steps in a row, each with its action's number in the ground task."""


class MessagingSearch:
    """A `Search` in which agents take turns. Each of its messages leaves after the states that were sent before it."""

    gains = nearest = 0

    def __init__(self, context: SearchContext) -> None:
        self.fewest_goals = NO_GOALS_YET
        self.given_up = False
        self.doubts_start = False  # as far as it can tell, no plan leads on from the initial state
        self.partial_plan: pb.Fair | None = None  # a whole plan, if it finds those and not goal states
        self.own_turns: OwnTurns | None = None  # if its plan need not be traced back
        self.counters: Collection[int] = ()  # the public values that the steps of that plan only add to
        self.sent = self.received = 0
        self._context = context
        self._me, self._agents = context.me, context.agents
        self._next = (context.me + 1) % context.agents
        self._mail: Mail = []
        self._label_sets: LabelSets | None = None  # if it has partial plans

    @property
    def expanded(self) -> int:
        raise NotImplementedError

    @property
    def can_step(self) -> bool:
        raise NotImplementedError

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        """Return False for one that it is not ready for."""
        raise NotImplementedError

    @property
    def goal(self) -> int | None:
        return None

    @property
    def open_states(self) -> int:
        return int(self.can_step)

    @property
    def by_novelty(self) -> tuple[int, int, int]:
        return self.expanded, 0, 0

    def allow_not_novel(self, count: int) -> None:
        pass

    def take_plan(self, plan: int, cost: int, cost_of_time: int, steps: Run) -> None:
        """If it improves plans."""
        raise NotImplementedError

    def take_mail(self) -> Mail:
        mail, self._mail = self._mail, []
        self.sent += len(mail)
        return mail

    def to_actions(self, partial_plan: pb.Fair) -> list[Run]:
        """The steps up to and including each of its own in a partial plan, and then those for its private goals."""
        require(self._label_sets, "a partial plan in a search that has none")
        assert self._label_sets
        return as_steps(
            self._context.startup.task, self._label_sets.to_actions(partial_plan.sides, partial_plan.actors, self._me)
        )


def as_steps(task: GroundTask, runs: list[list[tuple[int, CostAndDuration]]]) -> list[Run]:
    return [
        [(n, step) for n, cost_and_duration in run if (step := ground_step(task, n, b"", cost_and_duration))]
        for run in runs
    ]
