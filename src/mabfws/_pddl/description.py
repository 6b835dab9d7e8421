"""A domain and a problem read together and checked, before anything is divided among agents."""

from dataclasses import dataclass, field

from mabfws._errors import InputError
from mabfws._exact import Written
from mabfws._formulas.logic import join
from mabfws._formulas.printing import atom_text, exact_text
from mabfws._model import Fact, Formula
from mabfws._pddl.actions import Schema, read_action
from mabfws._pddl.derived import read_derived
from mabfws._pddl.duplicate_actions import disambiguate
from mabfws._pddl.formulas import FormulaReader
from mabfws._pddl.metric import Metric, MetricCompiler
from mabfws._pddl.syntax import Node, Source, show, suggest
from mabfws._pddl.vocabulary import Vocabulary

_SECTIONS = {
    "domain": (
        *(":requirements", ":types", ":constants", ":predicates", ":functions", ":multi-functions"),
        *(":derived", ":action", ":durative-action"),
    ),
    "problem": (
        *(":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"),
        *(":private-facts", ":shared-data", ":global-goal"),
    ),
}
_REFUSED = {
    ":axiom": "the axioms of PDDL 1.2",
    ":sensor": "sensing actions",
    ":constraints": "constraints",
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
    private_facts: list[Fact] = field(default_factory=list)
    private_terms: list[Fact] = field(default_factory=list)
    metric: Metric = field(default_factory=Metric)

    @property
    def goal(self) -> Formula:
        return join(True, (formula for formula, _ in self.goals))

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
    for section in problem.sections(":init"):
        _read_init(task, reader, section)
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
            if (node := reader.bracketed(section, index))[:1] == ["="]:
                reader.expect(node, "(= (FUNCTION))")
                task.private_terms.append(reader.function_term(node, 1, {}))
            elif node:
                task.private_facts.append((node[0], *reader.atom(node, {})))
    compiler = MetricCompiler(domain, problem, task.vocabulary, task.values, task.valued, task.is_private_term)
    task.schemas, task.metric = compiler.apply(task.schemas, task.goal, whole or not factored)
    return task


def _check_sections(source: Source) -> None:
    for section in source.root[2:]:
        key = section[0]
        if key in _REFUSED and section[1:] not in ([], [["and"]], [[]]):
            raise source.unsupported(section, f"{_REFUSED[key]} ('{key}')")
        if key not in _SECTIONS[source.kind] and key not in _REFUSED:
            hint = suggest(key, _SECTIONS[source.kind], "check the brackets before it")
            raise source.error(section, f"unknown section '{show(key)}' in a {source.kind}{hint}", 0)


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
