"""What the lanes that have messages of their own have in common."""

from typing import Any

from mabfws._grounding.steps import CostAndDuration, ground_step
from mabfws._grounding.task import GroundStep, GroundTask
from mabfws._protocol.searches.context import SearchContext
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

    def __init__(self, parts: SearchContext) -> None:
        self.fewest_goals = NO_GOALS_YET
        self.given_up = False
        self.draft: pb.Fair | None = None  # a whole plan, if it finds those and not goal states
        self.sent = self.received = 0
        self._parts = parts
        self._me, self._agents = parts.me, parts.agents
        self._next = (parts.me + 1) % parts.agents
        self._mail: Mail = []
        self._ways: LabelSets | None = None  # if it has drafts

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

    def take_mail(self) -> Mail:
        mail, self._mail = self._mail, []
        self.sent += len(mail)
        return mail

    def spell_out(self, draft: pb.Fair) -> list[Run]:
        """The steps that lead up to and make each of its own in a draft, and then those for its private goals."""
        require(self._ways, "a draft in a lane that has none")
        assert self._ways
        return as_steps(self._parts.prepared.task, self._ways.to_actions(draft.sides, draft.actors, self._me))


def as_steps(task: GroundTask, runs: list[list[tuple[int, CostAndDuration]]]) -> list[Run]:
    return [[(n, step) for n, bill in run if (step := ground_step(task, n, b"", bill))] for run in runs]
