"""A recursive derived predicate as axioms, which may have no cycle: its equations are gone through again and again."""

from collections.abc import Callable, Iterator, Mapping

from mabfws._formulas.logic import FALSE, join
from mabfws._model import Fact, Formula, Junction, Literal


def atoms_in(body: Formula) -> Iterator[Fact]:
    """Of a rule's ground body, without what any other derived predicate in it rests on."""
    if isinstance(body, Junction):
        for part in body.parts:
            yield from atoms_in(part)
    elif isinstance(body, Literal):
        yield (body.predicate, *body.terms)


def sweeps(
    first: Fact, equations: Mapping[Fact, Formula], is_possible: Callable[[Fact], bool], is_done: Callable[[Fact], bool]
) -> tuple[dict[Fact, Formula], int]:
    """The equations that `first` rests on, each after those that it calls but for cycles, and the sweeps they need.

    A shortest derivation passes no atom twice, and each sweep follows it past one more call that closes a cycle.
    """

    def possible(body: Formula) -> Formula:
        if isinstance(body, Junction):
            return join(body.every, map(possible, body.parts))
        if isinstance(body, Literal) and body.positive:
            return body if (atom := (body.predicate, *body.terms)) in equations or is_possible(atom) else FALSE
        return body

    def opened(atom: Fact) -> tuple[Formula, Iterator[Fact]]:
        body = possible(equations[atom])
        return body, (call for call in atoms_in(body) if call in equations and not is_done(call))

    order: dict[Fact, Formula] = {}
    path, closers = {first: opened(first)}, set()
    while path:
        last = next(reversed(path))
        if (call := next(path[last][1], None)) is None:
            order[last] = path.pop(last)[0]
        elif call in path:
            closers.add(call)
        elif call not in order:
            path[call] = opened(call)
    return order, len(closers) + 1
