"""Checks a plan by evaluating the factors' formulas step by step. It shares nothing with grounding or search."""

from collections.abc import Iterable, Sequence
from math import prod

from mabfws._costs import ONE, from_units, to_units
from mabfws._errors import InputError, MabfwsError
from mabfws._model import Action, Fact, Factor, Formula, Literal, Variable
from mabfws._pddl import limits
from mabfws._pddl.logic import Binding, atom_text, bind, bindings, formula_text
from mabfws._pddl.syntax import count, show, suggest
from mabfws._pddl.task import Task
from mabfws._result import Step

_State = set[tuple[str, Fact]]
"""Each true fact with its owner, as two agents may use one private name. A public fact's owner is empty."""


class InvalidPlan(MabfwsError):
    """The plan is readable, but does not solve the task."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position  # of the faulty step, from 0; None if a goal is not met


class _Fault(Exception):
    """Why an agent cannot take a step. The further the check got, the more the reason is worth telling."""

    def __init__(self, progress: int, reason: str) -> None:
        super().__init__(reason)
        self.progress = progress


def validate(task: Task, steps: Sequence[Step]) -> float:
    """The plan's cost. Raises `InvalidPlan`, naming the first step that cannot run or a goal that is not met."""
    agents = {factor.agent: _Agent(factor) for factor in task.factors}
    state = {agent.key(fact) for agent in agents.values() for fact in agent.factor.init}
    costs = []
    for position, step in enumerate(steps):
        faults = []
        for agent in _candidates(agents, step):
            try:
                costs.append(agent.take(step, state))
                break
            except _Fault as fault:
                faults.append(fault)
        else:
            reason = max(faults, key=lambda fault: fault.progress)
            raise InvalidPlan(f"step {position + 1}, {show([step.action, *step.arguments])}: {reason}", position)
    for agent in agents.values():
        if unmet := agent.unmet(agent.factor.goal, {}, state):
            raise InvalidPlan(f"the goal {formula_text(*unmet)} does not hold after {count(len(steps), 'step')}")
    return from_units(sum(costs))


def _candidates(agents: dict[str, "_Agent"], step: Step) -> list["_Agent"]:
    """The agent that the plan names; or else all of them, those among the arguments first."""
    if step.agent in agents:
        return [agents[step.agent]]
    return [agents[name] for name in dict.fromkeys((*step.arguments, *agents)) if name in agents]


class _Agent:
    def __init__(self, factor: Factor) -> None:
        self.factor = factor
        self._actions = {action.name: action for action in factor.actions}
        self._members: dict[str, frozenset[str]] = {}
        self._cases = 0

    def key(self, fact: Fact) -> tuple[str, Fact]:
        return self.factor.agent if self.factor.is_private(fact) else "", fact

    def take(self, step: Step, state: _State) -> int:
        """Applies the step to the state and gives its exact cost, or raises `_Fault` and changes nothing."""
        self._cases = 0
        action, binding = self._bind(step)
        if unmet := self.unmet(action.precondition, binding, state):
            raise _Fault(4, f"the precondition {formula_text(*unmet)} does not hold")
        changes: dict[bool, _State] = {True: set(), False: set()}
        costs = []
        for effect in action.effects:
            for inner in self._each(effect.variables, binding):
                if not self.unmet(effect.condition, inner, state):
                    for literal in effect.literals:
                        changes[literal.positive].add(self.key((literal.predicate, *bind(literal.terms, inner))))
                    costs += [self._value(cost, inner) for cost in effect.costs]
        state -= changes[False]
        state |= changes[True]
        return sum(map(to_units, costs)) if self.factor.has_costs else ONE

    def unmet(self, formula: Formula, binding: Binding, state: _State) -> tuple[Formula, Binding] | None:
        """The smallest part of a formula that must hold and does not."""
        if isinstance(formula, Literal):
            terms = bind(formula.terms, binding)
            true = terms[0] == terms[1] if formula.predicate == "=" else self.key((formula.predicate, *terms)) in state
            return None if true == formula.positive else (formula, binding)
        inners = self._each(formula.variables, binding)
        results = (self.unmet(part, inner, state) for inner in inners for part in formula.parts)
        if formula.every:
            return next(filter(None, results), None)
        return (formula, binding) if all(results) else None

    def _each(self, variables: tuple[Variable, ...], binding: Binding) -> Iterable[Binding]:
        if not variables:
            return (binding,)
        self._cases += prod(len(self.factor.objects_of[variable.type]) for variable in variables)
        if self._cases > limits.CASES:
            raise InputError(f"one step or goal has more than the limit of {limits.CASES:,} quantified cases to check")
        return bindings(variables, self.factor.objects_of, binding)

    def _bind(self, step: Step) -> tuple[Action, Binding]:
        agent, action = self.factor.agent, self._actions.get(step.action)
        if action is None:
            who = f"'{agent}' has no" if agent in (step.agent, *step.arguments[:1]) else "no agent has an"
            raise _Fault(0, f"{who} action '{show(step.action)}'{suggest(step.action, self._actions)}")
        if len(step.arguments) != len(action.parameters):
            raise _Fault(
                1, f"'{action.name}' takes {count(len(action.parameters), 'argument')}, not {len(step.arguments)}"
            )
        for parameter, argument in zip(action.parameters, step.arguments, strict=True):
            if argument not in self._of_type("object"):
                hint = suggest(argument, self.factor.objects_of["object"])
                raise _Fault(2, f"'{agent}' knows no object '{show(argument)}'{hint}")
            if argument not in self._of_type(parameter.type):
                if self.factor.objects_of[parameter.type] == (agent,):
                    raise _Fault(2, f"'{agent}' cannot act as '{argument}'")
                raise _Fault(3, f"'{argument}' is not of the type '{parameter.type}' that {parameter.name} needs")
        return action, {p.name: argument for p, argument in zip(action.parameters, step.arguments, strict=True)}

    def _of_type(self, kind: str) -> frozenset[str]:
        if kind not in self._members:
            self._members[kind] = frozenset(self.factor.objects_of[kind])
        return self._members[kind]

    def _value(self, cost: float | Fact, binding: Binding) -> float:
        if not isinstance(cost, tuple):
            return cost
        term = (cost[0], *bind(cost[1:], binding))
        if term not in self.factor.values and self.factor.has_costs:
            raise _Fault(5, f"its cost {atom_text(term)} has no value")
        return self.factor.values.get(term, 0)
