"""Goals over public facts and values. They are told as ground text, which an agent can judge without knowing a name."""

import re
from fractions import Fraction
from typing import Any

from mabfws._errors import MalformedError
from mabfws._exact import plain
from mabfws._execution.factor_model import FactorModel
from mabfws._execution.model import Model
from mabfws._formulas.logic import all_parts, terms_in
from mabfws._formulas.printing import RELATIONS
from mabfws._grounding.formulas import facts_in
from mabfws._model import (
    LESS,
    MORE,
    TRUE,
    Comparison,
    Derived,
    Expression,
    Factor,
    Formula,
    Junction,
    Literal,
    Operation,
)

ANYONE = FactorModel(Factor("", {"object": ()}, {}, frozenset(), frozenset(), (), (), {}, TRUE, False))
"""A model to which all is public."""


def names_nothing_private(goal: Formula, model: Model) -> bool:
    if any(isinstance(part, Derived) for part in all_parts(goal)):  # its rules are the agent's own
        return False
    return not any(map(model.is_private, facts_in(goal))) and not any(map(model.is_private_term, terms_in(goal)))


def is_public(goal: Formula, model: Model) -> bool:
    """Whether all agents judge it alike. The value of a function that nobody changes is each one's own."""
    return names_nothing_private(goal, model) and not any(model.key_of_term(term)[0] for term in terms_in(goal))


def told_goal(text: str) -> Formula:
    """The inverse of `formula_text`."""
    lists: list[list[Any]] = [[]]
    try:
        for word in re.findall(r"[()]|[^\s()]+", text):
            if word == "(":
                lists.append([])
            else:
                item = lists.pop() if word == ")" else word
                lists[-1].append(item)
        ((tree,),) = lists
        return _formula(tree)
    except (IndexError, ValueError, TypeError, RecursionError):
        raise MalformedError("a goal that cannot be read") from None


def _formula(tree: list[Any]) -> Formula:
    head, *rest = tree
    if head in ("and", "or"):
        return Junction(head == "and", tuple(map(_formula, rest)))
    if head in RELATIONS:
        return Comparison(RELATIONS[head], *map(_expression, rest))
    if head != "not":
        return Literal(head, tuple(rest))
    ((head, *rest),) = rest
    return Comparison(LESS | MORE, *map(_expression, rest)) if head == "=" else Literal(head, tuple(rest), False)


def _expression(tree: list[Any] | str) -> Expression:
    if isinstance(tree, str):
        return plain(Fraction(tree))
    return Operation(tree[0], *map(_expression, tree[1:])) if tree[0] in ("+", "-", "*", "/") else tuple(tree)
