"""What each vehicle has at first, and what its goals ask of it."""

from math import ceil, inf

from mabfws._exact import Exact, exact, operate
from mabfws._formulas.logic import terms_in
from mabfws._model import Expression, Fact, Operation
from mabfws._recognition.families import Role
from mabfws._recognition.fluents import Fluent, Use, abstracted, named
from mabfws._recognition.handlings import Dimension
from mabfws._recognition.levels import Levels
from mabfws._recognition.model import NotRoutable
from mabfws._recognition.networks import Position
from mabfws._recognition.operators import Operator, Purpose
from mabfws._recognition.rooms import UNLIMITED, capacity
from mabfws._recognition.schemas import Condition
from mabfws._recognition.steps import Steps
from mabfws._recognition.structure import Structure, vehicles_of

_STRICTLY = 1e-6  # by which a level keeps a strict bound


def shifts(operators: list[Operator]) -> dict[Operator, list[Condition]]:
    """The timed conditions that name only the vehicle, and that all the actions of its vehicles have."""

    def about_vehicle(operator: Operator) -> dict[Condition, tuple[Fact, bool]]:
        own = [c for c in operator.timed if operator.schema.variables(c.atom) in ([], [operator.vehicle])]
        return {each: (abstracted(each.atom, operator.vehicle), each.positive) for each in own}

    found = {}
    for operator in operators:
        names = set(vehicles_of(operator))
        others = [about_vehicle(each).values() for each in operators if not names.isdisjoint(vehicles_of(each))]
        found[operator] = [each for each, key in about_vehicle(operator).items() if all(key in keys for keys in others)]
    return found


class VehicleState:
    """A vehicle before its first step."""

    def __init__(
        self, name: str, steps: list[Steps], structure: Structure, facts: dict[Role | None, list[Fact]]
    ) -> None:
        """`facts` are those that hold at first and that actions change."""
        self.name, self._values = name, structure.factor.values
        self._all_steps = steps
        self.steps = [each for each in steps if all(named(f.term, name) in self._values for f in each.operator.fluents)]
        self.fluents = list(dict.fromkeys(fluent for each in self.steps for fluent in each.operator.fluents))
        self._families = {
            f for s in steps for f in structure.families.among(s.schema, (c.atom for c in s.schema.conditions))
        }
        self._structure = structure
        self.facts = {
            fact for role in (Role.POSITION, Role.ROOM, Role.LEVEL) for fact in facts.get(role, ()) if self.owns(fact)
        }
        self.aboard = tuple(fact for fact in facts.get(Role.CARRIED, ()) if self.owns(fact))
        self.room = self.facts.intersection(facts.get(Role.ROOM, ()))
        level = self.facts.intersection(facts.get(Role.LEVEL, ()))
        self.position: Position = tuple(sorted(abstracted(fact, name) for fact in self.facts - self.room - level))
        self.battery, self.clock = self._only(Use.BATTERY), self._only(Use.CLOCK)
        self.offset = self._offset(self.battery) if self.battery else inf
        using = [each for each in self.steps if each.operator.has_levels and each.operator.purpose is Purpose.MOVE]
        self.levels = Levels(using, name, level) if using else None
        if using and self.battery:
            raise using[0].schema.refuse(f"uses a second battery, beside '{self.battery.term[0]}'")

    def owns(self, fact: Fact) -> bool:
        """Of the facts about positions, room and orders aboard."""
        family = self._structure.families.of_fact(fact)
        if not self.name:
            return family in self._families
        for steps in self._all_steps:
            schema, vehicle = steps.schema, steps.operator.vehicle
            for atom in (*schema.adds, *schema.deletes):
                if atom[0] == fact[0] and self._structure.families.of(schema, atom) is family:
                    return vehicle not in atom or fact[atom.index(vehicle)] == self.name
        return self.name in fact[1:]

    def _only(self, use: Use) -> Fluent | None:
        found = [fluent for fluent in self.fluents if fluent.use is use]
        if len(found) > 1:
            raise NotRoutable(f"a vehicle has both '{found[0].term[0]}' and '{found[1].term[0]}' as its {use.value}")
        return found[0] if found else None

    def value(self, expression: Expression) -> Exact | None:
        if isinstance(expression, Operation):
            return operate(expression.operator, self.value(expression.left), self.value(expression.right))
        found = self._values.get(named(expression, self.name)) if isinstance(expression, tuple) else expression
        return None if found is None else exact(found)

    def _offset(self, fluent: Fluent) -> float:
        """What to add to its signed value for what is left."""
        found = [inf]
        for steps in self.steps:
            for expression, is_strict in steps.operator.limits.get(fluent, ()):
                if (value := self.value(expression)) is not None:
                    found.append(float(value) - _STRICTLY * is_strict)
        return min(found)

    def left(self, fluent: Fluent) -> float:
        return fluent.sign * float(self.value(fluent.term) or 0) + self._offset(fluent)

    def full_loads(self) -> dict[Fact, float]:
        offsets = {fluent: self._offset(fluent) for fluent in self.fluents if fluent.use is Use.LOAD}
        return {named(each.term, self.name): -each.sign * offset for each, offset in offsets.items() if offset < inf}

    def capacity(self, dimension: Dimension) -> float:
        if not isinstance(dimension, Fluent):
            loading = [s for s in self.steps if s.operator.room == dimension and not s.operator.from_vehicle]
            return max((capacity(steps, self.name, self.room) for steps in loading), default=0.0)
        if dimension not in self.fluents:
            return 0.0
        left, amounts = self.left(dimension), [each.operator.loads.get(dimension, 0) for each in self.steps]
        if left == inf:
            return UNLIMITED**2
        is_counted = not any(terms_in(*amounts)) and all(isinstance(self.value(each), int) for each in amounts)
        return float(ceil(left + _STRICTLY / 2) - 1) if is_counted else left
