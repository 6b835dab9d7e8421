"""FMAP's dialect: one problem an agent, in which everything is private but what `:shared-data` lists.

Our states have one public part that every agent sees. So a fact is public to all as soon as any agent shares it with
anyone, and so are the facts of the global goal.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product, takewhile
from math import prod

from mabfws._errors import InputError
from mabfws._formulas.logic import changed_terms, literals
from mabfws._model import Action, Fact, Factor
from mabfws._pddl import folder, limits
from mabfws._pddl.agreement import check_agreement
from mabfws._pddl.description import Description, describe
from mabfws._pddl.factored import own_factor
from mabfws._pddl.goals import goal_parts
from mabfws._pddl.joint_metric import with_joint_metric
from mabfws._pddl.syntax import Node, Source, show, suggest
from mabfws._pddl.task import Task
from mabfws._pddl.vocabulary import is_name, typed_list


@dataclass(frozen=True, slots=True)
class _Share:
    """The facts of a predicate whose arguments are all in these sets, and the agents that may see them."""

    predicate: str
    arguments: tuple[frozenset[str], ...]
    recipients: frozenset[str] | None  # None: everyone
    node: Node

    def covers(self, arguments: Sequence[str]) -> bool:
        return all(name in names for name, names in zip(arguments, self.arguments, strict=False))


def fmap_task(domains: list[Source], problems: list[Source], *, partial: bool) -> Task:
    tasks: dict[str, Description] = {}
    for problem in problems:
        task = describe(_domain_of(problem, domains), problem, factored=True)
        if (other := tasks.setdefault(agent := _agent_of(task), task)) is not task:
            raise InputError(f"{problem.name}: a second problem for '{agent}', beside {other.problem.name}; remove one")
    tasks = dict(sorted(tasks.items()))
    partial = partial and len(tasks) == 1
    shares = {agent: _shares(task) for agent, task in tasks.items()}
    for agent, task in tasks.items():
        for share in shares[agent]:
            if not partial and (absent := sorted((share.recipients or set()) - tasks.keys())):
                cause = f"'{agent}' shares this with '{absent[0]}', whose problem file is missing"
                raise task.problem.error(share.node, f"{cause}; give the folder that holds every agent's problem")
    known = Counter(name for task in tasks.values() for name in task.vocabulary.objects)
    unshared = {name for name, agents in known.items() if agents == 1 and len(tasks) > 1}
    public = [share for agent, task in tasks.items() for share in shares[agent] + _goal_shares(task)]
    factors = tuple(_factor(task, agent, public, unshared) for agent, task in tasks.items())
    _check_values(tasks, factors, public)
    check_agreement(tasks, factors)
    factors = factors if partial else with_joint_metric(tasks, factors)
    return Task(factors, () if partial else tuple(_widenings(tasks, shares, factors)), partial=partial)


def lone_factor(domain: Source, problem: Source, agent: str) -> Factor:
    task = describe(domain, problem, factored=True)
    return _factor(task, agent, _shares(task) + _goal_shares(task), set())


def _agent_of(task: Description) -> str:
    """The object that `(myAgent NAME)` or the like marks, or else the one that the file's name ends in."""
    marked = {fact[1] for fact in task.init if len(fact) == 2 and fact[0] in ("myagent", "my-agent", "my_agent")}
    if len(marked) == 1:
        return marked.pop()
    stem = folder.stem(task.problem.name)
    if endings := [name for name in task.vocabulary.objects if stem.endswith(name)]:
        return max(endings, key=len)
    marked = {fact[1] for fact in task.init if len(fact) == 2 and fact[0].startswith("my")}
    return marked.pop() if len(marked) == 1 else "-".join(folder.label(task.problem).split()) or "agent"


