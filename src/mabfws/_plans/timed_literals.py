"""A task's timed literals while a plan is checked: which are due, and which are to blame for a fault."""

from collections import deque
from collections.abc import Collection, Iterable
from itertools import takewhile

from mabfws._exact import Exact
from mabfws._formulas.constraints import timed_literal_text
from mabfws._model import TimedLiteral
from mabfws._plans.interpreter import Event, Interpreter, Key, State


class TimedLiterals:
    def __init__(self, interpreters: Iterable[Interpreter], state: State) -> None:
        keyed = dict.fromkeys(
            (literal, interpreter.key(literal.atom) if literal.value is None else interpreter.key_of_term(literal.atom))
            for interpreter in interpreters
            for literal in interpreter.factor.timed_literals
        )
        self._pending = deque(sorted(keyed, key=lambda each: each[0].time))
        self._latest: dict[Key, TimedLiteral] = {}
        self._state = state

    @property
    def next_time(self) -> Exact | None:
        return self._pending[0][0].time if self._pending else None

    def due(self, time: Exact) -> list[tuple[TimedLiteral, Event]]:
        due = []
        for literal, key in takewhile(lambda each: each[0].time == time, self._pending):
            event = Event()
            if literal.value is None:
                (event.adds if literal.holds else event.deletes).add(key)
            else:
                event.assigns[key] = literal.value
            due.append((literal, event))
        return due

    def pass_over(self, time: Exact) -> None:
        """Once those that were due have taken effect."""
        while self.next_time == time:
            literal, key = self._pending.popleft()
            self._latest[key] = literal

    def remark(self, keys: Collection[Key]) -> str:
        """For a fault in a formula over these: the last literal that made it so, and the next that changes it."""
        taken = [(self._latest[key], key) for key in sorted(keys) if key in self._latest]
        passed = max((each for each in taken if self._is_so(*each)), key=lambda each: each[0].time, default=None)
        coming = [each for each in self._pending if each[1] in keys and not self._is_so(*each)]
        remarks = [f"; the timed literal {timed_literal_text(passed[0])} has passed"] if passed else []
        remarks += [f"; the timed literal {timed_literal_text(each[0])} is still to come" for each in coming[:1]]
        return "".join(remarks)

    def _is_so(self, literal: TimedLiteral, key: Key) -> bool:
        if literal.value is None:
            return (key in self._state.facts) == literal.holds
        return self._state.values.get(key) == literal.value
