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
    unserved: list[int] | None = None

    @staticmethod
    def of(outcome: Outcome, attempt: str, ends_at: float, left_out: list[str]) -> "Incumbent":
        figures = outcome.status, outcome.cost, outcome.total, outcome.duration, outcome.share
        rest = [*outcome.disclosed], outcome.repaired, [*outcome.unserved] if outcome.unserved else None
        return Incumbent(attempt, outcome.plan or 0, ends_at, left_out, *figures, *rest)

    @staticmethod
    def from_text(text: str) -> "Incumbent":
        return Incumbent(**json.loads(text))

    def text(self) -> str:
        """An earlier release takes no key that it does not know."""
        return json.dumps({key: value for key, value in asdict(self).items() if key != "unserved" or value})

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
            unserved=(self.unserved[0], self.unserved[1]) if self.unserved else None,
        )
