"""Where a vehicle can refill its battery, and what that takes."""

from collections.abc import Iterator
from typing import Any

from mabfws._formulas.logic import new_value, terms_in
from mabfws._model import DURATION, Fact
from mabfws._recognition.fluents import Fluent, named
from mabfws._recognition.holds import joined_recharge
from mabfws._recognition.model import ANYWHERE, TICKS, Recharge
from mabfws._recognition.networks import Graph, Positions
from mabfws._recognition.queries import Row
from mabfws._recognition.steps import Steps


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
    steps: Steps, vehicle: str, battery: Fluent, offset: float, positions: Positions, graph: Graph
) -> Iterator[Recharge]:
    """Where the duration depends on the level, the windows allow for the longest."""
    free = graph.positions
    reach = free.union(before.target for before, _ in graph.stays)
    for row in steps.query(())((vehicle,)):
        step = Recharging(steps, row, battery, offset)
        try:
            longest = step.duration(0)
        except ZeroDivisionError:
            continue
        windows = steps.windows(row, longest) if steps.windows else None
        lock = steps.lock(row) if steps.lock else None
        places = positions.of_step(steps, row, reach) if windows != () else []
        for position in (sorted(free) or places) if places == [ANYWHERE] else places:
            recharge = Recharge(position, step.duration, step.cost, step.level, lock, windows, (steps, row))
            if position in free or position == ANYWHERE:
                yield recharge
            for before, after in graph.stays:
                if before.target == position and not lock:
                    yield joined_recharge(before, recharge, after, graph.gap)
