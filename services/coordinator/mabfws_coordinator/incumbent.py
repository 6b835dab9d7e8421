"""What must be stored beside a job's best plan so far, for a later attempt to go on from it or to end with it."""

import json
from dataclasses import asdict, dataclass

from mabfws._errors import Status
from mabfws._protocol.control.outcome import Outcome


@dataclass(frozen=True, slots=True)
class Incumbent:
    """It is stored as JSON, so a new field needs a default."""

    attempt: str
    plan: int  # the number under which that attempt's agents know it
    ends_at: float  # on the wall clock: once there is a plan, the time limit runs on through any interruption
    left_out: list[str]
    # As in `Outcome`:
    status: str
    cost: float | None
    total: int
    duration: float | None
    share: str
    disclosed: list[str]
    repaired: bool | None

    @staticmethod
    def of(outcome: Outcome, attempt: str, ends_at: float, left_out: list[str]) -> "Incumbent":
        figures = outcome.status, outcome.cost, outcome.total, outcome.duration, outcome.share
        return Incumbent(
            attempt, outcome.plan or 0, ends_at, left_out, *figures, [*outcome.disclosed], outcome.repaired
        )

    @staticmethod
    def from_text(text: str) -> "Incumbent":
        return Incumbent(**json.loads(text))

    def text(self) -> str:
        return json.dumps(asdict(self))

    @property
    def outcome(self) -> Outcome:
        return Outcome(
            Status(self.status),
            plan=0,
            cost=self.cost,
            total=self.total,
            duration=self.duration,
            share=self.share,
            disclosed=tuple(self.disclosed),
            repaired=self.repaired,
        )
