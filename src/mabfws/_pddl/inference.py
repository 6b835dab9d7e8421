"""Divides a plain PDDL task among agents, by the MA-STRIPS rule.

A fact is private to an agent if no other agent's reachable action mentions it, and no goal, constraint or preference
does. A predicate or an object is private if all its facts are. The same goes for the values that change, and their
functions.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from mabfws._errors import InputError
from mabfws._formulas.constraints import all_constraints, formulas_of
from mabfws._formulas.logic import (
    action_literals,
    action_terms,
    all_conditions,
    all_effects,
    conjuncts,
    join,
    literals,
    named_objects,
    quantified,
    read_terms,
    terms_in,
)
from mabfws._grounding.formulas import fact_of
from mabfws._grounding.together import Usage, usages
from mabfws._model import TRUE, Action, Fact, Factor, Formula, Junction, Literal, Variable
from mabfws._pddl import limits
from mabfws._pddl.description import Description
from mabfws._pddl.factored import acting_as, have_costs, own_factor
from mabfws._pddl.goals import goal_parts
from mabfws._pddl.summands import offsets_by_agent
from mabfws._pddl.syntax import suggest
from mabfws._pddl.task import Task
from mabfws._pddl.text import fold


def infer(task: Description, agent_types: Sequence[str]) -> Task:
    kinds = [fold(kind) for kind in agent_types]
    agents = _agents(task, kinds)
    whole = own_factor(task, "")
    goal = join(True, (part for part, _ in goal_parts(task, lambda _: True)))
    judged = [goal, *formulas_of(all_constraints(whole))]
    judged_terms = set(terms_in(*judged))
    open_factors = [_open_factor(whole, agent, agents, kinds) for agent in sorted(agents)]
    used = usages(open_factors)
    if whole.is_timed and _misses_any(whole, used, goal, judged[1:]):
        used = usages(open_factors, splits_all=True)  # not always, as it can make more facts public
    timed_facts = {each.atom for each in whole.timed_literals if each.value is None}
    timed_terms = {each.atom for each in whole.timed_literals if each.value is not None}

    public = {(literal.predicate, *literal.terms) for literal in literals(*judged)}
    public.update(fact for fact, users in Counter(f for usage in used for f in usage.facts).items() if users > 1)
    public.update(timed_facts.difference(*(usage.facts for usage in used)))  # which still make the task timed
    public_predicates = {fact[0] for fact in public}
    read = {term[0] for term in chain(judged_terms, timed_terms, *map(read_terms, whole.actions))}
    changing = {term for usage in used for term in usage.changed_terms if term[0] in read}
    changing |= timed_terms
    public_terms = changing & judged_terms | timed_terms.difference(*(usage.terms for usage in used))
    public_terms.update(t for t, users in Counter(t for u in used for t in u.terms & changing).items() if users > 1)
    # Every agent must take a constraint for a public one, so the constants in it are public too.
    public_functions = {term[0] for term in chain(public_terms, terms_in(*judged[1:]))}
    needs = [_needed_objects(factor, usage) for factor, usage in zip(open_factors, used, strict=True)]
    owned = {name for name, users in Counter(name for names in needs for name in names).items() if users == 1}
    owned.difference_update(name for fact in public | public_terms for name in fact[1:])
    owned.difference_update(name for term in judged_terms for name in term[1:])

    factors = []
    for factor, usage, needed in zip(open_factors, used, needs, strict=True):
        foreign = owned - needed
        mentioned = {literal.predicate for action in factor.actions for literal in action_literals(action)}
        functions = {
            term[0] for term in chain(judged_terms, timed_terms & public_terms, *map(action_terms, factor.actions))
        }
        hidden = changing - public_terms - usage.terms
        facts, fluents = public | usage.facts, {term for term in changing - hidden if term[0] in functions}
        factor = replace(
            factor,
            objects_of={kind: tuple(o for o in names if o not in foreign) for kind, names in factor.objects_of.items()},
            predicates={name: p for name, p in whole.predicates.items() if name in mentioned | public_predicates},
            private_predicates=frozenset(mentioned - public_predicates - {"="}),
            private_objects=frozenset(owned & needed),
            init=tuple(fact for fact in whole.init if fact in facts),
            values={
                term: value
                for term, value in whole.values.items()
                if term[0] in functions and foreign.isdisjoint(term[1:]) and term not in hidden
            },
            private_functions=frozenset(functions - public_functions),
            goal=goal,
            timed_literals=tuple(t for t in whole.timed_literals if t.atom in (facts if t.value is None else fluents)),
            constraints=whole.constraints,
            preferences=whole.preferences,
            can_gain=whole.can_gain and have_costs(factor.actions),
        )
        rest = frozenset(fact for fact in usage.facts - public if not factor.is_private(fact))
        changed = usage.changed_terms.union(each.atom for each in factor.timed_literals if each.value is not None)
        own = frozenset(term for term in changed - public_terms if not factor.is_private_term(term))
        factors.append(replace(factor, private_facts=rest, private_terms=own))
    changers = {term: f.agent for f, usage in zip(factors, used, strict=True) for term in usage.changed_terms}
    holders = {name: name for name in agents} | {name: f.agent for f in factors for name in f.private_objects}

    def owner_of(term: Fact) -> str | None:
        return (
            None if term in public_terms else changers.get(term) or next(filter(None, map(holders.get, term[1:])), None)
        )

    offsets = offsets_by_agent(task.metric.public + task.metric.private, owner_of, agents, task.metric.maximizes)
    return Task(
        tuple(replace(factor, offset=offsets[factor.agent]) for factor in factors),
        own_goals=dict(_own_goals(goal, open_factors, used)),
    )


def _own_goals(goal: Formula, factors: Sequence[Factor], used: Sequence[Usage]) -> Iterator[tuple[Literal, str]]:
    parts = Counter((literal.predicate, *literal.terms) for literal in literals(goal))
    agents = {factor.agent for factor in factors}
    for part in conjuncts(goal):
        if isinstance(part, Literal) and part.positive and not agents.isdisjoint(part.terms):
            fact = (part.predicate, *part.terms)
            users = [factor for factor, usage in zip(factors, used, strict=True) if fact in usage.facts]
            if len(users) == parts[fact] == 1 and all(_only_moves(users[0], each, part) for each in users[0].actions):
                yield part, users[0].agent


def _only_moves(factor: Factor, action: Action, goal: Literal) -> bool:
    """Whether an action cannot change the goal, or else changes no fact but about its agent."""
    effects = list(all_effects(action))
    variables = [*action.parameters, *(variable for effect in effects for variable in effect.variables)]
    ranges = {variable.name: set(factor.objects_of[variable.type]) for variable in variables}
    changes = [
        (literal.predicate, [ranges.get(term, {term}) for term in literal.terms])
        for effect in effects
        for literal in effect.literals
    ]
    return all({factor.agent} in terms for _, terms in changes) or not any(
        predicate == goal.predicate and all(map(set.__contains__, terms, goal.terms)) for predicate, terms in changes
    )


def _misses_any(whole: Factor, used: list[Usage], goal: Formula, others: list[Formula]) -> bool:
    """Whether the goal, or a fact that the other formulas ask for, is out of these steps' reach."""
    reached = {*whole.init, *(each.atom for each in whole.timed_literals)}.union(*(usage.facts for usage in used))

    def may_hold(formula: Formula) -> bool:
        if isinstance(formula, Junction):
            return (all if formula.every else any)(map(may_hold, formula.parts))
        return not isinstance(formula, Literal) or not formula.positive or fact_of(formula) in reached

    return not all(map(may_hold, (goal, *literals(*others))))


