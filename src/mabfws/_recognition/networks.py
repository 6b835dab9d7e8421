"""The positions that vehicles reach, the moves between them, and where they recharge."""

from collections.abc import Iterable, Sequence
from typing import Any

from mabfws._formulas.logic import new_value, terms_in
from mabfws._model import DURATION, Fact
from mabfws._recognition.fluents import Fluent, abstracted, named
from mabfws._recognition.model import ANYWHERE, TICKS, Move, NotRoutable, Recharge
from mabfws._recognition.queries import Row
from mabfws._recognition.steps import Steps

Position = tuple[Fact, ...]  # in order, with `VEHICLE` for the vehicle's name
_MOST_POSITIONS = 100_000


class Positions:
    def __init__(self) -> None:
        self.all: list[Position] = []
        self._numbers: dict[Position, int] = {}
        self._with: dict[Fact, list[int]] = {}

    def number(self, position: Position) -> int:
        if (number := self._numbers.get(position)) is None:
            number = self._numbers[position] = len(self.all)
            if number == _MOST_POSITIONS:
                raise NotRoutable(f"its vehicles have more than {_MOST_POSITIONS:,} positions")
            self.all.append(position)
            for fact in position:
                self._with.setdefault(fact, []).append(number)
        return number

    def where(self, needs: Sequence[Fact], forbids: Sequence[Fact], reach: frozenset[int]) -> list[int]:
        found = [number for number in (self._with.get(needs[0], ()) if needs else sorted(reach)) if number in reach]
        if len(needs) == 1 and not forbids:
            return found
        return [number for number in found if _fits(self.all[number], needs, forbids)]

    def of_step(self, steps: Steps, row: Row, reach: frozenset[int]) -> list[int]:
        if not steps.needs and not steps.forbids:
            return [ANYWHERE]
        return self.where([need(row) for need in steps.needs], [each(row) for each in steps.forbids], reach)


def _fits(position: Position, needs: Iterable[Fact], forbids: Iterable[Fact]) -> bool:
    return all(fact in position for fact in needs) and not any(fact in position for fact in forbids)


class Moves:
    """Those of one action, for all the vehicles that have the same."""

    def __init__(self, steps: Steps, vehicle: str, positions: Positions) -> None:
        self._steps, self._positions = steps, positions
        operator = steps.operator
        self._leaves, self._enters = (
            [steps.layout.getter(abstracted(atom, operator.vehicle)) for atom in atoms]
            for atoms in (operator.leaves, operator.enters)
        )
        self._is_plain = len(operator.enters) == 1 and [each.atom for each in operator.position] == operator.leaves
        self._rows: dict[Fact, list[Row]] = {}  # by the first fact that they need
        for row in steps.query(())((vehicle,)):
            self._rows.setdefault(steps.needs[0](row) if steps.needs else (), []).append(row)
        self._from: dict[int, list[Move]] = {}

    def leaving(self, origin: int) -> list[Move]:
        if origin not in self._from:
            self._from[origin] = moves = []
            steps, number = self._steps, self._positions.number
            position = self._positions.all[origin]
            is_plain = self._is_plain and len(position) == len(steps.needs) == 1
            for row in (row for fact in (*position, ()) for row in self._rows.get(fact, ())):
                after = (self._enters[0](row),) if is_plain else self._after(position, row)
                if after is not None and after != position and (terms := steps.terms(row)):
                    moves.append(Move(origin, number(after), *terms, (steps, row)))
        return self._from[origin]

    def _after(self, position: Position, row: Row) -> Position | None:
        steps = self._steps
        if not _fits(position, (need(row) for need in steps.needs), (each(row) for each in steps.forbids)):
            return None
        facts = set(position).difference(each(row) for each in self._leaves).union(each(row) for each in self._enters)
        return tuple(sorted(facts))


class Graph:
    """The moves of all of a vehicle's actions, as far as they have been explored."""

    def __init__(self, parts: list[Moves]) -> None:
        self._parts = parts
        self.moves: list[Move] = []
        self._next: dict[int, dict[int, None]] = {}
        self._reach: dict[int, frozenset[int]] = {}

    @property
    def positions(self) -> frozenset[int]:
        return frozenset(self._next)

    def reach(self, start: int) -> frozenset[int]:
        if start not in self._reach:
            seen, pending = {start}, [start]
            for origin in pending:
                if origin not in self._next:
                    moves = [move for part in self._parts for move in part.leaving(origin)]
                    self.moves += moves
                    self._next[origin] = dict.fromkeys([move.target for move in moves])
                pending += (new := [target for target in self._next[origin] if target not in seen])
                seen.update(new)
            self._reach[start] = frozenset(seen)
        return self._reach[start]


class _Overlay(dict[Fact, Any]):
    def __init__(self, changed: dict[Fact, float], others: dict[Fact, Any]) -> None:
        super().__init__(changed)
        self._others = others

    def __missing__(self, term: Fact) -> Any:
        return self._others[term]


class Recharging:
    """One ground step that refills a battery, whose level is its signed value plus `offset`."""

    def __init__(self, steps: Steps, row: Row, battery: Fluent, offset: float) -> None:
        self._steps, self._row, self._sign, self._offset = steps, row, battery.sign, offset
        layout, term = steps.layout, named(battery.term, steps.operator.vehicle)
        self._term = layout.getter(term)(row)
        self._updates = [layout.formula(new_value(update)) for update, _ in steps.schema.updates if update.term == term]
        comparisons = [test.comparison for test in steps.schema.tests if term in terms_in(test.comparison)]
        self._tests = [layout.test(comparison, is_exact=False) for comparison in comparisons]

    def _values(self, level: float) -> _Overlay:
        values = _Overlay({self._term: (level - self._offset) * self._sign}, self._steps.tables.factor.values)
        values[DURATION] = self._steps.duration(self._row, values)
        return values

    def duration(self, level: float) -> int:
        return max(0, round(float(self._values(level)[DURATION]) * TICKS))

    def cost(self, level: float) -> float:
        return float(self._steps.cost(self._row, self._values(level)))

    def level(self, level: float) -> float | None:
        values = self._values(level)
        if values[DURATION] < 0 or not all(test(self._row, values) for test in self._tests):
            return None
        for update in self._updates:
            values[self._term] = update(self._row, values)
        after = float(values[self._term]) * self._sign + self._offset
        return after if after > level else None


def recharges(
    steps: Steps, vehicle: str, battery: Fluent, offset: float, positions: Positions, reach: frozenset[int]
) -> list[Recharge]:
    """Where the duration depends on the level, the windows allow for the longest."""
    found = []
    for row in steps.query(())((vehicle,)):
        step = Recharging(steps, row, battery, offset)
        try:
            longest = step.duration(0)
        except ZeroDivisionError:
            continue
        windows = steps.windows(row, longest) if steps.windows else None
        lock = steps.lock(row) if steps.lock else None
        places = positions.of_step(steps, row, reach) if windows != () else []
        for position in sorted(reach) if places == [ANYWHERE] else places:
            found.append(Recharge(position, step.duration, step.cost, step.level, lock, windows, (steps, row)))
    return found
