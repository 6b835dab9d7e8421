"""One agent's formulas, evaluated directly in a state. It shares nothing with grounding or search."""

from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from functools import partial
from math import prod
from operator import itemgetter
from typing import TypeVar

from mabfws._errors import InputError
from mabfws._exact import Exact, exact
from mabfws._formulas.constraints import step_preference_text
from mabfws._formulas.logic import Binding, bind, bind_expression, bindings, conjuncts, terms_in
from mabfws._formulas.printing import atom_text, exact_text, expression_text, formula_text
from mabfws._formulas.sizes import calculate
from mabfws._model import (
    DURATION,
    EQUAL,
    LESS,
    MORE,
    TRUE,
    Action,
    Comparison,
    Derived,
    Effect,
    Expression,
    Fact,
    Factor,
    Formula,
    Literal,
    Operation,
    StepPreference,
    Variable,
)
from mabfws._pddl import limits
from mabfws._pddl.syntax import count, show, suggest
from mabfws._result import Step

Key = tuple[str, Fact]
"""A fact or a term with its owner, as two agents may use one private name. A public one's owner is empty."""

_Pattern = Callable[[Binding], Key]
_Candidate = TypeVar("_Candidate")
_Taken = TypeVar("_Taken")
_OPERATORS = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}


@dataclass(slots=True)
class State:
    facts: set[Key] = field(default_factory=set)
    values: dict[Key, Exact] = field(default_factory=dict)


class Fault(Exception):
    """Why an agent cannot take a step. The further the check got, the more the reason is worth telling."""

    def __init__(self, progress: int, reason: str, keys: Set[Key] = frozenset()) -> None:
        super().__init__(reason)
        self.progress = progress
        self.keys = keys  # what the condition that fails reads


def by_any(candidates: Iterable[_Candidate], take: Callable[[_Candidate], _Taken]) -> _Taken:
    """By the first that can take a step. If none can, the fault of the one that got furthest is raised."""
    faults = []
    for candidate in candidates:
        try:
            return take(candidate)
        except Fault as fault:
            faults.append(fault)
    raise max(faults, key=lambda fault: fault.progress)


@dataclass(slots=True)
class Event:
    """An instantaneous step, or one end of a durative one: what it reads, and what it would change."""

    reads: State = field(default_factory=State)  # only the keys count
    adds: set[Key] = field(default_factory=set)
    deletes: set[Key] = field(default_factory=set)
    increments: dict[Key, Exact] = field(default_factory=dict)  # added to values
    assigns: dict[Key, Exact] = field(default_factory=dict)
    cost: Exact = 0
    violated: tuple[str, ...] = ()  # the step's preferences; the cost includes their weights

    @property
    def read(self) -> set[Key]:
        return {*self.reads.facts, *self.reads.values}

    @property
    def changed(self) -> set[Key]:
        return {*self.adds, *self.deletes, *self.increments, *self.assigns}

    def apply(self, state: State) -> None:
        state.facts -= self.deletes
        state.facts |= self.adds
        if self.increments or self.assigns:
            state.values |= {
                key: state.values.get(key, 0) + amount for key, amount in self.increments.items()
            } | self.assigns