def _domain_of(problem: Source, domains: list[Source]) -> Source:
    """The one domain that the problem names, that is named for the agent or its type, or that the problem fits."""
    titles = [word for section in problem.sections(":domain") for word in section[1:]]
    for fitting in (
        domains,
        [domain for domain in domains if folder.label(domain) == folder.label(problem)],
        [domain for domain in domains if domain.title in titles],
    ):
        if len(fitting) == 1:
            return fitting[0]
    readable, typed, faults = [], [], []
    for domain in domains:
        try:
            task = describe(domain, problem, factored=True)
        except InputError as fault:
            faults.append(f"with {domain.name}: {fault}")
            continue
        readable.append(domain)
        agent = task.vocabulary.objects.get(_agent_of(task))
        kinds = task.vocabulary.ancestors(agent.type) - {"object", "agent"} if agent else frozenset()
        if folder.stem(domain.name).endswith((*kinds, *(f"{kind}s" for kind in kinds))):
            typed.append(domain)
    if not readable:
        raise InputError("\n".join([f"{problem.name}: fits none of the domains", *faults]))
    # Where all but one domain are named for other types, the one that is left is this agent's.
    for fitting in (
        typed,
        readable,
        _named_like(problem, readable),
        [d for d in readable if not folder.stem(d.name).endswith(_types(d))],
    ):
        if len(fitting) == 1:
            return fitting[0]
    cause = f"cannot tell which of {len(domains)} domains is this agent's"
    raise InputError(f"{problem.name}: {cause}; name each agent's files domain-AGENT.pddl and problem-AGENT.pddl")


def _named_like(problem: Source, domains: list[Source]) -> list[Source]:
    """Those that have most of the end of the problem's name, past what all domains' names begin with."""
    stems = [folder.stem(domain.name) for domain in domains]
    ending = folder.stem(problem.name).rstrip("0123456789-_")
    same = len(list(takewhile(lambda letters: len(set(letters)) == 1, zip(*stems, strict=False))))
    tails = [stem[same:] for stem in stems]
    sizes = [len(tail) if ending.endswith(tail) else 0 for tail in tails]
    return [domain for domain, size in zip(domains, sizes, strict=True) if size == max(sizes) > 0]


def _types(domain: Source) -> tuple[str, ...]:
    return tuple(word for section in domain.sections(":types") for word in section[1:] if is_name(word))


def _shares(task: Description) -> list[_Share]:
    problem, vocabulary = task.problem, task.vocabulary
    shares = []
    for section in problem.sections(":shared-data"):
        for index, at in typed_list(problem, section, 1):
            item = section[index]
            atom = item[0] if isinstance(item, list) and item and isinstance(item[0], list) else item
            if not isinstance(atom, list) or not atom or not is_name(atom[0]):
                cause = f"expected '(PREDICATE ?x - TYPE …)' or '((FUNCTION ?x - TYPE …) - TYPE)', not '{show(item)}'"
                raise problem.error(section, cause, index)
            if atom[0] in vocabulary.functions:
                continue  # each agent keeps its own costs
            if (symbol := vocabulary.predicates.get(atom[0])) is None:
                hint = suggest(atom[0], vocabulary.predicates)
                raise problem.error(atom, f"unknown predicate or function '{atom[0]}' in ':shared-data'{hint}")
            kinds = [variable.type for variable in vocabulary.variables(problem, atom, 1)]
            if symbol.fluent:
                kinds.append(vocabulary.type_at(problem, item, 2 if atom is not item and len(item) == 3 else None))
            if len(kinds) != len(symbol.parameters):
                raise problem.error(atom, f"'{atom[0]}' has other arguments at {symbol.declared.place}")
            recipients = None
            if at is not None:
                names = section[at][1:] if isinstance(section[at], list) else [section[at]]
                if not all(map(is_name, names)):
                    raise problem.error(section, "expected an agent or '(either AGENT …)'", at)
                groups = ([n] if n in vocabulary.objects else vocabulary.objects_of.get(n, [n]) for n in names)
                recipients = frozenset().union(*groups)
            shares.append(_Share(atom[0], tuple(map(vocabulary.members, kinds)), recipients, item))
    return shares


def _goal_shares(task: Description) -> list[_Share]:
    """An object fluent in the goal is public with all its values, so that it has one value for everyone."""
    shares = []
    for part, node in goal_parts(task, lambda _: True):
        for literal in literals(part):
            symbol = task.vocabulary.predicates[literal.predicate]
            arguments = [frozenset((term,)) for term in literal.terms]
            if symbol.fluent:
                arguments[-1] = task.vocabulary.members(symbol.parameters[-1].type)
            shares.append(_Share(literal.predicate, tuple(arguments), None, node))
    return shares


