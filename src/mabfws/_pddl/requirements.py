"""Reads the goal and `:constraints`, and writes the quantifiers of constraints and preferences out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from mabfws._errors import InputError
from mabfws._formulas.constraints import preference_text
from mabfws._formulas.logic import Binding, bind, bind_comparison, bindings, conjuncts, join
from mabfws._model import (
    ALWAYS,
    AT_END,
    CONSTRAINT_KINDS,
    SOMETIME_AFTER,
    SOMETIME_BEFORE,
    TRUE,
    WITHIN,
    Comparison,
    Constraint,
    Formula,
    Junction,
    Literal,
    Preference,
    Variable,
)
from mabfws._pddl import limits
from mabfws._pddl.formulas import FormulaReader, is_preference, modality_of
from mabfws._pddl.syntax import Node, Source, nodes_in, show, suggest
from mabfws._pddl.terms import Scope
from mabfws._pddl.vocabulary import Vocabulary

_FORMS = {
    AT_END: "(at end CONDITION)",
    WITHIN: "(within TIME CONDITION)",
    **{kind: f"({kind} CONDITION CONDITION)" for kind in (SOMETIME_BEFORE, SOMETIME_AFTER)},
}
_Variables = tuple[Variable, ...]


class _Quantified(NamedTuple):
    """A constraint as it is written, under the variables of the `forall`s around it."""

    constraint: Constraint
    variables: _Variables
    node: Node


class Requirements:
    """What a plan must do, and what it should. Each comes with its place."""

    def __init__(self, domain: Source, problem: Source, vocabulary: Vocabulary) -> None:
        self.goals: list[tuple[Formula, Node]] = []  # the parts of the outermost `and`
        self.constraints: dict[Constraint, Node] = {}
        self.names: set[str] = set()  # of preferences, even of one that has no instance or cannot be violated
        self._preferences: dict[str, tuple[Preference, Node]] = {}
        self._vocabulary, self._source, self._cases = vocabulary, problem, 0
        sections = problem.sections(":goal", ":global-goal")
        if not sections:
            cause = "the problem has no ':goal'; for none, write '(:goal (and))'"
            raise InputError(f"{problem.place(problem.root)}: {cause}")
        self._reader = FormulaReader(problem, vocabulary, "the goal")
        for section in sections:
            self._read_goal(section)
        for soft, node in self._reader.preferences:
            self._prefer(soft.name, [_Quantified(Constraint(AT_END, soft.condition), (), node)], soft.variables, node)
        for self._source in (domain, problem):
            for section in self._source.sections(":constraints"):
                for index in range(1, len(section)):
                    self._reader = FormulaReader(self._source, vocabulary, "':constraints'")
                    for each in self._read(section, index, {}, (), may_prefer=True):
                        self._require(each)

    @property
    def preferences(self) -> dict[Preference, Node]:
        """Each weighs as many as it has instances."""
        return dict(self._preferences.values())

    def _read_goal(self, parent: Node) -> None:
        for index in range(1, len(parent)):
            node = self._reader.bracketed(parent, index)
            if node[:1] == ["and"]:
                self._read_goal(node)
            else:
                self.goals.append((self._reader.condition(parent, index, {}, outer=()), node))

    def _read(
        self, parent: Node, index: int, scope: Scope, variables: _Variables, *, may_prefer: bool
    ) -> Iterator[_Quantified]:
        """The constraints that are not inside a preference of their own."""
        reader = self._reader
        node = reader.bracketed(parent, index)
        if node[:1] in ([], ["and"]):
            for i in range(1, len(node)):
                yield from self._read(node, i, scope, variables, may_prefer=may_prefer)
        elif node[0] == "forall":
            more, scope = reader.quantified(node, scope)
            yield from self._read(node, 2, scope, variables + more, may_prefer=may_prefer)
        elif is_preference(node):
            if not may_prefer:
                raise self._source.unsupported(node, "preferences inside preferences")
            name = reader.preference_name(node)
            self._prefer(name, list(self._read(node, len(node) - 1, scope, (), may_prefer=False)), variables, node)
        else:
            yield _Quantified(self._constraint(node, scope), variables, node)

    def _constraint(self, node: Node, scope: Scope) -> Constraint:
        source, reader, kind = self._source, self._reader, modality_of(node)
        if kind and kind not in CONSTRAINT_KINDS:
            raise source.unsupported(node, f"constraints of the kind '{kind}'")
        if inner := next(filter(modality_of, nodes_in(node[1:])), None):
            raise source.unsupported(inner, f"nested constraints ('{modality_of(inner)}' in '{kind or node[0]}')")
        if not kind:
            hint = suggest(node[0], CONSTRAINT_KINDS, f"put one of {', '.join(CONSTRAINT_KINDS)} around it")
            raise source.error(node, f"'{show(node)}' in ':constraints' does not say when{hint}")
        reader.expect(node, _FORMS.get(kind, f"({kind} CONDITION)"))
        start = 2 if kind in (AT_END, WITHIN) else 1
        first, second, *_ = *(reader.condition(node, i, scope) for i in range(start, len(node))), TRUE
        return Constraint(kind, first, second, reader.time(node, 1) if kind == WITHIN else 0)

    def _require(self, written: _Quantified) -> None:
        constraint, variables, node = written
        if constraint.kind == AT_END:
            self.goals.append((join(True, [constraint.first], variables), node))
            return
        self._reader.refuse_recursive(node, constraint.first, constraint.second)
        for each in self._instances(written, {}):
            for part in conjuncts(each.first) if each.kind == ALWAYS else [each.first]:
                self.constraints.setdefault(replace(each, first=part), node)

    def _prefer(self, name: str, parts: list[_Quantified], variables: _Variables, node: Node) -> None:
        self.names.add(name)
        for part in parts:
            self._reader.refuse_recursive(node, part.constraint.first, part.constraint.second)
        for binding in self._bindings(variables, {}, node):
            instances = dict.fromkeys(each for part in parts for each in self._instances(part, binding))
            kept = tuple(each for each in instances if each.first != TRUE or each.kind not in (AT_END, ALWAYS))
            if kept:
                text = preference_text(new := Preference(name, 0, kept))
                old, place = self._preferences.get(text, (new, node))
                self._preferences[text] = replace(old, weight=old.weight + 1), place

    def _instances(self, written: _Quantified, outer: Binding) -> Iterator[Constraint]:
        constraint, variables, node = written
        for binding in self._bindings(variables, outer, node):
            first, second = (self._ground(formula, binding, node) for formula in (constraint.first, constraint.second))
            yield replace(constraint, first=first, second=second)

    def _ground(self, formula: Formula, binding: Binding, node: Node) -> Formula:
        if isinstance(formula, Comparison):
            return bind_comparison(formula, binding)
        if isinstance(formula, Junction):
            cases = self._bindings(formula.variables, binding, node, len(formula.parts))
            return join(formula.every, [self._ground(part, case, node) for case in cases for part in formula.parts])
        terms = bind(formula.terms, binding)
        if formula.predicate == "=":
            return Junction((terms[0] == terms[1]) == formula.positive, ())
        return Literal(formula.predicate, terms, formula.positive)

    def _bindings(self, variables: _Variables, outer: Binding, node: Node, size: int = 1) -> Iterator[Binding]:
        for binding in bindings(variables, self._vocabulary.objects_of, outer):
            self._cases += max(size, 1) if variables else size
            if self._cases > limits.EXPANSION:
                cause = f"the constraints and preferences have more than the limit of {limits.EXPANSION:,} cases"
                raise self._source.error(node, cause)
            yield binding
