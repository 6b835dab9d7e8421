"""Split a `MultiAgentProblem` into one factor an agent."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from unified_planning.model import FNode
from unified_planning.model.multi_agent import MultiAgentProblem

from mabfws._errors import InputError
from mabfws._exact import Written
from mabfws._model import Fact, Factor, Formula, Literal
from mabfws._pddl.task import Task
from mabfws._up.actions import action_of, refuse_others_secrets
from mabfws._up.expressions import Translator, junction
from mabfws._up.vocabulary import NEVER, Predicate, Vocabulary


def task_of(problem: MultiAgentProblem, vocabulary: Vocabulary) -> Task:
    if not problem.agents:
        raise InputError("the problem has no agent")
    actions = {
        agent.name: tuple(action_of(action, agent, vocabulary) for action in agent.actions) for agent in problem.agents
    }
    goals = _goals(problem, vocabulary)
    init, values = _initial_state(problem, vocabulary)
    factors = []
    for agent, name in vocabulary.agents.items():
        known = [predicate for predicate in vocabulary.predicates.values() if predicate.private_to in (None, agent)]
        functions = {predicate.name: predicate for predicate in known if predicate.is_numeric}
        known = [predicate for predicate in known if not predicate.is_numeric]
        factors.append(
            Factor(
                agent=name,
                objects_of=vocabulary.objects_of,
                predicates={NEVER: (), **{predicate.name: predicate.parameters for predicate in known}},
                private_predicates=frozenset([NEVER, *(predicate.name for predicate in known if predicate.private_to)]),
                private_objects=frozenset(),
                actions=actions[agent],
                init=tuple(fact for predicate in known for fact in init[predicate.name]),
                values={term: value for term, value in values.items() if term[0] in functions} | vocabulary.numbers,
                goal=junction(True, goals[agent]),
                has_costs=False,
                private_functions=frozenset(name for name, function in functions.items() if function.private_to),
            )
        )
    return Task(tuple(factors))


def _goals(problem: MultiAgentProblem, vocabulary: Vocabulary) -> dict[str, list[Formula]]:
    """A goal of the problem goes to everyone, unless it is about a private fluent: then only to that one's owner."""
    goals: dict[str, list[Formula]] = {agent: [] for agent in vocabulary.agents}
    for node in _conjuncts(problem.goals):
        translator = Translator(vocabulary, None)
        goal = translator.formula(node, {})
        owners = [predicate.private_to for predicate in translator.used if predicate.private_to is not None]
        if owners:
            refuse_others_secrets(translator, owners[0], f"the goal '{node}', which only {owners[0]} may know,")
        for name in owners[:1] or goals:
            goals[name].append(goal)
    for agent in problem.agents:
        translator = Translator(vocabulary, agent.name)
        goals[agent.name] += [translator.formula(node, {}) for node in agent.public_goals]
        for node in _conjuncts(agent.private_goals):
            before = len(translator.used)
            goal = translator.formula(node, {})
            if any(predicate.private_to is None for predicate in translator.used[before:]):
                # A public fact that is a goal is told to everyone; a disjunction is checked by its owner alone.
                goal = junction(False, [goal, Literal(NEVER, ())])
            goals[agent.name].append(goal)
        refuse_others_secrets(translator, agent.name, f"a goal of {agent.name}")
    return goals


def _conjuncts(nodes: list[FNode]) -> Iterator[FNode]:
    for node in nodes:
        yield from _conjuncts(node.args) if node.is_and() else [node]


def _initial_state(
    problem: MultiAgentProblem, vocabulary: Vocabulary
) -> tuple[dict[str, list[Fact]], dict[Fact, Written]]:
    """The facts by predicate, and the numbers.

    `problem.initial_values` would list every false fact too, and would write them into the problem.
    """

    def name(node: FNode) -> str:
        if not node.is_constant():
            raise InputError(f"an initial value and its fluent's arguments must be constants, not '{node}'")
        if node.is_object_exp():
            return vocabulary.names.of(node.object(), node.object().name)
        return vocabulary.stand_in(node.constant_value())

    values: dict[tuple[Predicate, tuple[str, ...]], FNode] = {}
    for (owner, fluent), predicate in vocabulary.predicates.items():
        holder = problem.ma_environment if owner is None else problem.agent(owner)
        if (default := holder.fluents_defaults.get(fluent)) is not None and not default.is_false():
            ranges = (vocabulary.objects_of[parameter.type] for parameter in predicate.parameters[: fluent.arity])
            values |= {(predicate, terms): default for terms in product(*ranges)}
    for node, value in problem.explicit_initial_values.items():
        predicate, arguments = Translator(vocabulary, None).fluent(node)
        values[predicate, tuple(map(name, arguments))] = value

    facts: dict[str, list[Fact]] = {predicate.name: [] for predicate in vocabulary.predicates.values()}
    numbers: dict[Fact, Written] = {}
    for (predicate, terms), value in values.items():
        if predicate.is_numeric:
            numbers[predicate.name, *terms] = Fraction(value.constant_value())
        elif not value.is_false():
            facts[predicate.name].append((predicate.name, *terms, *(() if value.is_true() else [name(value)])))
    return facts, numbers
