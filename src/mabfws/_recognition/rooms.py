"""Room that is counted with objects or kept in flags, such as `(room van n3)` or `(free left-gripper)`."""

from mabfws._model import Fact
from mabfws._recognition.families import Role
from mabfws._recognition.queries import Query, Row, getter
from mabfws._recognition.steps import Steps

UNLIMITED = 1e6


class Transition:
    """What an action needs of a vehicle's facts in some roles, and does to them. It chooses the leftover arguments."""

    def __init__(self, steps: Steps, vehicle: str, *roles: Role) -> None:
        operator, layout = steps.operator, steps.layout
        conditions = operator.conditions(*roles)
        self._needs = [layout.getter(each.atom) for each in conditions if each.positive]
        self._forbids = [layout.getter(each.atom) for each in conditions if not each.positive]
        self._deletes, self._adds = ([layout.getter(atom) for atom in atoms] for atoms in operator.effects(*roles))
        open_names = [name for name in layout.names if name in operator.leftover or name == operator.vehicle]
        known = (operator.vehicle,)
        self.choices = Query(layout, steps.tables, known, open_names, operator.of_leftover)((vehicle,))
        size = len(layout.names)
        self._merge = getter([n + size * (name in open_names) for n, name in enumerate(layout.names)])

    def with_vehicle(self, row: Row) -> Row:
        return self._merge(row + self.choices[0]) if self.choices else row

    def take(self, row: Row, facts: set[Fact]) -> Row | None:
        """Changes the facts, and gives the row with the vehicle and the leftover arguments; None if none fit."""
        for choice in self.choices:
            whole = self._merge(row + choice)
            for need in self._needs:
                if need(whole) not in facts:
                    break
            else:
                if not self._forbids or not any(each(whole) in facts for each in self._forbids):
                    facts.difference_update([each(whole) for each in self._deletes])
                    facts.update([each(whole) for each in self._adds])
                    return whole
        return None


def capacity(steps: Steps, vehicle: str, room: set[Fact], role: Role = Role.ROOM) -> float:
    """How many times in a row the facts in that role allow the action."""
    transition, facts, seen = Transition(steps, vehicle, role), set(room), set()
    while transition.choices and transition.take(transition.choices[0], facts):
        if (state := frozenset(facts)) in seen:
            return UNLIMITED
        seen.add(state)
    return float(len(seen))
