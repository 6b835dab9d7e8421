"""Formulas and numbers as PDDL."""

from collections.abc import Iterable
from decimal import Decimal

from mabfws._costs import ONE, to_units
from mabfws._exact import Written, exact
from mabfws._formulas.logic import Binding, bind, bind_comparison, negate
from mabfws._model import (
    EQUAL,
    LESS,
    MORE,
    UNDEFINED,
    Comparison,
    Derived,
    Expression,
    Formula,
    Literal,
    Operation,
    Variable,
)

RELATIONS = {"<": LESS, "<=": LESS | EQUAL, "=": EQUAL, ">=": MORE | EQUAL, ">": MORE}
_SIGNS = {outcomes: sign for sign, outcomes in RELATIONS.items()}


def atom_text(words: Iterable[str]) -> str:
    return f"({' '.join(words)})"


def variables_text(variables: Iterable[Variable]) -> str:
    return " ".join(f"{variable.name} - {variable.type}" for variable in variables)


def formula_text(formula: Formula, binding: Binding | None = None) -> str:
    if isinstance(formula, Literal | Derived):
        atom = atom_text((formula.predicate, *bind(formula.terms, binding or {})))
        return atom if formula.positive else f"(not {atom})"
    if isinstance(formula, Comparison):
        return _comparison_text(bind_comparison(formula, binding or {}))
    parts = [formula_text(part, binding) for part in formula.parts]
    body = parts[0] if len(parts) == 1 else atom_text(("and" if formula.every else "or", *parts))
    if not formula.variables:
        return body
    return f"({'forall' if formula.every else 'exists'} ({variables_text(formula.variables)}) {body})"


def _comparison_text(comparison: Comparison) -> str:
    if comparison.outcomes & UNDEFINED:
        return f"(not {formula_text(negate(comparison))})"
    sides = f"{expression_text(comparison.left)} {expression_text(comparison.right)}"
    return f"({_SIGNS[comparison.outcomes]} {sides})" if comparison.outcomes in _SIGNS else f"(not (= {sides}))"


def expression_text(expression: Expression) -> str:
    if isinstance(expression, Operation):
        return f"({expression.operator} {expression_text(expression.left)} {expression_text(expression.right)})"
    if isinstance(expression, tuple):
        return expression[0] if expression[0][0] == "?" else atom_text(expression)
    return exact_text(expression)


def exact_text(number: Written) -> str:
    """A decimal with all its digits, or a quotient where they never end."""
    value = exact(number)
    places = value.denominator.bit_length()
    scaled, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    if rest:
        return f"(/ {value.numerator} {value.denominator})"
    digits = str(Decimal(scaled)).rjust(places + 1, "0")  # `str` refuses a long whole number
    return "-" * (value < 0) + f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def number_text(value: float) -> str:
    """A cost without an exponent, which PDDL lacks. A fraction has the 15 digits that a float surely holds."""
    whole, units = divmod(to_units(abs(value if value == int(value) else float(f"{value:.15g}"))), ONE)
    return "-" * (value < 0) + f"{whole}.{str(ONE + units)[1:]}".rstrip("0").rstrip(".")
