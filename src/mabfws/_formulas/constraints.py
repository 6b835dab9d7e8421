"""Walking and printing constraints, preferences and timed literals."""

from collections.abc import Iterable, Iterator, Sequence

from mabfws._formulas.logic import literals, terms_in
from mabfws._formulas.printing import atom_text, exact_text, formula_text
from mabfws._model import (
    AT_END,
    SOMETIME_AFTER,
    SOMETIME_BEFORE,
    WITHIN,
    Constraint,
    Factor,
    Formula,
    Preference,
    TimedLiteral,
)


def formulas_of(constraints: Iterable[Constraint]) -> Iterator[Formula]:
    return (formula for each in constraints for formula in (each.first, each.second))


def all_constraints(factor: Factor) -> list[Constraint]:
    """Those inside its preferences too."""
    return [*factor.constraints, *(each for preference in factor.preferences for each in preference.constraints)]


def is_public(factor: Factor, constraints: Iterable[Constraint]) -> bool:
    """Whether they name nothing private, so that every agent judges them."""
    formulas = list(formulas_of(constraints))
    facts = ((literal.predicate, *literal.terms) for literal in literals(*formulas))
    return not any(map(factor.is_private, facts)) and not any(map(factor.is_private_term, terms_in(*formulas)))


def is_public_literal(factor: Factor, literal: TimedLiteral) -> bool:
    return not (factor.is_private if literal.value is None else factor.is_private_term)(literal.atom)


def constraint_text(constraint: Constraint) -> str:
    deadline = [exact_text(constraint.deadline)] * (constraint.kind == WITHIN)
    second = [formula_text(constraint.second)] * (constraint.kind in (SOMETIME_BEFORE, SOMETIME_AFTER))
    return f"({' '.join((constraint.kind, *deadline, formula_text(constraint.first), *second))})"


def preference_text(preference: Preference) -> str:
    """As a result lists it. Two factors have the same public preference if this is the same."""
    parts = [formula_text(c.first) if c.kind == AT_END else constraint_text(c) for c in preference.constraints]
    return _named(preference.name, parts[0] if len(parts) == 1 else f"({' '.join(('and', *parts))})")


def step_preference_text(name: str, action: str, arguments: Sequence[str]) -> str:
    return _named(name, atom_text((action, *arguments)))


def _named(name: str, text: str) -> str:
    return f"{name} {text}" if name else text


def timed_literal_text(literal: TimedLiteral) -> str:
    return f"(at {exact_text(literal.time)} {_change_text(literal)})"


def _change_text(literal: TimedLiteral) -> str:
    if literal.value is not None:
        return f"(= {atom_text(literal.atom)} {exact_text(literal.value)})"
    return atom_text(literal.atom) if literal.holds else f"(not {atom_text(literal.atom)})"
