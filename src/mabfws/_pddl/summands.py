"""A metric multiplied out, and what it is worth before any step.

Factors that have one metric get the same summands from it, whichever functions each of them changes.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import product

from mabfws._exact import Exact, Written, exact
from mabfws._formulas.logic import terms_in
from mabfws._formulas.printing import expression_text
from mabfws._formulas.sizes import calculate
from mabfws._model import Expression, Fact, Offset, Operation
from mabfws._pddl import limits
from mabfws._records import record

Product = tuple[Fact | Operation, ...]
"""Of terms, and of the inverses of divisors that have terms."""


@record
class Summand:
    coefficient: Exact
    parts: Product
    at_first: Exact | None = None  # None where this factor lacks a value

    @property
    def name(self) -> str:
        return " ".join(map(expression_text, self.parts))

    @property
    def terms(self) -> list[Fact]:
        return list(terms_in(*self.parts))

    def value_in(self, values: Mapping[Fact, Written]) -> Exact | None:
        value: Exact | None = self.coefficient
        for part in self.parts if value else ():
            value = calculate("*", value, _value(part, values))
        return value


def multiplied_out(expression: Expression) -> dict[Product, Exact]:
    """Each product's coefficient. Raises `OverflowError` if they are too many."""
    if not isinstance(expression, Operation):
        return {(expression,): 1} if isinstance(expression, tuple) else {(): exact(expression)}
    operator, left, right = expression.operator, multiplied_out(expression.left), multiplied_out(expression.right)
    if operator in "+-":
        return {parts: calculate(operator, left.get(parts, 0), right.get(parts, 0)) or 0 for parts in left | right}
    if operator == "/":
        inverse = calculate("/", 1, right[()]) if right.keys() == {()} else None
        right = {(): inverse} if inverse else {(Operation("/", 1, expression.right),): 1}
    if len(left) * sum(map(len, right)) + len(right) * sum(map(len, left)) > limits.EXPANSION:
        raise OverflowError
    found: dict[Product, Exact] = {}
    for one, other in product(left, right):
        parts = tuple(sorted(one + other, key=expression_text))
        found[parts] = found.get(parts, 0) + (calculate("*", left[one], right[other]) or 0)
    return found


def offset_of(public: Iterable[Summand], private: Iterable[Summand], maximizes: bool) -> Offset:
    known = {summand.name: summand.at_first for summand in public if summand.at_first}
    return Offset(known, sum(summand.at_first or 0 for summand in private), maximizes)


def offsets_by_agent(
    summands: Iterable[Summand], owner_of: Callable[[Fact], str | None], agents: Iterable[str], maximizes: bool
) -> dict[str, Offset]:
    """A whole task's, by agent. A summand goes to the first owner of any of its terms."""
    owned: dict[str | None, list[Summand]] = {agent: [] for agent in (None, *agents)}
    for summand in summands:
        owners = (owner for owner in map(owner_of, summand.terms) if owner and owner in owned)
        owned[next(owners, None)].append(summand)
    return {agent: offset_of(owned[None], own, maximizes) for agent, own in owned.items() if agent}


def _value(expression: Expression, values: Mapping[Fact, Written]) -> Exact | None:
    if isinstance(expression, Operation):
        return calculate(expression.operator, _value(expression.left, values), _value(expression.right, values))
    value = values.get(expression) if isinstance(expression, tuple) else expression
    return None if value is None else exact(value)
