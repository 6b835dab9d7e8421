"""An agent's model, as execution uses it: to try a step in a state, to check a change, and to plan from a state."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Protocol, Self

from mabfws._blackbox import BlackBox
from mabfws._exact import Exact
from mabfws._model import Fact, Factor, Formula, TimedLiteral
from mabfws._plans.interpreter import Event, Key, State
from mabfws._result import Step

if TYPE_CHECKING:
    from mabfws._fleet.model import Owner

NO_FLEET = "orders are for fleet models; in PDDL, give objects, facts and goals"
Call = tuple[str, tuple[str, ...]]
"""An action and its arguments."""


class Model(Protocol):
    """It never changes. What does is in a `State`, where a public fact's or value's owner is empty."""

    @property
    def name(self) -> str: ...

    @property
    def is_declared(self) -> bool:
        """Or else it is code."""

    @property
    def has_quantifiers(self) -> bool:
        """Whether a new object can matter to a step that does not name it."""

    @property
    def changed_functions(self) -> Set[str]:
        """The public ones in its actions' effects, whether or not those can run."""

    @property
    def changed_predicates(self) -> Set[str]:
        """Likewise, but also the private ones."""

    @property
    def objects(self) -> Set[str]: ...

    @property
    def constants(self) -> Set[str]:
        """The objects that its actions name."""

    @property
    def timed_literals(self) -> Sequence[TimedLiteral]: ...

    def owner(self) -> "Owner":
        """Raises `InputError` unless it is a fleet model."""

    def type_of(self, name: str) -> str: ...

    def start(self) -> tuple[State, list[Formula]]:
        """What it knows at first, and its goals."""

    def is_private(self, fact: Fact) -> bool: ...

    def is_private_term(self, term: Fact) -> bool: ...

    def is_listed(self, atom: Fact) -> bool:
        """Whether this fact or term is private though all its names are public, so that others can report it."""

    def key_of_term(self, term: Fact) -> Key: ...

    def with_objects(self, objects: Mapping[str, str], are_private: bool = False) -> Self:
        """Without those whose name it has, or whose type it has not."""

    def without_objects(self, names: Set[str]) -> Self: ...

    def with_fluents(self, functions: Set[str]) -> Self:
        """`functions` are those that somebody changes in public. The values of all others are each agent's own."""

    def public_part(self) -> Self:
        """As if it had no private names."""

    def check_object(self, name: str, kind: str) -> None:
        """This and the next three raise `InputError`."""

    def check_vehicle(self, name: str) -> None: ...

    def check_atom(self, atom: Fact, is_term: bool) -> None: ...

    def bad_values(self, values: Mapping[Fact, Exact], state: State | None) -> list[Fact]:
        """Those that would put a cost or a duration out of range. Without a state, it tells no number of its own."""

    def read_goal(self, text: str) -> list[Formula]:
        """Its conjuncts."""

    def perform(self, step: Step, state: State, observer: Callable[[Event], None]) -> None:
        """Change the state; `observer` sees each event beforehand. Raises `InvalidPlan` if the step cannot run."""

    def reads_if_met(self, goal: Formula, state: State) -> Iterable[Key] | None:
        """None if it is not met."""

    def to_plan(
        self, state: State, goals: Sequence[Formula], banned: Collection[Call] | None, without: Set[str]
    ) -> Factor | BlackBox:
        """From this state, without some steps and some objects. With `banned` None, it has no actions."""


def key_of_fact(model: Model, fact: Fact) -> Key:
    return model.name * model.is_private(fact), fact
