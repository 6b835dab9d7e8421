"""Splits an unfactored MA-PDDL task into factors, each of which names nothing that is private to another agent."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from mabfws._errors import InputError, UnsupportedError
from mabfws._formulas.constraints import formulas_of
from mabfws._formulas.logic import join, literals, quantified, terms_in
from mabfws._formulas.printing import atom_text
from mabfws._model import Fact, Factor, Formula, TimedLiteral
from mabfws._pddl import limits
from mabfws._pddl.actions import Schema
from mabfws._pddl.derived import refuse_if_derived
from mabfws._pddl.description import Description
from mabfws._pddl.factored import acting_as, check_deadlines, have_costs
from mabfws._pddl.goals import goal_parts
from mabfws._pddl.privacy_violations import PrivacyViolations
from mabfws._pddl.summands import offsets_by_agent
from mabfws._pddl.syntax import Node, suggest
from mabfws._pddl.task import Task
from mabfws._pddl.vocabulary import Symbol

_T = TypeVar("_T")
_PUBLIC = ""


def split(task: Description, named: Iterable[str] = ()) -> Task:
    """The `named` objects are agents even if they have no actions."""
    vocabulary = task.vocabulary
    agents = _agents(task, set(named))
    owner_of = {name: entry.owner for name, entry in vocabulary.objects.items() if entry.owner}
    schemas = {agent: [s for s in task.schemas if _can_do(task, agent, s)] for agent in agents}
    actors = {id(s.node): [agent for agent in agents if _can_do(task, agent, s)] for s in task.schemas}
    violations = PrivacyViolations(task, actors, owner_of)
    violations.refuse()

    init = _by_owner(task.init, vocabulary.predicates, owner_of)
    values = _by_owner(task.values, vocabulary.functions, owner_of)
    judges = _Judges(task, agents, owner_of)
    goals = judges.by_owner("goal", goal_parts(task, judges.is_sensitive), lambda goal: [goal])
    constraints = judges.by_owner("constraint", task.constraints.items(), lambda each: formulas_of([each]))
    preferences = judges.by_owner("preference", task.preferences.items(), lambda each: formulas_of(each.constraints))

    def owner_of_term(term: Fact) -> str | None:
        return min(_owners(vocabulary.functions.get(term[0]), term[1:], owner_of), default=None)

    offsets = offsets_by_agent(task.metric.public + task.metric.private, owner_of_term, agents, task.metric.maximizes)
    factors = []
    for agent in agents:
        objects_of = {
            kind: tuple([name for name in names if owner_of.get(name, agent) == agent])
            for kind, names in vocabulary.objects_of.items()
        }
        known = {
            name: symbol
            for name, symbol in vocabulary.predicates.items()
            if symbol.owner is None or _may_own(task, agent, symbol)
        }
        actions = [acting_as(s.action, 0, agent, objects_of) if s.has_agent else s.action for s in schemas[agent]]
        factors.append(
            Factor(
                agent=agent,
                objects_of=objects_of,
                predicates={name: symbol.parameters for name, symbol in known.items()},
                private_predicates=frozenset(name for name, symbol in known.items() if symbol.owner is not None),
                private_objects=frozenset(name for name, owner in owner_of.items() if owner == agent),
                actions=tuple(actions),
                init=(*init.get(_PUBLIC, ()), *(fact for fact in init.get(agent, ()) if fact[0] in known)),
                values={term: task.values[term] for term in _known_to(agent, values)},
                goal=join(True, _known_to(agent, goals)),
                has_costs=task.metric.has_costs,
                private_functions=frozenset(
                    n for n, symbol in vocabulary.functions.items() if _may_own(task, agent, symbol)
                ),
                time_weight=task.metric.time_weight,
                supertypes=vocabulary.supertypes,
                offset=offsets[agent],
                timed_literals=tuple(each for each in task.timed_literals if _knows(task, agent, each, owner_of)),
                constraints=tuple(_known_to(agent, constraints)),
                preferences=tuple(_known_to(agent, preferences)),
                can_gain=task.metric.can_gain and have_costs(actions),
            )
        )
    check_deadlines(task, factors)
    return Task(tuple(factors), excluded_steps=violations.excluded_steps)


def _may_own(task: Description, agent: str, symbol: Symbol) -> bool:
    return symbol.owner is not None and agent in task.vocabulary.members(symbol.owner_type)


def _knows(task: Description, agent: str, literal: TimedLiteral, owner_of: dict[str, str]) -> bool:
    """No action or goal can read an atom that no agent knows."""
    symbol = (task.vocabulary.predicates if literal.value is None else task.vocabulary.functions)[literal.atom[0]]
    is_known = symbol.owner is None or _may_own(task, agent, symbol)
    return is_known and _owners(symbol, literal.atom[1:], owner_of) <= {agent}


def _known_to(agent: str, by_owner: dict[str, list[_T]]) -> list[_T]:
    return by_owner.get(_PUBLIC, []) + by_owner.get(agent, [])


def _can_do(task: Description, agent: str, schema: Schema) -> bool:
    if not schema.has_agent:
        return True
    return schema.only in (None, agent) and agent in task.vocabulary.members(schema.action.parameters[0].type)


def _agents(task: Description, agents: set[str]) -> list[str]:
    objects = task.vocabulary.objects
    for schema in task.schemas:
        if schema.has_agent:
            agents.update([schema.only] if schema.only else task.vocabulary.members(schema.action.parameters[0].type))
    for entry in objects.values():
        if entry.owner:
            if entry.owner not in objects:
                hint = suggest(entry.owner, objects, "a private block starts with the agent that owns it")
                raise entry.declared.source.error(entry.declared.node, f"unknown agent '{entry.owner}'{hint}", 1)
            agents.add(entry.owner)
    if not agents:
        cause = "the task has no agents; declare an object of a type that follows ':agent' in an action"
        raise task.problem.error(task.problem.root, cause)
    if len(agents) > limits.AGENTS:
        raise task.problem.error(task.problem.root, f"more than the limit of {limits.AGENTS:,} agents")
    for agent in sorted(agents):
        if objects[agent].owner not in (None, agent):
            cause = f"agent '{agent}' is private to '{objects[agent].owner}'; an agent is public or private to itself"
            raise InputError(f"{objects[agent].declared.place}: {cause}")
    return sorted(agents)


def _owners(symbol: Symbol | None, terms: tuple[str, ...], owner_of: dict[str, str]) -> set[str]:
    owners = {owner_of[term] for term in terms if term in owner_of}
    if symbol and symbol.owner is not None:
        owners.add(terms[symbol.owner])
    return owners


def _by_owner(facts: Iterable[Fact], symbols: dict[str, Symbol], owner_of: dict[str, str]) -> dict[str, list[Fact]]:
    """A fact that is private to two agents belongs to neither, and is dropped."""
    found: dict[str, list[Fact]] = {}
    for fact in facts:
        owners = _owners(symbols[fact[0]], fact[1:], owner_of)
        if len(owners) < 2:
            found.setdefault(owners.pop() if owners else _PUBLIC, []).append(fact)
    return found


class _Judges:
    """Who can check a goal, a constraint or a preference."""

    def __init__(self, task: Description, agents: list[str], owner_of: dict[str, str]) -> None:
        self._task, self._agents, self._owner_of = task, agents, owner_of

    def by_owner(
        self, kind: str, items: Iterable[tuple[_T, Node]], formulas: Callable[[_T], Iterable[Formula]]
    ) -> dict[str, list[_T]]:
        found: dict[str, list[_T]] = {}
        for item, node in items:
            found.setdefault(self._owner(kind, list(self._atoms(*formulas(item))), node), []).append(item)
        return found

    def is_sensitive(self, formula: Formula) -> bool:
        ranges = (self._task.vocabulary.members(variable.type) for variable in quantified(formula))
        return any(not names.isdisjoint(self._owner_of) for names in ranges) or any(
            symbol and symbol.owner is not None for _, symbol in self._atoms(formula)
        )

    def _atoms(self, *formulas: Formula) -> Iterator[tuple[Fact, Symbol | None]]:
        vocabulary = self._task.vocabulary
        for literal in literals(*formulas):
            yield (literal.predicate, *literal.terms), vocabulary.predicates.get(literal.predicate)
        yield from ((term, vocabulary.functions[term[0]]) for term in terms_in(*formulas))

    def _owner(self, kind: str, atoms: list[tuple[Fact, Symbol | None]], node: Node) -> str:
        task = self._task
        owners: set[str] = set()
        for atom, symbol in atoms:
            owners |= _owners(symbol, atom[1:], self._owner_of)
            if symbol and symbol.owner is not None:
                owner = atom[1 + symbol.owner]
                if owner not in self._agents or not _may_own(task, owner, symbol):
                    cause = f"the {kind} {atom_text(atom)} is private to '{owner}', which is no agent of its type"
                    raise task.source_of(node).error(node, cause)
        if len(owners) > 1:
            source, (first, second, *_) = task.source_of(node), sorted(owners)
            about = {atom[0] for atom, symbol in atoms if _owners(symbol, atom[1:], self._owner_of)}
            refuse_if_derived(source, task.vocabulary, node, about, f"neither '{first}' nor '{second}' can check it")
            raise UnsupportedError(
                f"{source.place(node)}: this {kind} joins private facts of '{first}' and '{second}', so no agent "
                "can check it; make the facts public, or let an action of each agent set a public fact for it"
            )
        return owners.pop() if owners else _PUBLIC
