"""What an executor that looks ahead is told beside its steps."""

from collections.abc import Iterator, Mapping, Set
from itertools import islice
from typing import NamedTuple

from mabfws._execution.plan_monitor import BrokenError, step_from_entry, trial_of
from mabfws._execution.state import ExecutionState
from mabfws._result import Step

_MOST_PLANNED = 200  # of a plan that does not roll


class Outlook(NamedTuple):
    """Of one vehicle."""

    after: int | None  # the position of its step under way
    fixed: tuple[Step, ...]
    planned: tuple[Step, ...]


class Foresight(NamedTuple):
    """All of one moment. It never changes, so any thread may look."""

    dispatches: Mapping[int, Step]
    outlooks: Mapping[str, Outlook]
    unwanted: Set[int]


class LookAhead:
    def __init__(self, state: ExecutionState) -> None:
        self.latest = Foresight(state.dispatches, {}, frozenset())
        self._state, self._seen = state, -1
        self._forbidden, self._checked_at = set[int](), (0, 0, 0)

    def update(self) -> None:
        """Only when all is saved."""
        state = self._state
        if self._seen == state.changes and self.latest.dispatches is state.dispatches:
            return
        self._seen = state.changes
        if not state.looks_ahead:
            if self.latest.dispatches is not state.dispatches:
                self.latest = Foresight(state.dispatches, {}, frozenset())
        else:
            stamp = state.revision, state.upsets, len(state.amendments)
            if stamp != self._checked_at:
                self._forbidden, self._checked_at = set(_forbidden(state)), stamp
            unwanted = (self._forbidden | state.withdrawn_steps) & state.dispatches.keys()
            self.latest = Foresight(state.dispatches, outlooks_of(state), unwanted)


def _forbidden(state: ExecutionState) -> Iterator[int]:
    """The steps under way that could not now begin."""
    out = state.vehicles_out
    for position, step in state.under_way.items() if state.belief.model.is_declared else ():
        try:
            trial_of(state.belief, step)
        except BrokenError:
            yield position
        if not out.isdisjoint(step.arguments):
            yield position


def outlooks_of(state: ExecutionState) -> dict[str, Outlook]:
    if not state.is_rolling:
        own = (item.step for at, item in state.pending.items() if item.step and at not in state.under_way)
        return {"": Outlook(None, (), tuple(islice(own, _MOST_PLANNED)))}
    planned, name = state.planned_steps(), state.belief.model.name
    announced = {said.vehicle: said for said in state.announced.values()}
    outlooks = {}
    for vehicle in sorted({*planned, *announced, *state.fixed}):
        said, next_ones = announced.get(vehicle), state.fixed.get(vehicle, [])
        after = said.position if said and said.position in state.under_way else None
        next_ones = [said.step, *next_ones] if said and after is None else next_ones
        steps, is_fixed = [step_from_entry(each, name, 0) for each in next_ones], any(e.is_ahead for e in next_ones[:1])
        outlooks[vehicle] = Outlook(after, tuple(steps[:is_fixed]), (*steps[is_fixed:], *planned.get(vehicle, ())))
    return outlooks
