"""Carrying out a plain PDDL task, in which what is private was inferred from the steps that could run at first.

There a name means one thing to all, though several agents may each keep a private copy of what is known about it.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from mabfws._errors import InputError
from mabfws._exact import Exact
from mabfws._execution.state import ExecutionState, NotNowError
from mabfws._execution.statements import objects_in, statement_in
from mabfws._model import Fact
from mabfws._pddl.syntax import show
from mabfws._pddl.text import fold
from mabfws.v1 import coordinator_pb2 as api


class PrivateCopies:
    def __init__(self) -> None:
        self.truth: dict[Fact, bool | Exact] = {}  # of what steps have written in private, which no peer hears of

    def after_step(self, state: ExecutionState, position: int) -> dict[Fact, bool | Exact]:
        """What to add to the truth if this step, which is under way, is done."""
        new: dict[Fact, bool | Exact] = {}
        for event in state.trials[position].events:
            new |= {fact: False for _, fact in event.deletes} | {fact: True for _, fact in event.adds}
            for key, amount in event.increments.items():
                new[key[1]] = new.get(key[1], self.truth.get(key[1], state.belief.state.values.get(key, 0))) + amount
            new |= {term: value for (_, term), value in event.assigns.items()}
        return new

    def report(self, change: api.Change, others: Iterable[ExecutionState], now: int) -> None:
        """The agent that it matters to may be another than the reporter."""
        stated, objects = list(map(statement_in, change.facts)), objects_in(change)
        self.truth |= {atom: value for atom, value in stated if atom in self.truth}
        for state in others:
            places = _private_news(stated, state, objects)
            with suppress(InputError, NotNowError):  # it has no more steps, or a value is out of range
                if places:
                    state.amend(api.Change(facts=[change.facts[at] for at in places], objects=objects), now=now)


def check_goals(goals: Iterable[str], others: Sequence[ExecutionState]) -> None:
    """The job would hold such a goal in public, where no step meets it."""
    for words in (words for goal in goals for words in re.findall(r"\(([^()]+)\)", fold(goal))):
        for model in (state.belief.model for state in others):
            if model.is_listed(tuple(words.split())):
                raise InputError(f"({show(words)}) was inferred to be private; give this goal as agent '{model.name}'")


def _private_news(
    stated: Sequence[tuple[Fact, bool | Exact]], state: ExecutionState, objects: dict[str, str]
) -> list[int]:
    model, places = state.belief.model.with_objects(objects), []
    for place, (atom, value) in enumerate(stated):
        with suppress(InputError):
            model.check_atom(atom, is_term := not isinstance(value, bool))
            is_own = model.is_private_term(atom) if is_term else model.is_private(atom)
            if is_own and not model.is_listed(atom) and not state.belief.believes((model.name, atom), value):
                places.append(place)
    return places
