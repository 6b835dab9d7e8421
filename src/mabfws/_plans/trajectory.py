"""Checks constraints and preferences, by the rules of PDDL 3, on the states that a plan passes through."""

from collections.abc import Callable, Collection, Iterable, Set

from mabfws._exact import Exact
from mabfws._formulas.constraints import constraint_text, is_public, preference_text
from mabfws._formulas.printing import exact_text
from mabfws._model import (
    ALWAYS,
    AT_END,
    AT_MOST_ONCE,
    SOMETIME,
    SOMETIME_AFTER,
    SOMETIME_BEFORE,
    WITHIN,
    Constraint,
    Preference,
)
from mabfws._pddl.syntax import count
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.interpreter import Interpreter, Key, State, StateView


class _Monitor:
    """One constraint. A state in which its formulas hold as in the last changes nothing, and need not be seen."""

    def __init__(self, interpreter: Interpreter, constraint: Constraint) -> None:
        self.constraint, self._interpreter = constraint, interpreter
        self.reads: Set[Key] = frozenset()
        self.is_broken = False  # for good
        self._holds = self._has_held = self._second_has_held = self._awaits_second = False

    def see(self, state: State, time: Exact) -> None:
        view, kind = StateView(self._interpreter, state), self.constraint.kind
        first, second = (not view.unmet(each, {}) for each in (self.constraint.first, self.constraint.second))
        self.reads = view.event.read
        self.is_broken |= (
            (kind == ALWAYS and not first)
            or (kind == WITHIN and first and not self._has_held and time > self.constraint.deadline)
            or (kind == AT_MOST_ONCE and first and self._has_held and not self._holds)
            or (kind == SOMETIME_BEFORE and first and not self._second_has_held)
        )
        self._holds, self._awaits_second = first, (first or self._awaits_second) and not second
        self._has_held |= first
        self._second_has_held |= second

    @property
    def is_met(self) -> bool:
        """If the plan ends here."""
        owed = {AT_END: not self._holds, SOMETIME_AFTER: self._awaits_second}
        owed |= dict.fromkeys((SOMETIME, WITHIN), not self._has_held)
        return not self.is_broken and not owed.get(self.constraint.kind)


class Trajectory:
    def __init__(
        self, interpreters: Collection[Interpreter], state: State, remark: Callable[[Set[Key]], str] | None = None
    ) -> None:
        """`state` is the initial one, and is changed in place. Only a timed task has a `remark` on timed literals."""
        self._state, self._remark = state, remark
        self._constraints = [_Monitor(each, rule) for each in interpreters for rule in each.factor.constraints]
        self._preferences = [
            (preference, [_Monitor(interpreter, constraint) for constraint in preference.constraints])
            for interpreter, preference in _counted_preferences(interpreters)
        ]
        self._monitors = [*self._constraints, *(each for _, monitors in self._preferences for each in monitors)]
        for monitor in self._monitors:
            monitor.see(state, 0)
        for monitor in self._constraints:
            if monitor.is_broken:
                raise self._invalid(monitor, "is broken in the initial state")

    def see(self, time: Exact, changes: Iterable[tuple[int | None, Set[Key]]]) -> None:
        """After a happening: what each of its events changed, with the step's position unless it is a timed literal."""
        if not self._monitors:
            return
        changes = list(changes)
        changed = {key for _, keys in changes for key in keys}
        for monitor in self._monitors:
            if not monitor.reads.isdisjoint(changed):
                monitor.see(self._state, time)
        for monitor in self._constraints:
            if monitor.is_broken:
                position = next(position for position, keys in changes if not monitor.reads.isdisjoint(keys))
                verdict = "is met too late," if monitor.constraint.kind == WITHIN else "is broken"
                by = [] if position is None else [f"by step {position + 1}"]
                at = [f"at time {exact_text(time)}"] if self._remark else []
                raise self._invalid(monitor, " ".join((verdict, *by, *at)), position)

    def finish(self, steps: int) -> list[Preference]:
        """Those that the plan violates."""
        for monitor in self._constraints:
            if not monitor.is_met:
                raise self._invalid(monitor, f"is not met after {count(steps, 'step')}")
        return [preference for preference, monitors in self._preferences if not all(each.is_met for each in monitors)]

    def _invalid(self, monitor: _Monitor, verdict: str, position: int | None = None) -> InvalidPlan:
        remark = self._remark(monitor.reads) if self._remark else ""
        return InvalidPlan(f"the constraint {constraint_text(monitor.constraint)} {verdict}{remark}", position)


def _counted_preferences(interpreters: Iterable[Interpreter]) -> Iterable[tuple[Interpreter, Preference]]:
    """A public one counts once, at the highest weight that any gives it."""
    counted: dict[tuple[str, str], tuple[Interpreter, Preference]] = {}
    for interpreter in interpreters:
        factor = interpreter.factor
        for preference in factor.preferences:
            key = "" if is_public(factor, preference.constraints) else factor.agent, preference_text(preference)
            if key not in counted or counted[key][1].weight < preference.weight:
                counted[key] = interpreter, preference
    return counted.values()
