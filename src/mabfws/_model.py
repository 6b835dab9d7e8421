"""A factor: everything that one agent knows of a task, checked, in lower case and free of dialect.

Variables start with `?`. Formulas are in negation normal form. Types are already resolved to their objects.
"""

from __future__ import annotations

from dataclasses import dataclass

Fact = tuple[str, ...]
"""A ground atom or function term: the name, then the arguments."""


@dataclass(frozen=True, slots=True)
class Variable:
    name: str  # unique within its action or goal: no quantifier shadows another variable
    type: str  # a key of `Factor.objects_of`; an `either` has a key of its own


@dataclass(frozen=True, slots=True)
class Literal:
    """An atom or its negation. The predicate `=` is equality."""

    predicate: str
    terms: tuple[str, ...]
    positive: bool = True


@dataclass(frozen=True, slots=True)
class Junction:
    """`and` if `every`, else `or`. With variables it ranges over their values too: `forall` and `exists`."""

    every: bool
    parts: tuple[Formula, ...]
    variables: tuple[Variable, ...] = ()


Formula = Literal | Junction
TRUE = Junction(True, ())


@dataclass(frozen=True, slots=True)
class Effect:
    """For each value of `variables` under which `condition` holds, the literals take effect and the costs are paid."""

    literals: tuple[Literal, ...]
    costs: tuple[float | Fact, ...] = ()  # numbers, and function terms whose arguments may be variables
    condition: Formula = TRUE
    variables: tuple[Variable, ...] = ()


@dataclass(frozen=True, slots=True)
class Action:
    name: str
    parameters: tuple[Variable, ...]  # as a plan lists them: the `:agent` first
    precondition: Formula
    effects: tuple[Effect, ...]  # deletes apply before adds


@dataclass(frozen=True, slots=True)
class Factor:
    """One agent's model. It names nothing that is private to another agent."""

    agent: str
    objects_of: dict[str, tuple[str, ...]]  # by type, subtypes included; `object` holds them all
    predicates: dict[str, tuple[Variable, ...]]
    private_predicates: frozenset[str]
    private_objects: frozenset[str]
    actions: tuple[Action, ...]
    init: tuple[Fact, ...]
    values: dict[Fact, float]  # of cost functions; an action whose cost has no value cannot run
    goal: Formula
    has_costs: bool  # without a metric every action costs 1
    private_facts: frozenset[Fact] = frozenset()  # private although their predicate and objects are not

    def is_private(self, fact: Fact) -> bool:
        return (
            fact[0] in self.private_predicates
            or not self.private_objects.isdisjoint(fact[1:])
            or fact in self.private_facts
        )
