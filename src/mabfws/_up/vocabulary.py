"""PDDL names for the things of a `MultiAgentProblem`, whose own names may be any text and differ by case alone."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from unified_planning.model import Fluent, FNode, Type
from unified_planning.model.multi_agent import Agent, MultiAgentProblem

from mabfws._errors import InputError, UnsupportedError
from mabfws._model import CONSTRAINT_KINDS, Fact, Variable

NEVER = "never"  # a private fact of every agent, which nothing makes true
NUMBER = "number-of"  # a function from the objects that stand for integers to those
_MAX_INTEGERS = 100_000
_RESERVED = (
    NEVER,
    NUMBER,
    "object",
    "and",
    "or",
    "not",
    "imply",
    "forall",
    "exists",
    "when",
    "either",
    "increase",
    "decrease",
    "assign",
    "number",
    "preference",
    "total-cost",
    "total-time",
    "is-violated",
    "metric-offset",
    *CONSTRAINT_KINDS,
)


class Names:
    """Gives each thing a name that no other has, and finds the thing again."""

    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self.things: dict[str, Any] = dict.fromkeys(_RESERVED)

    def of(self, thing: Hashable, wish: str) -> str:
        if thing not in self._names:
            name = stem = re.sub(r"^(?![a-z])", "x", re.sub(r"[^a-z0-9_-]", "_", wish.lower()))
            while name in self.things:
                name = f"{stem}_{len(self.things)}{name.removeprefix(stem)}"
            self._names[thing], self.things[name] = name, thing
        return self._names[thing]


@dataclass(frozen=True, slots=True)
class Predicate:
    """One agent's copy of a fluent, or the environment's. An object fluent's value is the last parameter."""

    name: str
    parameters: tuple[Variable, ...]
    private_to: str | None  # an agent's name in the problem
    fluent: Fluent

    @property
    def is_numeric(self) -> bool:
        return is_numeric(self.fluent.type)


def is_numeric(kind: Type) -> bool:
    return bool(kind.is_int_type() or kind.is_real_type())


class Vocabulary:
    def __init__(self, problem: MultiAgentProblem, *, is_all_public: bool = False) -> None:
        self._is_all_public = is_all_public
        self.names = Names()
        self.agents = {agent.name: self.names.of(("agent", agent.name), agent.name) for agent in problem.agents}
        self.objects_of = {"object": tuple(self.names.of(thing, thing.name) for thing in problem.all_objects)}
        self._problem = problem
        self._constants = {("object", thing.name): self.names.of(thing, thing.name) for thing in problem.all_objects}
        self.numbers: dict[Fact, int] = {}
        self.predicates: dict[tuple[str | None, Fluent], Predicate] = {}
        for fluent in problem.ma_environment.fluents:
            self._declare(fluent, None)
        for agent in problem.agents:
            for fluent in agent.fluents:
                self._declare(fluent, agent)

    def type(self, kind: Type, used_by: str) -> str:
        """Truth values and bounded integers become objects."""
        name = self.names.of(kind, str(kind).partition(" - ")[0])
        if name in self.objects_of:
            return name
        if kind.is_user_type():
            self.objects_of[name] = tuple(self.names.of(thing, thing.name) for thing in self._problem.objects(kind))
            return name
        values: Sequence[int] = (False, True)
        if not kind.is_bool_type():
            if not kind.is_int_type() or None in (kind.lower_bound, kind.upper_bound):
                raise UnsupportedError(f"{used_by} has the type {kind}; a parameter's must be finite, so bound it")
            if kind.upper_bound - kind.lower_bound >= _MAX_INTEGERS:
                raise UnsupportedError(f"{used_by} has the type {kind}, past the limit of {_MAX_INTEGERS:,} values")
            values = range(kind.lower_bound, kind.upper_bound + 1)
        self.objects_of[name] = tuple(map(self.stand_in, values))
        self.objects_of["object"] = tuple(dict.fromkeys(self.objects_of["object"] + self.objects_of[name]))
        return name

    def stand_in(self, value: int) -> str:
        key = ("value", str(value))
        name = self._constants[key] = self.names.of((*key, value), str(value))
        self.numbers.update({} if isinstance(value, bool) else {(NUMBER, name): value})
        return name

    def known_constant(self, node: FNode) -> str | None:
        key = ("object", node.object().name) if node.is_object_exp() else ("value", str(node.constant_value()))
        return self._constants.get(key)

    def value_of(self, name: str) -> Any:
        thing = self.names.things[name]
        return thing[-1] if isinstance(thing, tuple) else thing

    def predicate(self, fluent: Fluent, scope: str | None, explicit: bool) -> Predicate:
        """What a fluent means to the agent `scope`. Unless a `Dot` named that agent, it may be its only owner's."""
        for owner in (scope, None):
            if (owner, fluent) in self.predicates:
                return self.predicates[owner, fluent]
        copies = [predicate for predicate in self.predicates.values() if predicate.fluent == fluent]
        if explicit or not copies:
            raise InputError(f"the fluent '{fluent.name}' belongs neither to {scope or 'an agent'} nor the environment")
        if len(copies) > 1:
            raise InputError(f"several agents have the fluent '{fluent.name}'; say whose is meant with Dot")
        return copies[0]

    def _declare(self, fluent: Fluent, agent: Agent | None) -> None:
        kinds = [parameter.type for parameter in fluent.signature]
        if not fluent.type.is_bool_type() and not is_numeric(fluent.type):
            kinds.append(fluent.type)
        parameters = tuple(
            Variable(f"?x{number}", self.type(kind, f"the fluent '{fluent.name}'")) for number, kind in enumerate(kinds)
        )
        owner = agent.name if agent else None
        name = self.names.of((owner, fluent), f"{owner}_{fluent.name}" if agent else fluent.name)
        private = agent is not None and fluent not in agent.public_fluents and not self._is_all_public
        self.predicates[owner, fluent] = Predicate(name, parameters, owner if private else None, fluent)
