"""Building, walking and printing formulas."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

from mabfws._costs import ONE, to_units
from mabfws._model import Action, Formula, Junction, Literal, Variable

Binding = Mapping[str, str]


def join(every: bool, parts: Iterable[Formula], variables: tuple[Variable, ...] = ()) -> Formula:
    """A junction with no needless level in it."""
    flat: list[Formula] = []
    for part in parts:
        if isinstance(part, Literal) or part.variables:
            flat.append(part)
        elif part.every == every:
            flat += part.parts
        elif part.parts or variables:
            flat.append(part)
        else:
            return part  # false in an `and`, or true in an `or`
    return flat[0] if len(flat) == 1 and not variables else Junction(every, tuple(flat), variables)


def negate(formula: Formula) -> Formula:
    if isinstance(formula, Literal):
        return Literal(formula.predicate, formula.terms, not formula.positive)
    return Junction(not formula.every, tuple(map(negate, formula.parts)), formula.variables)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, Junction) and formula.every and not formula.variables:
        return formula.parts
    return (formula,)


def literals(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, Literal):
        yield formula
    else:
        for part in formula.parts:
            yield from literals(part)


def action_literals(action: Action) -> Iterator[Literal]:
    yield from literals(action.precondition)
    for effect in action.effects:
        yield from literals(effect.condition)
        yield from effect.literals


def named_objects(actions: Sequence[Action]) -> set[str]:
    """The constants that the actions name."""
    terms = {term for action in actions for literal in action_literals(action) for term in literal.terms}
    costs = (cost for action in actions for effect in action.effects for cost in effect.costs)
    terms.update(term for cost in costs if isinstance(cost, tuple) for term in cost[1:])
    return {term for term in terms if term[0] != "?"}


def bindings(
    variables: Sequence[Variable], objects_of: Mapping[str, Sequence[str]], outer: Binding
) -> Iterator[Binding]:
    names = [variable.name for variable in variables]
    for values in product(*(objects_of[variable.type] for variable in variables)):
        yield {**outer, **dict(zip(names, values, strict=True))}


def bind(terms: Iterable[str], binding: Binding) -> tuple[str, ...]:
    return tuple([binding.get(term, term) for term in terms])


def atom_text(words: Iterable[str]) -> str:
    return f"({' '.join(words)})"


def variables_text(variables: Iterable[Variable]) -> str:
    return " ".join(f"{variable.name} - {variable.type}" for variable in variables)


def formula_text(formula: Formula, binding: Binding | None = None) -> str:
    """A formula as PDDL."""
    if isinstance(formula, Literal):
        atom = atom_text((formula.predicate, *bind(formula.terms, binding or {})))
        return atom if formula.positive else f"(not {atom})"
    parts = [formula_text(part, binding) for part in formula.parts]
    body = parts[0] if len(parts) == 1 else atom_text(("and" if formula.every else "or", *parts))
    if not formula.variables:
        return body
    return f"({'forall' if formula.every else 'exists'} ({variables_text(formula.variables)}) {body})"


def number_text(value: float) -> str:
    """A cost without an exponent, which PDDL lacks. A fraction has the 15 digits that a float surely holds."""
    whole, units = divmod(to_units(value if value == int(value) else float(f"{value:.15g}")), ONE)
    return f"{whole}.{str(ONE + units)[1:]}".rstrip("0").rstrip(".")