class Interpreter:
    def __init__(self, factor: Factor, changing: frozenset[str]) -> None:
        """`changing` are the functions that somebody changes; any other is each agent's own."""
        self.factor = factor
        self._changing = changing
        self._actions: dict[str, list[Action]] = {}  # no step fits two of one name
        for action in factor.actions:
            self._actions.setdefault(action.name, []).append(action)
        self._members: dict[str, frozenset[str]] = {}
        # Checking a long plan is mostly making keys. These go by id, which keeping the thing keeps unique.
        self._conjunctions: dict[int, tuple[Formula, list[_Pattern]]] = {}
        self._effects: dict[int, tuple[Effect, list[tuple[bool, _Pattern]]]] = {}

    def key(self, fact: Fact) -> Key:
        return self.factor.agent if self.factor.is_private(fact) else "", fact

    def literals_of(self, effect: Effect) -> Sequence[tuple[bool, _Pattern]]:
        """Each with whether it is added."""
        if not (known := self._effects.get(id(effect))):
            known = self._effects[id(effect)] = effect, [(e.positive, self._pattern(e)) for e in effect.literals]
        return known[1]

    def atoms_of(self, condition: Formula) -> Sequence[_Pattern]:
        """Of an action's condition, if it is a conjunction of atoms."""
        if not (known := self._conjunctions.get(id(condition))):
            parts = conjuncts(condition)
            atoms = [part for part in parts if isinstance(part, Literal) and part.positive and part.predicate != "="]
            patterns = list(map(self._pattern, atoms)) if len(atoms) == len(parts) else []
            known = self._conjunctions[id(condition)] = condition, patterns
        return known[1]

    def _pattern(self, literal: Literal) -> _Pattern:
        name, terms, agent, key = literal.predicate, literal.terms, self.factor.agent, self.key
        if not terms or any(term[0] != "?" for term in terms):
            return lambda binding: key((name, *map(binding.get, terms, terms)))
        if len(terms) == 1:
            return lambda binding: key((name, binding[terms[0]]))
        arguments, head = itemgetter(*terms), (name,)
        if name in self.factor.private_predicates:
            return lambda binding: (agent, head + arguments(binding))
        return lambda binding: key(head + arguments(binding))

    def key_of_term(self, term: Fact) -> Key:
        return self.factor.agent if term[0] not in self._changing or self.factor.is_private_term(term) else "", term

    def bind(self, step: Step) -> tuple[Action, Binding]:
        agent = self.factor.agent
        if step.action not in self._actions:
            who = f"'{agent}' has no" if agent in (step.agent, *step.arguments[:1]) else "no agent has an"
            raise Fault(0, f"{who} action '{show(step.action)}'{suggest(step.action, self._actions)}")
        first, *others = actions = self._actions[step.action]
        return by_any(actions, partial(self._bind, step)) if others else self._bind(step, first)

    def _bind(self, step: Step, action: Action) -> tuple[Action, Binding]:
        agent = self.factor.agent
        if len(step.arguments) != len(action.parameters):
            wanted = count(len(action.parameters), "argument")
            raise Fault(1, f"'{action.name}' takes {wanted}, not {len(step.arguments)}")
        binding = {}
        for parameter, argument in zip(action.parameters, step.arguments, strict=True):
            binding[parameter.name] = argument
            if argument not in (self._members.get(parameter.type) or self._of_type(parameter.type)):
                if argument not in self._of_type("object"):
                    hint = suggest(argument, self.factor.objects_of["object"])
                    raise Fault(2, f"'{agent}' knows no object '{show(argument)}'{hint}")
                if self.factor.objects_of[parameter.type] == (agent,):
                    raise Fault(2, f"'{agent}' cannot act as '{argument}'")
                raise Fault(3, f"'{argument}' is not of the type '{parameter.type}' that {parameter.name} needs")
        return action, binding

    def _of_type(self, kind: str) -> frozenset[str]:
        if kind not in self._members:
            self._members[kind] = frozenset(self.factor.objects_of[kind])
        return self._members[kind]


