"""A black box, asked directly in a state. Its private state is one private fact, which holds that state's number."""

import copy
from collections.abc import Collection
from typing import Any

from mabfws._blackbox import BlackBox, Move
from mabfws._exact import exact
from mabfws._formulas.printing import formula_text
from mabfws._grounding.black_box import fact_in
from mabfws._grounding.task import OWN_GOAL, show
from mabfws._model_code import model_error
from mabfws._plans.choices import Choices
from mabfws._plans.interpreter import Event, Fault, Key, State
from mabfws._result import Step

_STATE = "(state)"


class BoxInterpreter:
    def __init__(self, name: str, box: BlackBox, choices: Choices | None = None) -> None:
        """Without `choices`, a step is the first move of its name."""
        self.name, self.box, self._choices = name, box, choices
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
            changes = [[{self.facts[text] for text in texts} for texts in (move.add, move.delete)] for move in moves]
        except (Exception, SystemExit) as error:
            raise model_error(error) from error
        if not moves:
            raise Fault(5 if step.agent else 0, f"the model of '{self.name}' has no such move here")
        chosen = 0
        if len(moves) > 1 and self._choices:
            chosen = self._choices.choose(
                len(moves), (id(step), frozenset(state.facts), frozenset(state.values.items()))
            )
        reads, move, (adds, deletes) = State({before, *self.facts.values()}), moves[chosen], changes[chosen]
        return Event(reads, {*adds, self._key(move.state)}, {*deletes, before}, cost=exact(move.cost))

    def is_at_goal(self, state: State) -> bool:
        try:
            return bool(self.box.is_goal(self.private(state)))
        except (Exception, SystemExit) as error:
            raise model_error(error) from error

    def unmet(self, state: State, left_out: Collection[str]) -> str | None:
        wanted = (show(fact) for fact in sorted(map(fact_in, self.box.goals)) if ("", fact) not in state.facts)
        is_done = formula_text(OWN_GOAL) in left_out or self.is_at_goal(state)
        return next((goal for goal in wanted if goal not in left_out), None if is_done else f"of '{self.name}' itself")


def call_of(move: Move) -> tuple[str, tuple[str, ...]]:
    words = fact_in(move.action)
    return words[0], words[1:]
