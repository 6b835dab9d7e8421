"""A factor: everything that one agent knows of a task, checked, in lower case and free of dialect.

Variables start with `?`. Formulas are in negation normal form. Types are already resolved to their objects.
"""

from __future__ import annotations

from dataclasses import field

from mabfws._exact import Exact, Written
from mabfws._records import record

Fact = tuple[str, ...]
"""A ground atom or function term: the name, then the arguments."""

DURATION: Fact = ("?duration",)
LESS, EQUAL, MORE, UNDEFINED = 1, 2, 4, 8  # how one number can compare with another
ANY_OUTCOME = LESS | EQUAL | MORE | UNDEFINED


@record
class Variable:
    name: str  # unique within its action or goal: no quantifier shadows another variable
    type: str  # a key of `Factor.objects_of`; an `either` has a key of its own


@record
class Operation:
    operator: str  # one of `_exact.OPERATORS`
    left: Expression
    right: Expression


Expression = Written | Fact | Operation
"""The arguments of a function term may be variables."""


@record
class Literal:
    """An atom or its negation. The predicate `=` is equality."""

    predicate: str
    terms: tuple[str, ...]
    positive: bool = True


@record
class Comparison:
    """It holds for these outcomes. None that a file can state holds where a side is undefined."""

    outcomes: int
    left: Expression
    right: Expression


@record
class Junction:
    """`and` if `every`, else `or`. With variables it ranges over their values too: `forall` and `exists`."""

    every: bool
    parts: tuple[Formula, ...]
    variables: tuple[Variable, ...] = ()


@record
class Derivation:
    """In its body, the predicates that are derived in one cycle with it are positive literals."""

    predicate: str
    parameters: tuple[Variable, ...]
    body: Formula


@record
class Derived:
    """An atom of a recursive derived predicate, or its negation. It holds only if its rules lead to it."""

    predicate: str
    terms: tuple[str, ...]
    positive: bool
    rules: tuple[Derivation, ...]
    equations: dict[Fact, Formula] | None = field(default=None, compare=False)  # once ground: the rules by atom


Formula = Literal | Comparison | Junction | Derived
TRUE = Junction(True, ())


@record
class Update:
    kind: str  # increase, decrease, assign, scale-up or scale-down
    term: Fact
    value: Expression
    is_late: bool = False  # in a durative action made into one step: it comes after those that are not


@record
class Effect:
    """For each value of `variables` under which `condition` holds, the literals take effect and the costs are paid."""

    literals: tuple[Literal, ...]
    costs: tuple[Expression, ...] = ()
    condition: Formula = TRUE
    variables: tuple[Variable, ...] = ()
    updates: tuple[Update, ...] = ()
    at_start: Formula = TRUE  # an effect at the end of a durative action can have earlier conditions too
    over_all: Formula = TRUE


@record
class Timing:
    """What a durative action has beyond the conditions and effects at its start."""

    bounds: tuple[Comparison, ...]  # each with `DURATION` on its left
    end_bounds: tuple[Comparison, ...] = ()  # checked at the end
    over_all: Formula = TRUE
    at_end: Formula = TRUE
    effects: tuple[Effect, ...] = ()


AT_START, OVER_ALL, AT_END = "at start", "over all", "at end"


@record
class StepPreference:
    """A condition that a step may break. It costs the weight for each value of `variables` under which it does."""

    name: str  # empty if the file gives none
    weight: Exact  # never negative
    condition: Formula
    variables: tuple[Variable, ...] = ()
    time: str = AT_START


@record
class Action:
    name: str
    parameters: tuple[Variable, ...]  # as a plan lists them: the `:agent` first
    precondition: Formula
    effects: tuple[Effect, ...]  # deletes apply before adds
    timing: Timing | None = None
    duration: Expression = 0  # of a durative action that has been made into one step
    preferences: tuple[StepPreference, ...] = ()


@record
class TimedLiteral:
    """At a time above 0, whatever the plan does, a fact becomes true or false, or a function's term gets a value."""

    time: Exact
    atom: Fact
    holds: bool = True
    value: Exact | None = None  # only for a term


