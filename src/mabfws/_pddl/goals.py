"""Cuts a goal into the smallest conjuncts, so that each can go to those who may know it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from mabfws._formulas.logic import Binding, bind, bind_comparison, bindings, conjuncts, join
from mabfws._grounding.formulas import Expander
from mabfws._model import Comparison, Derived, Formula, Junction, Literal
from mabfws._pddl import limits
from mabfws._pddl.description import Description
from mabfws._pddl.factored import own_factor
from mabfws._pddl.syntax import Node


def goal_parts(task: Description, is_sensitive: Callable[[Formula], bool]) -> Iterator[tuple[Formula, Node]]:
    """Each conjunct and its place. An outermost `forall` is written out, and so is any sensitive quantifier."""
    cases = 0

    def expand(formula: Formula, binding: Binding, outermost: bool) -> Formula:
        nonlocal cases
        if isinstance(formula, Literal):
            terms = bind(formula.terms, binding)
            if formula.predicate == "=" and not any(term[0] == "?" for term in terms):
                return Junction((terms[0] == terms[1]) == formula.positive, ())
            return Literal(formula.predicate, terms, formula.positive)
        if isinstance(formula, Comparison):
            return bind_comparison(formula, binding)
        if isinstance(formula, Derived):
            is_bound = all(term[0] != "?" for term in bind(formula.terms, binding))
            if is_bound and is_sensitive(formula):
                return Expander(own_factor(task, "(all)"))(formula, binding)
            return replace(formula, terms=bind(formula.terms, binding))
        outermost = outermost and formula.every
        if not formula.variables or not (outermost or is_sensitive(formula)):
            return join(formula.every, [expand(part, binding, outermost) for part in formula.parts], formula.variables)
        parts = []
        for inner in bindings(formula.variables, task.vocabulary.objects_of, binding):
            if (cases := cases + max(1, len(formula.parts))) > limits.EXPANSION:
                raise task.source_of(node).error(
                    node, f"the goal has more than the limit of {limits.EXPANSION:,} cases"
                )
            parts += [expand(part, inner, outermost) for part in formula.parts]
        return join(formula.every, parts)

    for goal, node in task.goals:
        for part in conjuncts(expand(goal, {}, True)):
            yield part, node
