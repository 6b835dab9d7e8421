"""What the holder of all agents writes down while a plan is carried out."""

import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from mabfws._change import Change, OrderStatus
from mabfws._costs import from_units, to_units
from mabfws._execution.coordinator import ExecutionCoordinator
from mabfws._execution.state import ExecutionState
from mabfws._history import Happening, Repair
from mabfws._plans.interpreter import Key
from mabfws._plans.schedule import ReadWriteSet, build_schedule
from mabfws._result import Step
from mabfws.v1 import coordinator_pb2 as api

_Call = tuple[str, str, tuple[str, ...]]


class EventLog:
    def __init__(self, states: Sequence[ExecutionState], now: Callable[[], float]) -> None:
        self.planned: tuple[Step, ...] = ()
        self.happened: dict[tuple[str, int], Happening] = {}  # by agent and position
        self.repairs: list[Repair] = []
        self._states, self._now = states, now
        self._past_orders: dict[str, OrderStatus] = {}
        self._statuses: list[Mapping[str, OrderStatus]] = [{} for _ in states]  # as last seen
        self._causes: list[str] = []
        self._active: Sequence[int] = range(len(states))  # under the last plan
        self._running_until = time.monotonic()
        self._awaited: tuple[api.Execution.Repair, Counter[_Call], tuple[str, ...]] | None = None

    def begin(self, step: Step) -> None:
        self.happened.setdefault((step.agent, step.position), Happening(step, self._now()))

    def end(self, agent: str, position: int, has_failed: bool, observed: Sequence[str]) -> None:
        if (happening := self.happened.get((agent, position))) and happening.ended is None:
            self.happened[agent, position] = replace(happening, ended=self._now(), has_failed=has_failed)
            step, seen = happening.step, f": {' '.join(observed)}" * bool(observed)
            if has_failed:
                self._causes.append(f"{step.agent} failed at ({' '.join((step.action, *step.arguments))}){seen}")
            elif observed and self._is_any_halted():
                self._causes.append(f"{step.agent} observed{seen}")

    def _is_any_halted(self) -> bool:
        return any(state.is_halted or state.lacks_steps for state in self._states)

    def note_change(self, who: str, change: Change) -> None:
        said = {"added": change.goals, "withdrew": change.withdraw}
        for verb, texts in (said | {"took out": change.vehicles_out, "brought back": change.vehicles_in}).items():
            if texts and not any(cause.endswith(f" {verb} {' '.join(texts)}") for cause in self._causes):
                self._causes.append(f"{who} {verb} {' '.join(texts)}")
        if change.facts and not change.objects and not change.private_objects:
            self._causes.append(f"{who} reported {' '.join(change.facts)}")

    def await_plan(self, repair: api.Execution.Repair) -> None:
        """The coordinator has stored a revision, and the agents are about to hear of it."""
        self._awaited, self._causes = (repair, self._to_come(self._active), tuple(self._causes)), []

    @property
    def is_behind(self) -> bool:
        """No step may begin until it has seen the new plan whole."""
        return self._awaited is not None

    def _to_come(self, agents: Sequence[int]) -> Counter[_Call]:
        states = map(self._states.__getitem__, agents)
        steps = [
            step for each in states for step in _own_steps(each) if (step.agent, step.position) not in self.happened
        ]
        return Counter((step.agent, step.action, step.arguments) for step in steps)

    def orders(self) -> tuple[OrderStatus, ...]:
        """Of each, whoever has it knows most."""
        known = [each for index in self._active for each in self._states[index].statuses.values()]
        best = {
            each.goal: each
            for each in sorted(known, key=lambda each: (bool(each.vehicle or each.put_down), each.state))
        }
        for each in known:
            if best[each.goal].expected is None and each.vehicle:
                best[each.goal] = replace(best[each.goal], expected=each.expected)
        return tuple(sorted((self._past_orders | best).values(), key=lambda each: (each.release, each.goal)))

    def _note_orders(self) -> None:
        """Those that have left an agent's planning state."""
        for index, state in enumerate(self._states):
            old, self._statuses[index] = self._statuses[index], state.statuses
            for goal in old.keys() - state.statuses.keys() if old is not state.statuses else ():
                if goal not in self._past_orders or not self._past_orders[goal].put_down:
                    self._past_orders[goal] = old[goal]

    def update(self, coordinator: ExecutionCoordinator) -> None:
        """Call after each round."""
        active = coordinator.active
        self._note_orders()
        if not coordinator.is_revising and not self._awaited:
            self._running_until = time.monotonic()
        if not self._awaited:
            return
        repair, before, causes = self._awaited
        states = [self._states[index] for index in active]
        if any(state.revision < repair.revision or (state.is_rolling and not state.vehicle_counts) for state in states):
            return
        gone = [self._states[index] for index in self._active if index not in active or self._states[index].has_left]
        causes += tuple(f"{each.belief.model.name} was {'taken out' if each.leaves else 'lost'}" for each in gone)
        self._awaited, self._active = None, [state.me for state in states if not state.has_left]
        if repair.way == api.WAY_FIRST:
            self.planned = _scheduled(states)
        elif repair.revision == 1:
            steps = sorted(
                (step for each in states for step in (*each.under_way.values(), *each.steps_to_come())),
                key=lambda step: step.begins or 0,
            )
            self.planned = tuple(replace(step, position=position) for position, step in enumerate(steps))
        else:
            after = self._to_come(self._active)
            counts = ((before & after).total(), (before - after).total(), (after - before).total())
            self.repairs.append(
                Repair(self._now(), causes, time.monotonic() - self._running_until, *counts, repair.is_afresh)
            )
        self._running_until = time.monotonic()


def _own_steps(state: ExecutionState) -> list[Step]:
    """Those of a rolling plan have no position as yet."""
    if state.is_rolling:
        return [replace(step, position=-1) for step in state.steps_to_come()]
    return [item.step for item in state.pending.values() if item.step]


def _scheduled(states: Sequence[ExecutionState]) -> tuple[Step, ...]:
    """With the times at which steps would begin if all went to plan."""
    own = sorted(
        (at, state.me, trial, state.pending[at].step) for state in states for at, trial in state.trials.items()
    )
    numbers: dict[Key, int] = {}
    read_write_sets, steps, share = [], [], states[0].share
    for _, _, trial, step in own:
        assert step
        uses = (trial.reads, trial.writes | trial.effect.writes | ({("", ())} if share == "states" else set()))
        reads, writes = ([numbers.setdefault(key, len(numbers)) for key in keys] for keys in uses)
        span = None if step.duration is None else to_units(step.duration)
        read_write_sets.append(ReadWriteSet(reads, writes, () if share == "plans" else None, to_units(step.cost), span))
        steps.append(step)
    table = build_schedule([agent for _, agent, *_ in own], read_write_sets, True)
    return tuple(
        replace(step, start=start, waits=tuple(waits), after=tuple(after), begins=from_units(begins))
        for step, start, waits, after, begins in zip(steps, *table[:4], strict=True)
    )
