"""A domain and a problem read together and checked, before anything is divided among agents."""

from dataclasses import dataclass, field, replace

from mabfws._exact import Written, plain
from mabfws._formulas.constraints import formulas_of
from mabfws._formulas.logic import join
from mabfws._formulas.printing import atom_text, exact_text
from mabfws._model import Constraint, Fact, Formula, Preference, TimedLiteral
from mabfws._pddl.actions import Schema, read_action
from mabfws._pddl.derived import read_derived
from mabfws._pddl.duplicate_actions import disambiguate
from mabfws._pddl.formulas import FormulaReader, has_time
from mabfws._pddl.metric import Metric, MetricCompiler
from mabfws._pddl.requirements import Requirements
from mabfws._pddl.syntax import Node, Source, nodes_in, show, suggest
from mabfws._pddl.terms import as_written
from mabfws._pddl.timed_literals import read_timed_literals
from mabfws._pddl.vocabulary import Vocabulary

_SECTIONS = {
    "domain": (
        *(":requirements", ":types", ":constants", ":predicates", ":functions", ":multi-functions"),
        *(":derived", ":action", ":durative-action", ":constraints"),
    ),
    "problem": (
        *(":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"),
        *(":private-facts", ":shared-data", ":global-goal", ":constraints"),
    ),
}
_REFUSED = {
    ":axiom": "the axioms of PDDL 1.2",
    ":sensor": "sensing actions",
    ":process": "processes",
    ":event": "events",
    ":task": "hierarchical tasks",
    ":method": "hierarchical tasks",
    ":htn": "hierarchical tasks",
    ":concurrent": "concurrency constraints",
    ":concurrency-constraint": "concurrency constraints",
    ":job": "the jobs of PDDL's extension for scheduling",
    **dict.fromkeys((":tasks", ":durative-method", ":expansion"), "hierarchical tasks"),
    **dict.fromkeys(
        (":extends", ":timeless", ":safety", ":domain-variables", ":situation"), "such sections of PDDL 1.2"
    ),
    **dict.fromkeys((":goal-reward", ":horizon", ":observations", ":hidden"), "uncertain tasks"),
    **dict.fromkeys((":utility", ":bound", ":preferences"), "goals with utilities"),
    **dict.fromkeys((":module", ":modules", ":moduleoptions", ":stream"), "external modules"),
    **dict.fromkeys((":control-variable", ":control-variable-vector", ":control-constraint"), "control variables"),
    **dict.fromkeys((":classes", ":attributes"), "the classes of PDDLx"),
}


@dataclass(slots=True)
class Description:
    domain: Source
    problem: Source
    vocabulary: Vocabulary
    schemas: list[Schema] = field(default_factory=list)
    init: dict[Fact, Node] = field(default_factory=dict)
    denied: dict[Fact, Node] = field(default_factory=dict)  # `(not …)` in `:init`
    values: dict[Fact, Written] = field(default_factory=dict)
    valued: dict[Fact, Node] = field(default_factory=dict)  # where each value is given
    goals: list[tuple[Formula, Node]] = field(default_factory=list)  # the parts of the outermost `and`
    timed_literals: dict[TimedLiteral, Node] = field(default_factory=dict)
    constraints: dict[Constraint, Node] = field(default_factory=dict)
    preferences: dict[Preference, Node] = field(default_factory=dict)
    private_facts: list[Fact] = field(default_factory=list)
    private_terms: list[Fact] = field(default_factory=list)
    metric: Metric = field(default_factory=Metric)

    @property
    def goal(self) -> Formula:
        return join(True, (formula for formula, _ in self.goals))

    @property
    def judged(self) -> list[Formula]:
        """The goal, and the formulas of the constraints and preferences."""
        soft = (each for preference in self.preferences for each in preference.constraints)
        return [self.goal, *formulas_of((*self.constraints, *soft))]

    @property
    def timed_functions(self) -> set[str]:
        return {literal.atom[0] for literal in self.timed_literals if literal.value is not None}

    def source_of(self, node: Node) -> Source:
        """For an error. A goal, constraint or preference may be the domain's."""
        is_domains = any(each is node for each in nodes_in(self.domain.root))
        return self.domain if is_domains else self.problem

    def is_private_term(self, term: Fact) -> bool:
        """As the files declare it."""
        named = (self.vocabulary.functions.get(term[0]), *map(self.vocabulary.objects.get, term[1:]))
        return any(each and each.declared.private for each in named) or term in self.private_terms


