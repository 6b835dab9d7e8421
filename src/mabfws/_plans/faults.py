"""Why a plan is not valid."""

from collections.abc import Callable, Iterable

from mabfws._errors import MabfwsError
from mabfws._plans.actor import Actor, Event, Fault


class InvalidPlan(MabfwsError):
    """The plan is readable, but does not solve the task."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position  # of the faulty step, from 0; None if a goal is not met


def by_any_actor(actors: Iterable[Actor], take: Callable[[Actor], Event]) -> Event:
    """The event of the first that can take a step. If none can, the fault of the one that got furthest is raised."""
    faults = []
    for actor in actors:
        try:
            return take(actor)
        except Fault as fault:
            faults.append(fault)
    raise max(faults, key=lambda fault: fault.progress)
