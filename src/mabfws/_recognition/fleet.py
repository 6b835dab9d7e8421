"""A factor's vehicles, networks and services. Services are ground when they are asked for."""

from collections.abc import Collection, Hashable, Set
from itertools import product
from math import inf

from mabfws._formulas.logic import terms_in
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._model import AT_START, Fact
from mabfws._recognition.families import Role
from mabfws._recognition.fluents import Use, abstracted, as_expression, bounds, named
from mabfws._recognition.goals import Goals
from mabfws._recognition.model import ANYWHERE, FOREVER, TICKS, Network, NotRoutable, Service, Start, Vehicle, Windows
from mabfws._recognition.networks import Graph, Moves, Positions, recharges
from mabfws._recognition.operators import Purpose
from mabfws._recognition.queries import Tables
from mabfws._recognition.schemas import Test
from mabfws._recognition.services import Candidates, Dimension, Handlings, Kind
from mabfws._recognition.stages import OPEN
from mabfws._recognition.steps import Steps
from mabfws._recognition.structure import Structure, vehicles_of
from mabfws._recognition.vehicles import VehicleState, covers_steps, shifts
from mabfws._recognition.windows import GAP, TimedFacts, intersection


class Fleet:
    def __init__(self, structure: Structure) -> None:
        """Raises `NotRoutable`."""
        self.structure, factor, operators = structure, structure.factor, structure.operators
        self.gap = GAP if factor.is_timed else 0
        self.public_changes, self.public_constants = structure.public_names()
        self._tables = tables = Tables(factor)
        self._timed = TimedFacts(factor, tables.init)
        self._goals = Goals(structure, tables.init)
        self.goals = self._goals.stages
        self._shifts = shifts(operators)
        steps = [Steps(each, structure, tables, self._timed, self._shifts[each]) for each in operators]
        self.loads: list[Dimension] = [fluent for fluent in structure.fluents if fluent.use is Use.LOAD]
        self.loads += dict.fromkeys(each.room for each in operators if each.room and not each.from_vehicle)
        self.dimensions = len(self.loads)
        self._handlings = {
            each.operator: Handlings(each, self.loads, self._goals, self._timed)
            for each in steps
            if each.operator.source
        }
        facts: dict[Role | None, list[Fact]] = {}
        for fact in structure.changing_init:
            facts.setdefault(structure.families.role_of_fact(fact), []).append(fact)
        if carried := facts.get(Role.CARRIED):
            raise NotRoutable(f"an order is in a vehicle at first: {atom_text(carried[0])}")
        self.starts = self._starts(facts.get(Role.STAGE, []))
        self._positions = Positions()
        self._moves: dict[Hashable, Moves] = {}
        self._graphs: dict[Hashable, Graph] = {}
        self._networks: dict[Hashable, tuple[int, Graph, VehicleState]] = {}
        self._kind_numbers: dict[Hashable, int] = {}
        self._kinds: list[Kind] = []
        self._candidates = Candidates(frozenset())
        self.vehicles: list[Vehicle] = []
        self.states: list[VehicleState] = []
        by_name: dict[str, list[Steps]] = {}
        for each in steps:
            for name in vehicles_of(each.operator):
                by_name.setdefault(name, []).append(each)
        states = [VehicleState(name, own, structure, facts) for name, own in by_name.items()]
        for state in states:
            self._add_vehicle(state)
        self._check_goals(states)
        self.networks = [self._network(graph, state) for _, graph, state in self._networks.values()]
        self.positions = len(self._positions.all)

    def targets(self, source: Fact, among: Set[Fact] | None = None) -> Collection[Fact]:
        """The stages to which one service takes an order. It is fastest with the same `among` each time."""
        if among is None:
            found = dict.fromkeys(target for kind in self._kinds for target in kind.targets(source))
            found.pop(source, None)
            return found
        if self._candidates.facts is not among or self._candidates.size != len(among):
            self._candidates = Candidates(among)
        found = {}
        for kind in self._kinds:
            for target in kind.candidates(source, self._candidates):
                if target not in found and target != source and kind.service(source, target):
                    found[target] = None
        return found

    def service(self, kind: int, source: Fact, target: Fact) -> Service | None:
        """The cheapest, and of those the quickest."""
        return self._kinds[kind].service(source, target)

    def position_facts(self, position: int) -> tuple[Fact, ...]:
        """With `?` for the vehicle."""
        return self._positions.all[position]

    def _starts(self, stages: list[Fact]) -> list[Start]:
        starts = [Start(stage, 0) for stage in stages]
        for fact, changes in self._timed.changes.items():
            role = self.structure.families.role_of_fact(fact)
            times = [time for time, holds in changes if holds]
            if role is Role.STAGE and len(times) + (fact in self._tables.init) <= 1 and (changes[0][1] or not times):
                starts += [Start(fact, time + GAP) for time in times]
            elif role not in (None, Role.LOCK):
                raise NotRoutable(f"both actions and timed literals change {atom_text(fact)}")
        made_up: dict[Fact, None] = {}
        for operator in self._handlings:
            if operator.source[0] == OPEN:
                names = [operator.schema.domains.get(name, (name,)) for name in operator.source[1:]]
                is_goal = operator.source[1:] == operator.target
                facts = [goal for goal in self.goals if goal[0] == operator.target[0]] if is_goal else product(*names)
                made_up.update(((OPEN, *fact), None) for fact in facts if fact not in self._tables.init)
        return starts + [Start(stage, 0) for stage in made_up]

    def _add_vehicle(self, state: VehicleState) -> None:
        name, structure = state.name, self.structure
        keys = {steps: (steps, steps.signature(name)) for steps in state.steps}
        moving, refilling, handling = (
            tuple(key for steps, key in keys.items() if steps.operator.purpose is purpose)
            for purpose in (Purpose.MOVE, Purpose.RECHARGE, Purpose.HANDLING)
        )
        for key in moving:
            if key not in self._moves:
                self._moves[key] = Moves(key[0], name, self._positions)
        graph = self._graphs.setdefault(moving, Graph([self._moves[key] for key in moving]))
        is_placed = bool(state.position) or any(not steps.needs for steps, _ in moving)
        start = self._positions.number(state.position) if is_placed else ANYWHERE
        reach = graph.reach(start) if is_placed else frozenset()
        ends = self._ends(state, reach)
        windows, covers = self._shift(state)
        battery = state.left(state.battery) if state.battery else inf
        if windows == () or battery < 0:
            if ends is not None and start not in ends:
                raise NotRoutable(f"the vehicle '{name}' cannot take a step, and is not where it must end")
            return
        network_key = moving, refilling, state.offset if refilling else None
        network = self._networks.setdefault(network_key, (len(self._networks), graph, state))[0]
        capacity = tuple(state.capacity(dimension) for dimension in self.loads)
        # A stage that is not carried may name a machine, which then has services of its own.
        is_named = any(_names_vehicle(steps) for steps, _ in handling)
        kind = self._kind_numbers.setdefault((network, capacity, handling, reach, is_named and name), len(self._kinds))
        if kind == len(self._kinds):
            own = {steps.operator for steps in state.steps}
            chains = [[self._handlings[each] for each in chain] for chain in structure.chains if own.issuperset(chain)]
            self._kinds.append(Kind(name, chains, capacity, self._positions, reach))
        ready = round((state.value(state.clock.term) or 0) * TICKS) if state.clock else 0
        self.vehicles.append(Vehicle(name, network, kind, start, ends, capacity, battery, ready, windows, covers))
        self.states.append(state)

    def _ends(self, state: VehicleState, reach: frozenset[int]) -> tuple[int, ...] | None:
        if not (goals := [(abstracted(f, state.name), holds) for f, holds in self._goals.positions if state.owns(f)]):
            return None
        needs, forbids = ([fact for fact, holds in goals if holds == side] for side in (True, False))
        if not (ends := self._positions.where(needs, forbids, reach)):
            raise NotRoutable(f"the goal {atom_text(named(goals[0][0], state.name))} is out of its vehicle's reach")
        return tuple(ends)

    def _shift(self, state: VehicleState) -> tuple[Windows, bool]:
        windows: Windows = None
        covers = False
        for steps in state.steps:
            conditions, vehicle = self._shifts[steps.operator], steps.operator.vehicle
            for atom, positive, _ in conditions:
                fact = named(abstracted(atom, vehicle), state.name)
                windows = intersection(windows, self._timed.windows(fact, positive, AT_START, 0))
            covers |= covers_steps(conditions)
        if state.clock:
            tests = [Test(goal, AT_START) for goal in self._goals.comparisons]
            for bound in bounds(state.steps[0].schema, tests, named(state.clock.term, state.name)):
                if bound.sign > 0 or (latest := state.value(as_expression(bound.rest))) is None:
                    raise NotRoutable(f"a goal on '{state.clock.term[0]}' is no deadline")
                last = min(FOREVER, round(latest * TICKS) - bound.is_strict)
                windows, covers = intersection(windows, ((0, last),)), True
        return windows, covers

    def _check_goals(self, states: list[VehicleState]) -> None:
        """A load is at the end what it was at first, so a goal on one is left to the validator."""
        known = {named(f.term, state.name) for state in states for f in state.fluents if f.use is not Use.BATTERY}
        for goal in self._goals.comparisons:
            if len(known.intersection(terms_in(goal))) != 1:
                raise NotRoutable(f"the goal {formula_text(goal, {})} is no deadline")
        for fact, holds in self._goals.positions:
            if (fact in self._tables.init) != holds and not any(state.owns(fact) for state in states):
                raise NotRoutable(f"the goal on {atom_text(fact)} is about no vehicle")

    def _network(self, graph: Graph, state: VehicleState) -> Network:
        refills = [
            recharge
            for steps in state.steps
            if steps.operator.purpose is Purpose.RECHARGE and state.battery and state.offset < inf
            for recharge in recharges(steps, state.name, state.battery, state.offset, self._positions, graph.positions)
        ]
        return Network(graph.moves, refills)


def _names_vehicle(steps: Steps) -> bool:
    operator = steps.operator
    stages = operator.source * (not operator.from_vehicle) + operator.target * (not operator.to_vehicle)
    return operator.vehicle in stages
