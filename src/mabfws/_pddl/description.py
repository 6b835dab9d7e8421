"""A domain and a problem read together and checked, before anything is divided among agents."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mabfws._errors import InputError
from mabfws._model import TRUE, Action, Fact, Formula, Variable
from mabfws._pddl.formulas import FormulaReader, Scope
from mabfws._pddl.logic import atom_text, join
from mabfws._pddl.syntax import Node, Source, show, suggest
from mabfws._pddl.vocabulary import Vocabulary, is_name

_SECTIONS = {
    "domain": (":requirements", ":types", ":constants", ":predicates", ":functions", ":multi-functions", ":action"),
    "problem": (
        *(":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"),
        *(":private-facts", ":shared-data", ":global-goal"),
    ),
}
_REFUSED = {
    ":durative-action": "durative actions",
    ":derived": "derived predicates",
    ":axiom": "derived predicates",
    ":constraints": "constraints",
    ":process": "processes",
    ":event": "events",
    ":task": "hierarchical tasks",
    ":method": "hierarchical tasks",
    ":htn": "hierarchical tasks",
    ":concurrent": "concurrency constraints",
    ":concurrency-constraint": "concurrency constraints",
}
_FIELDS = (":agent", ":parameters", ":precondition", ":effect")


class Schema(NamedTuple):
    action: Action
    node: Node
    has_agent: bool  # its first parameter is an `:agent`
    only: str | None  # the one agent that `:agent NAME` names


@dataclass(slots=True)
class Description:
    domain: Source
    problem: Source
    vocabulary: Vocabulary
    schemas: list[Schema] = field(default_factory=list)
    init: dict[Fact, Node] = field(default_factory=dict)
    denied: dict[Fact, Node] = field(default_factory=dict)  # `(not …)` in `:init`
    values: dict[Fact, float] = field(default_factory=dict)
    goals: list[tuple[Formula, Node]] = field(default_factory=list)  # the parts of the outermost `and`
    private_facts: list[Fact] = field(default_factory=list)
    has_costs: bool = False

    @property
    def goal(self) -> Formula:
        return join(True, (formula for formula, _ in self.goals))


def describe(domain: Source, problem: Source, *, factored: bool) -> Description:
    for source in (domain, problem):
        _check_sections(source)
    task = Description(domain, problem, Vocabulary(domain, problem, factored=factored))
    cost_name = _read_metric(task)
    names: dict[str, Node] = {}
    for node in domain.sections(":action"):
        task.schemas.append(_read_action(task, node, cost_name))
        if (first := names.setdefault(node[1], node)) is not node:
            raise domain.error(node, f"action '{node[1]}' is already defined at {domain.place(first)}; rename one", 1)
    reader = FormulaReader(problem, task.vocabulary, "':init'", cost_name)
    for section in problem.sections(":init"):
        _read_init(task, reader, section)
    task.values.pop((cost_name,), None)
    for fact, node in task.denied.items():
        if fact in task.init:
            raise problem.error(node, f"{atom_text(fact)} is false here but true at {problem.place(task.init[fact])}")
    _check_fluents(task)
    _read_goal(task)
    reader = FormulaReader(problem, task.vocabulary, "':private-facts'")
    for section in problem.sections(":private-facts"):
        if not factored:
            raise problem.error(section, "':private-facts' belongs in one agent's factor")
        for index in range(1, len(section)):
            if node := reader.bracketed(section, index):
                task.private_facts.append((node[0], *reader.atom(node, {})))
    return task


def _check_sections(source: Source) -> None:
    for section in source.root[2:]:
        key = section[0]
        if key in _REFUSED and section[1:] not in ([], [["and"]], [[]]):
            raise source.unsupported(section, f"{_REFUSED[key]} ('{key}')")
        if key not in _SECTIONS[source.kind] and key not in _REFUSED:
            hint = suggest(key, _SECTIONS[source.kind], "check the brackets before it")
            raise source.error(section, f"unknown section '{show(key)}' in a {source.kind}{hint}", 0)


def _read_metric(task: Description) -> str:
    """The name of the function that holds the plan's cost."""
    name = "total-cost"
    for section in task.problem.sections(":metric"):
        term = section[-1] if isinstance(section[-1], list) else section[-1:]
        if len(section) != 3 or section[1] != "minimize" or len(term) != 1 or not is_name(term[0]):
            raise task.problem.unsupported(section, "metrics other than '(:metric minimize (total-cost))'")
        if term != ["total-time"]:  # which, without durations, is the number of steps
            name, task.has_costs = term[0], True
        if name != "total-cost" and name not in task.vocabulary.functions:
            hint = suggest(name, ["total-cost", *task.vocabulary.functions])
            raise task.problem.error(section, f"unknown function '{name}' in ':metric'{hint}", 2)
    return name


def _read_action(task: Description, node: Node, cost_name: str) -> Schema:
    domain, vocabulary = task.domain, task.vocabulary
    if len(node) < 2 or not is_name(node[1]):
        raise domain.error(node, "expected a name after ':action'")
    within = f"action '{node[1]}'"
    fields = _fields(domain, node, within)
    reader = FormulaReader(domain, vocabulary, within, cost_name)
    declared: tuple[Variable, ...] = ()
    only = None
    if ":agent" in fields:
        agent, only = _read_agent(task, node, fields[":agent"])
        declared = (agent,)
    if ":parameters" in fields:
        listed = node[fields[":parameters"][0]]
        if not isinstance(listed, list):
            raise domain.error(node, f"the parameters of {within} go in brackets", fields[":parameters"][0])
        declared += vocabulary.variables(domain, listed)
    scope: Scope = {}
    parameters, scope = reader.declare(declared, scope, node)
    precondition = reader.condition(node, fields[":precondition"][0], scope) if ":precondition" in fields else TRUE
    effects = reader.effects(node, fields[":effect"][0], scope, precondition) if ":effect" in fields else ()
    return Schema(Action(node[1], parameters, precondition, effects), node, ":agent" in fields, only)