def _factor(task: Description, agent: str, public: list[_Share], unshared: set[str]) -> Factor:
    vocabulary = task.vocabulary
    for schema in task.schemas:
        if schema.action.timing or any(
            term[0] not in task.metric.accumulators for term in changed_terms(schema.action)
        ):
            feature = "durative actions and numeric effects in FMAP's dialect"
            raise task.domain.unsupported(schema.node, feature, "write the task as factored MA-PDDL")
    _refuse_beyond_classical(task)
    predicates = set()
    facts: list[Fact] = []
    for name, symbol in vocabulary.predicates.items():
        shares = [s for s in public if s.predicate == name and len(s.arguments) == len(symbol.parameters)]
        ranges = [vocabulary.members(parameter.type) - unshared for parameter in symbol.parameters]
        if not shares:
            predicates.add(name)
        elif not any(all(map(frozenset.issubset, ranges, share.arguments)) for share in shares):
            if len(facts) + prod(map(len, ranges)) > limits.EXPANSION:
                cause = f"'{name}' is shared in part and has more than the limit of {limits.EXPANSION:,} facts"
                raise InputError(f"{symbol.declared.place}: {cause}; split it into a shared and a private predicate")
            rest = set(product(*ranges))
            for share in shares:
                rest.difference_update(product(*map(frozenset.intersection, ranges, share.arguments)))
            facts += [(name, *arguments) for arguments in rest]
    return replace(
        own_factor(task, agent),
        private_predicates=frozenset(predicates),
        private_objects=frozenset(unshared.intersection(vocabulary.objects)),
        private_facts=frozenset(facts),
        private_functions=frozenset(vocabulary.functions),
    )


def _refuse_beyond_classical(task: Description) -> None:
    soft = [schema.node for schema in task.schemas if schema.action.preferences]
    for feature, nodes in (
        ("timed initial literals", task.timed_literals.values()),
        ("constraints", task.constraints.values()),
        ("preferences", [*task.preferences.values(), *soft]),
        ("metrics that a step can improve", task.problem.sections(":metric") * task.metric.can_gain),
    ):
        for node in nodes:
            source = task.source_of(node)
            raise source.unsupported(node, f"{feature} in FMAP's dialect", "write the task as factored MA-PDDL")


def _check_values(tasks: Mapping[str, Description], factors: Sequence[Factor], public: list[_Share]) -> None:
    """An `assign` that does not name the old value deletes every value, which it can only do if it sees them all."""
    for factor in factors:
        task = tasks[factor.agent]
        for schema in task.schemas:
            for name in _blindly_assigned(task, schema.action) - factor.private_predicates:
                shares = [share for share in public if share.predicate == name]
                mine = task.vocabulary.members(factor.predicates[name][-1].type)
                for other in factors:
                    if other is factor or not other.predicates.get(name):
                        continue
                    theirs = other.objects_of[other.predicates[name][-1].type]
                    hidden = (f[1:-1] for f in other.private_facts if f[0] == name)
                    if not mine.issuperset(theirs) or any(share.covers(key) for key in hidden for share in shares):
                        feature = f"assignments to '{name}', whose old value may be private to '{other.agent}',"
                        raise task.domain.unsupported(schema.node, feature, "name the old value in the precondition")


def _blindly_assigned(task: Description, action: Action) -> set[str]:
    return {
        literal.predicate
        for effect in action.effects
        for literal in effect.literals
        if effect.variables and task.vocabulary.predicates[literal.predicate].fluent
        if not literal.positive and literal.terms[-1] == effect.variables[-1].name
    }


def _widenings(
    tasks: Mapping[str, Description], shares: Mapping[str, list[_Share]], factors: Sequence[Factor]
) -> list[str]:
    """Warnings of what more agents will see than its owner lists."""
    warnings = []
    for factor in factors:
        task, others = tasks[factor.agent], tasks.keys() - {factor.agent}
        told = [fact[0] for fact in factor.init if not factor.is_private(fact)]
        told += [literal.predicate for a in factor.actions for effect in a.effects for literal in effect.literals]
        for name in sorted(set(told) - factor.private_predicates):
            own = [share for share in shares[factor.agent] if share.predicate == name]
            if left_out := sorted(others.difference(*(share.recipients or others for share in own))):
                place = task.problem.place(own[0].node) if own else task.problem.name
                cause = f"'{factor.agent}' does not share '{name}' with {', '.join(left_out)}"
                warnings.append(f"{place}: {cause}, but what is shared with anyone or is a goal is public to all")
    return warnings