class StateView:
    """A state as one agent sees it, for one step. Its `event` gathers what that reads and would change."""

    def __init__(self, interpreter: Interpreter, state: State, duration: Exact | None = None) -> None:
        self.event = Event()
        self._interpreter, self._state, self._duration = interpreter, state, duration
        self._cases = 0
        self._derived: dict[str, dict[tuple[str, ...], bool]] = {}  # the atoms that have been asked about

    def require(self, formula: Formula, binding: Binding, what: str) -> None:
        if not self._holds_plainly(formula, binding) and (unmet := self.unmet(formula, binding)):
            raise Fault(
                4, f"the {what} {formula_text(*unmet)} does not hold{self.values_in(*unmet)}", self.keys_in(*unmet)
            )

    def keys_in(self, formula: Formula, binding: Binding) -> set[Key]:
        view = StateView(self._interpreter, self._state, self._duration)
        view.unmet(formula, binding)
        return view.event.read

    def preferences(self, action: Action, binding: Binding, time: str) -> list[tuple[StepPreference, Binding]]:
        chosen = (preference for preference in action.preferences if preference.time == time)
        return [(preference, inner) for preference in chosen for inner in self.each(preference.variables, binding)]

    def prefer(
        self, preferences: Iterable[tuple[StepPreference, Binding]], step: Step
    ) -> list[tuple[StepPreference, Binding]]:
        """Pays for those that do not hold, and gives the others."""
        kept = []
        for preference, binding in preferences:
            if self.unmet(preference.condition, binding):
                self.event.cost += preference.weight
                self.event.violated += (step_preference_text(preference.name, step.action, step.arguments),)
            else:
                kept.append((preference, binding))
        return kept

    def _holds_plainly(self, formula: Formula, binding: Binding) -> bool:
        """Most conditions are conjunctions of atoms that hold, and this sees so at a third of the cost."""
        if not (patterns := self._interpreter.atoms_of(formula)):
            return False
        keys = [pattern(binding) for pattern in patterns]
        self.event.reads.facts.update(keys)
        return self._state.facts.issuperset(keys)

    def values_in(self, formula: Formula, binding: Binding) -> str:
        """For a message about a comparison."""
        terms = dict.fromkeys(terms_in(formula)) if isinstance(formula, Comparison) else ()
        pairs = ((expression_text(bind_expression(term, binding)), self.value(term, binding)) for term in terms)
        said = [f"{name} has no value" if value is None else f"{name} is {exact_text(value)}" for name, value in pairs]
        return f": {', '.join(said)}" if said else ""

    def unmet(self, formula: Formula, binding: Binding) -> tuple[Formula, Binding] | None:
        """The smallest part of a formula that must hold and does not."""
        if isinstance(formula, Literal):
            if formula.predicate == "=":
                left, right = bind(formula.terms, binding)
                return None if (left == right) == formula.positive else (formula, binding)
            if formula.predicate in self._derived:  # a rule's call of its own cycle
                is_derived = self._derived[formula.predicate].setdefault(bind(formula.terms, binding), False)
                return None if is_derived else (formula, binding)
            self.event.reads.facts.add(key := self._interpreter.key(bind((formula.predicate, *formula.terms), binding)))
            return None if (key in self._state.facts) == formula.positive else (formula, binding)
        if isinstance(formula, Comparison):
            gap = calculate("-", self.value(formula.left, binding), self.value(formula.right, binding))
            holds = gap is not None and formula.outcomes & (MORE if gap > 0 else LESS if gap else EQUAL)
            return None if holds else (formula, binding)
        if isinstance(formula, Derived):
            is_derived = self._derives(formula, bind(formula.terms, binding))
            return None if is_derived == formula.positive else (formula, binding)
        results = [self.unmet(part, inner) for inner in self.each(formula.variables, binding) for part in formula.parts]
        if formula.every:
            return next(filter(None, results), None)
        return (formula, binding) if all(results) else None

    def _derives(self, atom: Derived, terms: tuple[str, ...]) -> bool:
        """Tries the rules on all the atoms that they ask about, until there is nothing new."""
        tables = [self._derived.setdefault(rule.predicate, {}) for rule in atom.rules]
        before = tables if terms in self._derived[atom.predicate] else []
        self._derived[atom.predicate].setdefault(terms, False)
        while before != tables:
            before = list(map(dict, tables))
            for rule, table in zip(atom.rules, tables, strict=True):
                for arguments in [each for each in reversed(table) if not table[each]]:
                    binding = {parameter.name: name for parameter, name in zip(rule.parameters, arguments, strict=True)}
                    table[arguments] = not self.unmet(rule.body, binding)
        return self._derived[atom.predicate][terms]

    def each(self, variables: tuple[Variable, ...], binding: Binding) -> Iterable[Binding]:
        if not variables:
            return (binding,)
        objects_of = self._interpreter.factor.objects_of
        self._cases += prod(len(objects_of[variable.type]) for variable in variables)
        if self._cases > limits.CASES:
            raise InputError(f"one step or goal has more than the limit of {limits.CASES:,} quantified cases to check")
        return bindings(variables, objects_of, binding)

    def value(self, expression: Expression, binding: Binding) -> Exact | None:
        if isinstance(expression, Operation):
            left, right = self.value(expression.left, binding), self.value(expression.right, binding)
            return calculate(expression.operator, left, right)
        if not isinstance(expression, tuple):
            return exact(expression)
        if expression == DURATION:
            return self._duration
        key = self._interpreter.key_of_term(term := (expression[0], *bind(expression[1:], binding)))
        self.event.reads.values[key] = 0
        if key in self._state.values:
            return self._state.values[key]
        return exact(self._interpreter.factor.values[term]) if term in self._interpreter.factor.values else None

    def instances(self, effects: Sequence[Effect], binding: Binding) -> list[tuple[Effect, Binding]]:
        return [(effect, inner) for effect in effects for inner in self.each(effect.variables, binding)]

    def take_effects(self, instances: Iterable[tuple[Effect, Binding]]) -> Event:
        event, factor = self.event, self._interpreter.factor
        for effect, binding in instances:
            if effect.condition is not TRUE and self.unmet(effect.condition, binding):
                continue
            for is_add, pattern in self._interpreter.literals_of(effect):
                (event.adds if is_add else event.deletes).add(pattern(binding))
            for cost in effect.costs:
                event.cost += self.defined(cost, binding, "cost") * factor.has_costs
            if not -limits.TOTAL < event.cost < limits.TOTAL:
                raise InputError(f"a step costs more than the limit of {limits.TOTAL:g}")
            for update in effect.updates:
                self._update(update.kind, (update.term[0], *bind(update.term[1:], binding)), update.value, binding)
        return event

    def defined(self, expression: Expression, binding: Binding, what: str) -> Exact:
        if (value := self.value(expression, binding)) is None:
            raise Fault(5, f"its {what} {expression_text(bind_expression(expression, binding))} has no value")
        return value

    def _update(self, kind: str, term: Fact, value: Expression, binding: Binding) -> None:
        event, key, is_increment = self.event, self._interpreter.key_of_term(term), kind in ("increase", "decrease")
        if key in event.assigns or (key in event.increments and not is_increment):
            raise Fault(5, f"it both sets and changes {atom_text(term)}")
        if not is_increment:
            new = value if kind == "assign" else Operation(_OPERATORS[kind], term, value)
            event.assigns[key] = self.defined(new, binding, "amount")
        elif key in self._state.values or term[0] in self._interpreter.factor.accumulators:
            amount = self.defined(value, binding, "amount")
            event.increments[key] = event.increments.get(key, 0) + (amount if kind == "increase" else -amount)
        else:
            raise Fault(5, f"it changes {atom_text(term)}, which has no value")