def describe(domain: Source, problem: Source, *, factored: bool, whole: bool = False) -> Description:
    """`factored` is how its private blocks are written. Such files are a `whole` task if no other agent has any."""
    for source in (domain, problem):
        _check_sections(source)
    task = Description(domain, problem, Vocabulary(domain, problem, factored=factored))
    read_derived(domain, task.vocabulary)
    schemas = [read_action(domain, task.vocabulary, node) for node in domain.sections(":action", ":durative-action")]
    task.schemas = disambiguate(domain, task.vocabulary, schemas)
    reader = FormulaReader(problem, task.vocabulary, "':init'")
    timed = [entry for section in problem.sections(":init") for entry in _read_init(task, reader, section)]
    for fact, node in task.denied.items():
        if fact in task.init:
            raise problem.error(node, f"{atom_text(fact)} is false here but true at {problem.place(task.init[fact])}")
    _check_fluents(task)
    for literal, node in read_timed_literals(problem, task.vocabulary, timed).items():
        if literal.time:
            task.timed_literals[literal] = node
        else:
            _begin_with(task, literal, node)
    wanted = Requirements(domain, problem, task.vocabulary)
    task.goals, task.constraints, task.preferences = wanted.goals, wanted.constraints, wanted.preferences
    reader = FormulaReader(problem, task.vocabulary, "':private-facts'")
    for section in problem.sections(":private-facts"):
        if not factored:
            raise problem.error(section, "':private-facts' belongs in one agent's factor")
        for index in range(1, len(section)):
            if (node := reader.bracketed(section, index))[:1] == ["="]:
                reader.expect(node, "(= (FUNCTION))")
                task.private_terms.append(reader.function_term(node, 1, {}))
            elif node:
                task.private_facts.append((node[0], *reader.atom(node, {})))
    compiler = MetricCompiler(domain, problem, task.vocabulary, task.values, task.valued, task.is_private_term)
    names = wanted.names.union(each.name for schema in task.schemas for each in schema.action.preferences)
    task.schemas, task.metric = compiler.apply(
        task.schemas, task.judged, task.timed_functions, names - {""}, whole or not factored
    )
    _weigh_preferences(task)
    return task


def _check_sections(source: Source) -> None:
    for section in source.root[2:]:
        key = section[0]
        if key in _REFUSED and section[1:] not in ([], [["and"]], [[]]):
            raise source.unsupported(section, f"{_REFUSED[key]} ('{key}')")
        if key not in _SECTIONS[source.kind] and key not in _REFUSED:
            hint = suggest(key, _SECTIONS[source.kind], "check the brackets before it")
            raise source.error(section, f"unknown section '{show(key)}' in a {source.kind}{hint}", 0)


def _read_init(task: Description, reader: FormulaReader, section: Node) -> list[Node]:
    """It leaves the entries that have a time, and returns them."""
    vocabulary, timed = task.vocabulary, []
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
            timed += _read_init(task, reader, entry)
        elif has_time(entry):
            timed.append(entry)
        elif entry[0] == "not":
            reader.expect(entry, "(not ATOM)")
            task.denied.update(dict.fromkeys(_read_entry(task, reader, reader.bracketed(entry, 1)), entry))
        else:
            task.init.update(dict.fromkeys(_read_entry(task, reader, entry), entry))
    return timed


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
    term, value = reader.function_term(node, 1, {}), reader.number(node, 2)
    task.valued[term] = node
    if task.values.setdefault(term, value) != value:
        raise task.problem.error(node, f"{atom_text(term)} already has the value {exact_text(task.values[term])}")
    return []


def _check_fluents(task: Description) -> None:
    fluents = {name for name, symbol in task.vocabulary.predicates.items() if symbol.single_valued}
    values: dict[Fact, str] = {}
    for fact, node in task.init.items() if fluents else ():
        if fact[0] in fluents and values.setdefault(fact[:-1], fact[-1]) != fact[-1]:
            raise task.problem.error(node, f"{atom_text(fact[:-1])} already has the value '{values[fact[:-1]]}'")


def _begin_with(task: Description, literal: TimedLiteral, node: Node) -> None:
    """One of time 0 overrides the initial state."""
    if literal.value is not None:
        task.values[literal.atom], task.valued[literal.atom] = as_written(literal.value), node
        return
    now, before = (task.init, task.denied) if literal.holds else (task.denied, task.init)
    now[literal.atom] = node
    before.pop(literal.atom, None)


def _weigh_preferences(task: Description) -> None:
    weights, counted = task.metric.penalties, task.preferences.items()
    task.preferences = {replace(p, weight=plain(p.weight * weights.get(p.name, 0))): node for p, node in counted}
    for at, schema in enumerate(task.schemas):
        if schema.action.preferences:
            weighed = tuple(replace(each, weight=weights.get(each.name, 0)) for each in schema.action.preferences)
            task.schemas[at] = schema._replace(action=replace(schema.action, preferences=weighed))