def _agents(task: Description, kinds: list[str]) -> set[str]:
    """The objects of the types. An untyped domain says `(truck ?t)` in place of a type, so that counts too."""
    vocabulary = task.vocabulary
    changed = {
        literal.predicate for s in task.schemas for effect in all_effects(s.action) for literal in effect.literals
    }
    type_predicates = {
        name for name, s in vocabulary.predicates.items() if len(s.parameters) == 1 and name not in changed
    }
    agents: set[str] = set()
    for kind in kinds:
        if kind in vocabulary.parents:
            agents.update(vocabulary.members(kind))
        elif kind in type_predicates:
            agents.update(fact[1] for fact in task.init if fact[0] == kind)
        else:
            known = sorted({*vocabulary.parents, *type_predicates})
            hint = suggest(kind, known, f"it has {', '.join(known[:20])}")
            raise InputError(f"{task.domain.name}: --agents names '{kind}', which is no type of this domain{hint}")
    if not agents:
        raise InputError(f"{task.problem.name}: no agents, as no object has the type {' or '.join(kinds)}")
    if len(agents) > limits.AGENTS:
        raise InputError(f"{task.problem.name}: more than the limit of {limits.AGENTS:,} agents")
    return agents


def _open_factor(whole: Factor, agent: str, agents: set[str], kinds: list[str]) -> Factor:
    """An agent's own actions, over facts that are all still public."""
    objects_of = dict(whole.objects_of)
    type_predicates = [kind for kind in kinds if kind not in objects_of]
    actions = []
    for action in whole.actions:
        later = (action.timing.over_all, action.timing.at_end) if action.timing else ()
        needs = conjuncts(join(True, (action.precondition, *later)))
        required = [part for part in needs if isinstance(part, Literal) and part.positive]
        for index, parameter in enumerate(action.parameters):
            tests = [p.predicate for p in required if p.predicate in type_predicates and p.terms == (parameter.name,)]
            if tests or agents.issuperset(objects_of[parameter.type]):
                if agent in objects_of[parameter.type] and all((test, agent) in whole.init for test in tests):
                    actions.append(acting_as(action, index, agent, objects_of))
                break
        else:
            actions.append(action)
    return replace(
        whole, agent=agent, objects_of=objects_of, actions=tuple(actions), goal=TRUE, constraints=(), preferences=()
    )


def _needed_objects(factor: Factor, usage: Usage) -> set[str]:
    """Those without which one of the agent's reachable actions would be lost, or mean something else."""
    facts: frozenset[Fact] = usage.facts
    needed = {factor.agent, *named_objects(factor.actions)}
    needed.update(name for fact in facts for name in fact[1:])
    needed.update(usage.arguments)
    for action in factor.actions:
        needed.update(name for variable in _quantified(action) for name in factor.objects_of[variable.type])
    return needed


def _quantified(action: Action) -> Iterator[Variable]:
    yield from quantified(*all_conditions(action))
    for effect in all_effects(action):
        yield from effect.variables
    for preference in action.preferences:
        yield from preference.variables