ALWAYS, SOMETIME, WITHIN, AT_MOST_ONCE = "always", "sometime", "within", "at-most-once"
SOMETIME_BEFORE, SOMETIME_AFTER = "sometime-before", "sometime-after"
CONSTRAINT_KINDS = (AT_END, ALWAYS, SOMETIME, WITHIN, AT_MOST_ONCE, SOMETIME_BEFORE, SOMETIME_AFTER)


@record
class Constraint:
    """On the states that a plan passes through. Its formulas have no variable, `=` or `Derived` atom."""

    kind: str  # one of `CONSTRAINT_KINDS`
    first: Formula
    second: Formula = TRUE  # of `sometime-before` and `sometime-after`
    deadline: Exact = 0  # of `within`; in a task that is not timed, a number of steps


@record
class Preference:
    """A plan that breaks any of its constraints costs the weight, once. One in the goal has one, `at end`."""

    name: str  # empty if the file gives none
    weight: Exact  # never negative
    constraints: tuple[Constraint, ...]


@record
class Offset:
    """What one agent knows of the metric's value before any step. Where the metric `maximizes`, of its negation."""

    public: dict[str, Exact] = field(default_factory=dict)  # by term or product of terms, as text; "" is a plain number
    private: Exact = 0  # no other agent counts this
    maximizes: bool = False


@record
class Factor:
    """One agent's model. It names nothing that is private to another agent."""

    agent: str
    objects_of: dict[str, tuple[str, ...]]  # by type, subtypes included; `object` holds them all
    predicates: dict[str, tuple[Variable, ...]]
    private_predicates: frozenset[str]
    private_objects: frozenset[str]
    actions: tuple[Action, ...]
    init: tuple[Fact, ...]
    values: dict[Fact, Written]  # of functions, at first
    goal: Formula
    has_costs: bool  # without, the metric is total-time: the number of steps, or with durative actions the duration
    private_facts: frozenset[Fact] = frozenset()  # private although their predicate and objects are not
    private_functions: frozenset[str] = frozenset()
    private_terms: frozenset[Fact] = frozenset()
    time_weight: Written = 0  # of total-time in a metric that has costs
    accumulators: frozenset[str] = frozenset()  # public functions that only feed its metric; a peer may read them
    supertypes: dict[str, frozenset[str]] = field(default_factory=dict)  # by type, itself included; for new objects
    banned: frozenset[tuple[str, tuple[str, ...]]] = frozenset()  # steps that are not to be planned
    offset: Offset = field(default_factory=Offset)
    weights: frozenset[Fact] = frozenset()  # public terms that its metric takes for constants, unchecked against peers
    peer_accumulators: frozenset[str] = frozenset()  # public functions of its metric that its costs read; unchecked
    timed_literals: tuple[TimedLiteral, ...] = ()  # by time; those of a public atom count for every agent
    constraints: tuple[Constraint, ...] = ()  # none is `at end`, as that is a goal
    preferences: tuple[Preference, ...] = ()  # one over public facts counts once, however many factors have it
    can_gain: bool = False  # its effects' costs may be negative

    def is_private(self, fact: Fact) -> bool:
        return (
            fact[0] in self.private_predicates
            or not self.private_objects.isdisjoint(fact[1:])
            or fact in self.private_facts
        )

    def is_private_term(self, term: Fact) -> bool:
        return (
            term[0] in self.private_functions
            or not self.private_objects.isdisjoint(term[1:])
            or term in self.private_terms
        )

    @property
    def is_timed(self) -> bool:
        return bool(self.timed_literals) or any(action.timing for action in self.actions)

    @property
    def needs_timeline(self) -> bool:
        """Whether it has anything that only the timeline search plans with."""
        has_preferences = self.preferences or any(action.preferences for action in self.actions)
        return bool(self.timed_literals or self.constraints or has_preferences or self.can_gain)

    @property
    def cost_of_time(self) -> Written:
        return self.time_weight if self.has_costs else 1
