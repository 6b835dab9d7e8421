"""The ground steps of one action: which there are, and their durations, costs, locks and windows."""

from collections.abc import Callable, Hashable, Sequence

from mabfws._formulas.logic import fold, terms_in
from mabfws._model import DURATION, Expression, Fact, Operation
from mabfws._recognition.fluents import Use, abstracted, as_expression, bounds, named
from mabfws._recognition.model import FOREVER, TICKS, Windows
from mabfws._recognition.operators import Operator, Purpose
from mabfws._recognition.queries import Layout, Query, Row, Tables
from mabfws._recognition.schemas import Condition, Test
from mabfws._recognition.structure import Structure
from mabfws._recognition.windows import TimedFacts, intersection


class Steps:
    def __init__(
        self, operator: Operator, structure: Structure, tables: Tables, timed: TimedFacts, shift: Sequence[Condition]
    ) -> None:
        """`shift` are conditions that the vehicle's own windows stand for."""
        self.operator, self.schema = operator, (schema := operator.schema)
        self.layout = layout = Layout(schema, structure.factor.agent)
        self.tables, self._timed_facts, self._values = tables, timed, structure.factor.values
        self._timed = [each for each in operator.timed if each not in shift]
        changing = {fluent.term[0] for fluent in structure.fluents}
        amounts = terms_in(*(update.value for update, _ in schema.updates))
        needed = [*terms_in(schema.duration, *schema.costs, *(test.comparison for test in schema.tests)), *amounts]
        self._terms = [term for term in needed if term[0] not in changing and term != DURATION]
        self._queries: dict[tuple[str, ...], Query] = {}
        factor = structure.factor
        self.cost_expression = fold("+", schema.costs) if factor.has_costs and schema.costs else 0
        is_counted = not (factor.has_costs or factor.is_timed)
        self.duration = layout.formula(operator.duration)
        self.cost = layout.formula(1 if is_counted else self.lasting(self.cost_expression))
        self._use = layout.formula(self.lasting(operator.use)) if operator.use else None
        self.lock = layout.getter(operator.lock) if operator.lock else None
        self.windows = self.windows_for(self._timed, schema.tests if operator.purpose is not Purpose.WAIT else [])
        self.needs, self.forbids = (
            [layout.getter(abstracted(atom, operator.vehicle)) for atom in dict.fromkeys(atoms)]
            for atoms in ([c.atom for c in operator.position if c.positive == side] for side in (True, False))
        )

    def lasting(self, expression: Expression) -> Expression:
        """With the step's duration written out."""
        if isinstance(expression, Operation):
            return Operation(expression.operator, self.lasting(expression.left), self.lasting(expression.right))
        return self.schema.duration if expression == DURATION else expression

    def query(self, known: tuple[str, ...]) -> Query:
        """Its first argument is the vehicle."""
        if known not in self._queries:
            operator = self.operator
            wanted = [name for name in self.schema.domains if name not in operator.leftover]
            conditions = [*operator.static, *(each for each in self._timed if each.positive)]
            self._queries[known] = Query(
                self.layout,
                self.tables,
                (operator.vehicle, *known),
                wanted,
                conditions,
                self._terms,
                operator.static_tests,
            )
        return self._queries[known]

    def signature(self, vehicle: str) -> Hashable:
        """Vehicles with the same one have the same steps."""
        operator, variable = self.operator, self.operator.vehicle
        found: list[Hashable] = []
        marks = [each for mark in self.schema.marks for each in mark.conditions]
        for atom in (each.atom for each in (*operator.static, *self._timed, *marks) if variable in each.atom):
            if atom[0] == "=":
                return vehicle
            facts = self.tables.about(False, atom[0], atom.index(variable)).get(vehicle, ())
            found.append(frozenset((abstracted(fact, vehicle), self._timed_facts.spans(fact)) for fact in facts))
        used = {*terms_in(operator.duration, operator.use, *self.schema.costs, *operator.loads.values())}
        used.update(terms_in(*operator.static_tests))
        is_plain = operator.purpose is not Purpose.RECHARGE and not any(f.use is Use.CLOCK for f in operator.fluents)
        if operator.is_replayed:
            terms = [named(fluent.term, vehicle) for fluent in operator.fluents]
            found += [(self._values.get(each), self.tables.when_full.get(each)) for each in terms]
        for term in (term for term in self._terms if variable in term):
            terms = self.tables.about(True, term[0], term.index(variable)).get(vehicle, [])
            matters = term in used or not is_plain
            found.append(frozenset((abstracted(each, vehicle), matters and self._values[each]) for each in terms))
        return (*found, vehicle) if operator.lock and variable in operator.lock else tuple(found)

    def windows_for(self, conditions: list[Condition], tests: list[Test]) -> Callable[[Row, int], Windows] | None:
        """When a step of a given duration can begin so that these hold; None if they do not depend on time."""
        layout, values, timed = self.layout, self._values, self._timed_facts
        facts = [(layout.getter(each.atom), each.positive, each.time) for each in conditions]
        clocks = [named(f.term, self.operator.vehicle) for f in self.operator.fluents if f.use is Use.CLOCK]
        limits = [
            (bound.sign, layout.formula(as_expression(bound.rest)), bound.is_strict)
            for clock in clocks
            for bound in bounds(self.schema, tests, clock)
        ]

        def windows(row: Row, duration: int) -> Windows:
            first, last = 0, FOREVER
            for sign, rest, is_strict in limits:
                ticks = round(rest(row, values) * TICKS) - is_strict
                first, last = (max(first, -ticks), last) if sign > 0 else (first, min(last, ticks))
            found: Windows = None if (first, last) == (0, FOREVER) else ((first, last),) * (first <= last)
            for atom, positive, time in facts:
                found = intersection(found, timed.windows(atom(row), positive, time, duration))
            return found

        return windows if facts or limits else None

    def terms(self, row: Row) -> tuple[int, float, float, Fact | None, Windows] | None:
        """The duration, cost, use, lock and windows; None if the step can never be taken.

        Where the first three depend on the vehicle's numbers, those are as at first. The use allows for a full load.
        """
        values = self._values
        try:
            duration = round(self.duration(row, values) * TICKS)
            cost, use = float(self.cost(row, values)), float(self._use(row, values)) if self._use else 0.0
            if self._use and self.operator.is_replayed:
                use = max(use, float(self._use(row, self.tables.when_full)))
            windows = self.windows and self.windows(row, duration)
        except ZeroDivisionError:
            return None
        if cost < 0 or use < 0:
            raise self.schema.refuse("has a cost or a use of the battery that is below zero")
        return None if duration < 0 or windows == () else (duration, cost, use, self.lock and self.lock(row), windows)
