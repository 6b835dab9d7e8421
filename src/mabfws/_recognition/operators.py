"""An action, with each of its conditions and effects sorted by what it means for routing."""

from enum import Enum

from mabfws._formulas.logic import terms_in
from mabfws._model import AT_START, DURATION, OVER_ALL, Comparison, Expression, Fact
from mabfws._recognition.families import Families, Role
from mabfws._recognition.fluents import Fluent, Use, as_expression, combined, increase, limits, named
from mabfws._recognition.schemas import Condition, Schema, Test
from mabfws._recognition.stages import OPEN


class Purpose(Enum):
    MOVE = "move"
    HANDLING = "handling"
    RECHARGE = "recharge"
    WAIT = "wait"


class Operator:
    def __init__(
        self, schema: Schema, vehicle: str, stages: tuple[Fact, Fact] | None, families: Families, timed: set[str]
    ) -> None:
        """`timed` are the predicates of timed literals."""
        self.schema, self.vehicle, self.name = schema, vehicle, schema.name
        self._families = families
        self.source, self.target = stages or ((), ())
        self.from_vehicle, self.to_vehicle = (bool(a) and self._role(a) is Role.CARRIED for a in stages or ((), ()))
        self.position = self.conditions(Role.POSITION)
        self.leaves, self.enters = self.effects(Role.POSITION)
        self.purpose = Purpose.HANDLING if stages else Purpose.MOVE if self.leaves or self.enters else Purpose.WAIT
        if stages and (self.leaves or self.enters):
            raise schema.refuse("both moves a vehicle and handles an order")
        self.has_levels = any(self.effects(Role.LEVEL))
        if self.has_levels and self.purpose is not Purpose.MOVE:
            if stages:
                raise schema.refuse(f"both handles an order and changes '{self.effects(Role.LEVEL)[0][0][0]}'")
            self.purpose = Purpose.RECHARGE
        if (schema.takes or schema.releases) and self.purpose is not Purpose.MOVE:
            raise schema.refuse("takes or gives back a lock that is held over several steps, and is no move")
        self.lock = self._lock()
        self.room = frozenset(atom[0] for atoms in self.effects(Role.ROOM) for atom in atoms)
        self.leftover = self._leftover()
        locks = [each._replace(time=OVER_ALL) for each in self.conditions(Role.LOCK)]
        guards = [c for c in self.conditions(Role.STAGE) if c.atom != self.source and self._is_guard(c)]
        fixed = [*self.conditions(None), *locks, *guards]
        self.of_leftover = [each for each in fixed if not self.leftover.isdisjoint(each.atom)]
        if any(set(schema.variables(each.atom)) - self.leftover - {vehicle} for each in self.of_leftover):
            raise schema.refuse("takes up room in a way that depends on the order or the place")
        self.static = [each for each in fixed if each.atom[0] not in timed and each not in self.of_leftover]
        self.timed = [each for each in fixed if each.atom[0] in timed and each not in self.of_leftover]
        self.static_tests: list[Comparison] = []
        self.duration = schema.duration
        self.use: Expression = int(self.has_levels)
        self.loads: dict[Fluent, Expression] = {}
        self.limits: dict[Fluent, list[tuple[Expression, bool]]] = {}
        self.fluents: list[Fluent] = []  # that it reads or changes
        self.is_replayed = False  # its duration, cost or use depends on those, so only the `Driver` knows it
        self._check_stages()

    def _role(self, atom: Fact) -> Role | None:
        return self._families.role(self.schema, atom)

    def conditions(self, *roles: Role | None) -> list[Condition]:
        """Without those that only see the step's own effects."""
        schema = self.schema
        found = [each for each in schema.conditions if self._role(each.atom) in roles]
        return [
            c
            for c in found
            if c.time == AT_START or (schema.adds if c.positive else schema.deletes).get(c.atom) != AT_START
        ]

    def effects(self, *roles: Role) -> tuple[list[Fact], list[Fact]]:
        """What it deletes, and what it adds."""
        deletes, adds = self.schema.deletes, self.schema.adds
        return [a for a in deletes if self._role(a) in roles], [a for a in adds if self._role(a) in roles]

    def _lock(self) -> Fact | None:
        schema, locks = self.schema, []
        atoms = [
            atom for atom in (*(c.atom for c in schema.conditions), *schema.borrowed) if self._role(atom) is Role.LOCK
        ]
        for atom in dict.fromkeys([*atoms, *schema.counters]):
            if not (self._is_own(atom) and (self.vehicle in atom if self.vehicle else not schema.variables(atom))):
                locks.append(atom)
        if len(locks) > 1:  # the steps of one order follow each other anyway
            of_order = set(self.source) & set(self.target)
            locks = [atom for atom in locks if of_order.isdisjoint(schema.variables(atom))]
        if len(locks) > 1:
            raise schema.refuse("holds several locks at once")
        return locks[0] if locks else None

    def _is_own(self, atom: Fact) -> bool:
        family = self._families.of(self.schema, atom)
        return family.is_own if family else self._families.is_own_term(self.schema, atom)

    def _is_guard(self, condition: Condition) -> bool:
        """Whether it only keeps a step from being taken twice."""
        if condition.positive:
            return condition.atom in self.schema.deletes and self._families.is_spent(self.schema, condition.atom)
        return condition.atom in self.schema.adds and (OPEN, *condition.atom) == self.source

    def _leftover(self) -> frozenset[str]:
        """The variables that only the vehicle's room decides."""
        deletes, adds = self.effects(Role.ROOM, Role.LEVEL)
        atoms = [*deletes, *adds, *(each.atom for each in self.conditions(Role.ROOM))]
        names = frozenset(self.schema.variables(*atoms)) - {self.vehicle}
        stages = [self.source] * (not self.from_vehicle) + [self.target] * (not self.to_vehicle)
        others = [*stages, *(each.atom for each in self.position), *self.schema.read_terms(), self.lock or ()]
        if not names.isdisjoint(self.schema.variables(*others)) or (
            self.room and self.from_vehicle == self.to_vehicle is False
        ):
            raise self.schema.refuse(f"has '{atoms[0][0]}', which is no stage, position or room")
        return names

    def _check_stages(self) -> None:
        for atom, positive, _ in self.conditions(Role.STAGE, Role.CARRIED):
            is_changed = atom in (self.schema.deletes if positive else self.schema.adds)
            if atom != self.source and not is_changed and (positive or not self._is_of_order(atom)):
                raise self.schema.refuse(f"depends on '{atom[0]}', a stage that it does not change")

    def _is_of_order(self, atom: Fact) -> bool:
        return bool(self.source) and set(self.schema.variables(atom)) <= {*self.source, self.vehicle}

    def read_numbers(self, fluents: list[Fluent]) -> None:
        schema, changing = self.schema, {fluent.term[0] for fluent in fluents}
        updates = [update for update, _ in schema.updates if update.term[0] in changing]
        terms = {*schema.read_terms(), *(u.term for u in updates), *terms_in(*(u.value for u in updates))}
        self.fluents = [fluent for fluent in fluents if named(fluent.term, self.vehicle) in terms]
        if strange := {t for t in terms if t[0] in changing} - {named(f.term, self.vehicle) for f in self.fluents}:
            raise schema.refuse(f"reads '{min(strange)[0]}' of something other than its vehicle")
        tests: dict[Fluent, list[Test]] = {fluent: [] for fluent in self.fluents}  # that bound each
        for test in schema.tests:
            read = [each for each in self.fluents if named(each.term, self.vehicle) in terms_in(test.comparison)]
            bounded = [each for each in read if each.use is not Use.LOAD] if len(read) > 1 else read
            if len(read) > 1 and [each.use for each in bounded] != [Use.BATTERY]:
                raise schema.refuse("compares several numbers that change")
            self.static_tests += [test.comparison] * (not read)
            for fluent in bounded:
                tests[fluent].append(test)
        changed = [f for f in self.fluents if any(u.term == named(f.term, self.vehicle) for u in updates)]
        if self.purpose is Purpose.WAIT:
            if len(changed) > 1:
                raise schema.refuse("changes several numbers while its vehicle stands")
            self.purpose = Purpose.RECHARGE if changed and changed[0].use is Use.BATTERY else Purpose.WAIT
            self.is_replayed = self.purpose is Purpose.RECHARGE and self.fluents != changed
            self.fluents = [each for each in changed if each.use is not Use.OTHER]
            return
        for fluent in (each for each in self.fluents if each.use is not Use.OTHER):
            varying = [term for term in terms_in(self._read_fluent(fluent, tests[fluent])) if term[0] in changing]
            if varying and fluent.use is not Use.BATTERY:
                raise schema.refuse(f"changes '{fluent.term[0]}' by an amount that depends on '{varying[0][0]}'")
        self.is_replayed = any(term[0] in changing for term in terms_in(schema.duration, *schema.costs, self.use))
        if DURATION in terms_in(*self.static_tests):
            raise schema.refuse("has a condition on its own duration")

    def _read_fluent(self, fluent: Fluent, tests: list[Test]) -> Expression:
        change = increase(self.schema, named(fluent.term, self.vehicle)) or {}
        amount = as_expression(combined({}, change, -fluent.sign))
        if fluent.use is Use.CLOCK:
            self.duration = amount
            return amount
        if fluent.use is Use.BATTERY:
            self.use = amount
        elif change and self.purpose is Purpose.MOVE:
            raise self.schema.refuse(f"moves a vehicle and changes its load '{fluent.term[0]}'")
        else:
            self.loads[fluent] = amount
        if fluent.use is Use.BATTERY or self.purpose is Purpose.HANDLING or any(map(_bounds_load, tests)):
            self.limits[fluent] = limits(self.schema, tests, self.vehicle, fluent)
        return amount


def _bounds_load(test: Test) -> bool:
    """A move that asks for an empty vehicle, as the last of a day may, does not limit what it carries."""
    return len(set(terms_in(test.comparison))) > 1
