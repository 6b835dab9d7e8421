"""How a plan was carried out on one machine."""

import os
from dataclasses import dataclass

from mabfws._change import OrderStatus
from mabfws._costs import total
from mabfws._errors import Status
from mabfws._result import Step


@dataclass(frozen=True, slots=True)
class Happening:
    """A step that was handed out. Times are seconds since the call, or in a simulation the task's own units."""

    step: Step
    began: float
    ended: float | None = None  # None if it was never reported
    has_failed: bool = False


@dataclass(frozen=True, slots=True)
class Repair:
    time: float
    causes: tuple[str, ...]
    seconds: float  # that it took. Unless the plan rolls, no step was handed out meanwhile
    kept: int  # of the steps to come: those that the same agent still takes
    dropped: int
    added: int
    is_afresh: bool  # the old steps could not be repaired


@dataclass(frozen=True, slots=True)
class Execution:
    """`status` is `Status.SOLVED` only if all goals hold in the end."""

    status: Status
    message: str = ""
    left_out: tuple[str, ...] = ()  # the goals that are not known to hold
    planned: tuple[Step, ...] = ()  # the first plan
    happened: tuple[Happening, ...] = ()  # in the order in which they were handed out
    repairs: tuple[Repair, ...] = ()
    agents: tuple[str, ...] = ()
    seconds: float = 0
    orders: tuple[OrderStatus, ...] = ()  # of a rolling plan, as they stand in the end

    @property
    def done(self) -> tuple[Step, ...]:
        return tuple(each.step for each in self.happened if each.ended is not None and not each.has_failed)

    @property
    def cost(self) -> float:
        """Of the steps done, as planned. What a metric charges for time is not in it."""
        return total(step.cost for step in self.done)

    def write_report(self, path: str | os.PathLike[str], title: str = "execution") -> None:
        """The page of `mabfws simulate --report`."""
        from mabfws._report.files import write_report

        write_report(self, path, title)

    def _repr_html_(self) -> str:
        from mabfws._report.files import framed

        return framed(self)
