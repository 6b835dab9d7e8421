"""A black box, asked directly in a state. Its private state is one private fact, which holds that state's number."""

import copy
from typing import Any

from mabfws._blackbox import BlackBox, Move
from mabfws._exact import exact
from mabfws._grounding.opaque import fact_in
from mabfws._grounding.task import show
from mabfws._model_code import model_error
from mabfws._plans.actor import Event, Fault, Key, State
from mabfws._result import Step

_STATE = "(state)"


class BoxActor:
    def __init__(self, name: str, box: BlackBox) -> None:
        self.name, self.box = name, box
        self.facts: dict[str, Key] = {text: ("", fact_in(text)) for text in box.facts}
        self._numbers: dict[bytes, int] = {}
        self._states: list[Any] = []

    def _key(self, private: Any) -> Key:
        try:
            number = self._numbers.setdefault(self.box.serialise(private), len(self._states))
        except (Exception, SystemExit) as error:
            raise model_error(error) from error
        self._states += [copy.deepcopy(private)] * (number == len(self._states))
        return self.name, (_STATE, str(number))

    def private(self, state: State) -> Any:
        (number,) = (int(fact[1]) for owner, fact in state.facts if owner == self.name and fact[0] == _STATE)
        return copy.deepcopy(self._states[number])

    def start(self) -> set[Key]:
        return {self._key(self.box.initial), *(("", fact_in(text)) for text in self.box.holds)}

    def take(self, step: Step, state: State) -> Event:
        before = self._key(private := self.private(state))
        holding = frozenset(text for text, key in self.facts.items() if key in state.facts)
        try:
            moves = [m for m in self.box.successors(private, holding) if call_of(m) == (step.action, step.arguments)]
            changes = [{self.facts[text] for text in texts} for move in moves[:1] for texts in (move.add, move.delete)]
        except (Exception, SystemExit) as error:
            raise model_error(error) from error
        if not moves:
            raise Fault(5 if step.agent else 0, f"the model of '{self.name}' has no such move here")
        reads, (adds, deletes) = State({before, *self.facts.values()}), changes
        return Event(reads, {*adds, self._key(moves[0].state)}, {*deletes, before}, cost=exact(moves[0].cost))

    def is_at_goal(self, state: State) -> bool:
        try:
            return bool(self.box.is_goal(self.private(state)))
        except (Exception, SystemExit) as error:
            raise model_error(error) from error

    def unmet(self, state: State) -> str | None:
        wanted = (show(fact) for fact in sorted(map(fact_in, self.box.goals)) if ("", fact) not in state.facts)
        return next(wanted, None if self.is_at_goal(state) else f"of '{self.name}' itself")


def call_of(move: Move) -> tuple[str, tuple[str, ...]]:
    words = fact_in(move.action)
    return words[0], words[1:]