def _fields(domain: Source, node: Node, within: str) -> dict[str, list[int]]:
    """The indices of what follows each keyword of an action."""
    fields: dict[str, list[int]] = {}
    key = None
    for index, item in enumerate(node[2:], 2):
        if item in _FIELDS:
            if item in fields:
                raise domain.error(node, f"'{item}' comes twice in {within}", index)
            fields[key := item] = []
        elif key is None or item[:1] == ":":
            hint = suggest(show(item), _FIELDS, f"expected one of {', '.join(_FIELDS)}")
            raise domain.error(node, f"unexpected '{show(item)}' in {within}{hint}", index)
        elif fields[key] and key != ":agent":
            raise domain.error(node, f"'{key}' of {within} has a second part; join the parts with 'and'", index)
        else:
            fields[key].append(index)
    return {key: indices for key, indices in fields.items() if indices}


def _read_agent(task: Description, node: Node, indices: list[int]) -> tuple[Variable, str | None]:
    """`:agent ?a - TYPE`, with or without brackets, `:agent TYPE` or `:agent NAME`."""
    if len(indices) == 1 and isinstance(node[indices[0]], list):
        node, indices = node[indices[0]], list(range(len(node[indices[0]])))
    words, vocabulary = [node[index] for index in indices], task.vocabulary
    if len(words) == 1 and is_name(words[0]):
        if words[0] in vocabulary.objects:
            return Variable("?acting-agent", vocabulary.objects[words[0]].type), words[0]
        return Variable("?acting-agent", vocabulary.type_at(task.domain, node, indices[0])), None
    if len(words) not in (1, 3) or words[0][:1] != "?" or words[1:2] not in ([], ["-"]):
        raise task.domain.error(node, "expected ':agent ?a - TYPE'", indices[0] if indices else None)
    return Variable(words[0], vocabulary.type_at(task.domain, node, indices[2] if len(words) == 3 else None)), None


def _read_init(task: Description, reader: FormulaReader, section: Node) -> None:
    vocabulary = task.vocabulary
    # Most of a large task is plain, well-typed facts: they pass on set look-ups alone.
    allowed = {
        name: [(name,), *(vocabulary.members(parameter.type) for parameter in symbol.parameters)]
        for name, symbol in vocabulary.predicates.items()
        if not symbol.fluent
    }
    for index in range(1, len(section)):
        node = section[index]
        try:
            if isinstance(node, list) and all([w in s for w, s in zip(node, allowed[node[0]], strict=True)]):  # noqa: C419
                task.init[tuple(node)] = node
                continue
        except (LookupError, TypeError, ValueError):
            pass
        entry = reader.bracketed(section, index)
        if not entry:
            continue
        if entry[0] == "and":
            _read_init(task, reader, entry)
        elif entry[0] == "not":
            reader.expect(entry, "(not ATOM)")
            task.denied.update(dict.fromkeys(_read_entry(task, reader, reader.bracketed(entry, 1)), entry))
        else:
            task.init.update(dict.fromkeys(_read_entry(task, reader, entry), entry))


def _read_entry(task: Description, reader: FormulaReader, node: Node) -> list[Fact]:
    """The facts that an entry of `:init` states. A number is recorded at once."""
    if not node or node[0] in ("or", "not", "imply", "forall", "exists", "when"):
        raise task.problem.error(node, f"':init' lists plain facts, not '{show(node)}'")
    if node[0] != "=":
        return [(node[0], *reader.atom(node, {}))]
    several = node[2:3] == ["{"] and node[-1] == "}"  # FMAP's multi-functions
    if not several:
        reader.expect(node, "(= (FUNCTION) VALUE)")
    if reader.is_fluent(node[1]):
        stated = [reader.fluent(node, 1, index, {}) for index in (range(3, len(node) - 1) if several else [2])]
        return [(literal.predicate, *literal.terms) for literal in stated]
    term, value = reader.function_term(node, 1, {}), reader.cost(node, 2)
    if task.values.setdefault(term, value) != value:
        raise task.problem.error(node, f"{atom_text(term)} already has the value {task.values[term]:g}")
    return []


def _check_fluents(task: Description) -> None:
    fluents = {name for name, symbol in task.vocabulary.predicates.items() if symbol.single_valued}
    values: dict[Fact, str] = {}
    for fact, node in task.init.items() if fluents else ():
        if fact[0] in fluents and values.setdefault(fact[:-1], fact[-1]) != fact[-1]:
            raise task.problem.error(node, f"{atom_text(fact[:-1])} already has the value '{values[fact[:-1]]}'")


def _read_goal(task: Description) -> None:
    problem = task.problem
    sections = problem.sections(":goal", ":global-goal")
    if not sections:
        raise InputError(f"{problem.place(problem.root)}: the problem has no ':goal'; for none, write '(:goal (and))'")
    reader = FormulaReader(problem, task.vocabulary, "the goal")

    def gather(parent: Node) -> None:
        for index in range(1, len(parent)):
            node = reader.bracketed(parent, index)
            if node[:1] == ["and"]:
                gather(node)
            else:
                task.goals.append((reader.condition(parent, index, {}), node))

    for section in sections:
        gather(section)
