"""The `Model` of a black box."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any, NoReturn, Self

from mabfws._blackbox import BlackBox, Move
from mabfws._errors import InputError
from mabfws._exact import Exact
from mabfws._execution.model import NO_FLEET, Call
from mabfws._execution.statements import literal_in
from mabfws._grounding.black_box import fact_in
from mabfws._grounding.formulas import fact_of
from mabfws._grounding.task import OWN_GOAL, show
from mabfws._model import Fact, Formula, Literal, TimedLiteral
from mabfws._plans.box_interpreter import BoxInterpreter, call_of
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.interpreter import Event, Fault, Key, State
from mabfws._result import Step


class BoxModel:
    is_declared = has_quantifiers = False
    changed_functions: Set[str] = frozenset()
    objects: Set[str] = frozenset()
    constants: Set[str] = frozenset()
    timed_literals: Sequence[TimedLiteral] = ()

    def __init__(self, name: str, box: BlackBox) -> None:
        self.name, self._box, self._interpreter = name, box, BoxInterpreter(name, box)
        self.changed_predicates: Set[str] = {fact[0] for _, fact in self._interpreter.facts.values()}

    def start(self) -> tuple[State, list[Formula]]:
        goals = sorted(map(fact_in, self._box.goals))
        return State(self._interpreter.start()), [OWN_GOAL, *(Literal(goal[0], goal[1:]) for goal in goals)]

    def is_private(self, fact: Fact) -> bool:
        return fact == fact_of(OWN_GOAL)

    def is_private_term(self, term: Fact) -> bool:
        return False

    def is_listed(self, atom: Fact) -> bool:
        return False

    def key_of_term(self, term: Fact) -> Key:
        return "", term

    def with_objects(self, objects: Mapping[str, str], are_private: bool = False) -> Self:
        return self

    def without_objects(self, names: Set[str]) -> Self:
        return self

    def owner(self) -> NoReturn:
        raise InputError(NO_FLEET)

    def type_of(self, name: str) -> str:
        return "object"

    def check_vehicle(self, name: str) -> None:
        raise InputError("a black box has no vehicles")

    def with_fluents(self, functions: Set[str]) -> Self:
        return self

    def public_part(self) -> Self:
        return self

    def check_object(self, name: str, kind: str) -> None:
        raise InputError("a black box has no objects")

    def check_atom(self, atom: Fact, is_term: bool) -> None:
        if is_term or ("", atom) not in self._interpreter.facts.values():
            raise InputError(f"{show(atom)} is not among the facts of this black box")

    def bad_values(self, values: Mapping[Fact, Exact], state: State | None) -> list[Fact]:
        return []

    def read_goal(self, text: str) -> list[Formula]:
        if not (literal := literal_in(text)) or not literal.positive:
            raise InputError("a black box's goal is one of its facts")
        self.check_atom(fact_of(literal), False)
        return [literal]

    def perform(self, step: Step, state: State, observer: Callable[[Event], None]) -> None:
        try:
            event = self._interpreter.take(step, state)
        except Fault:
            raise InvalidPlan(f"{step}: the model has no such move") from None
        observer(event)
        event.apply(state)

    def reads_if_met(self, goal: Formula, state: State) -> Iterable[Key] | None:
        assert isinstance(goal, Literal)
        if goal == OWN_GOAL:
            return () if self._interpreter.is_at_goal(state) else None
        return [key] if ((key := ("", fact_of(goal))) in state.facts) == goal.positive else None

    def to_plan(
        self, state: State, goals: Sequence[Formula], banned: Collection[Call] | None, without: Set[str]
    ) -> BlackBox:
        def successors(private: Any, holding: frozenset[str]) -> Iterator[Move]:
            if banned is not None:
                yield from (move for move in self._box.successors(private, holding) if call_of(move) not in banned)

        wanted = [goal for goal in goals if isinstance(goal, Literal) and goal.positive and goal != OWN_GOAL]
        return replace(
            self._box,
            initial=self._interpreter.private(state),
            successors=successors if banned or banned is None else self._box.successors,
            is_goal=self._box.is_goal if OWN_GOAL in goals else lambda _: True,
            holds=[show(fact) for owner, fact in state.facts if not owner],
            goals=[show(fact_of(goal)) for goal in wanted],
        )
