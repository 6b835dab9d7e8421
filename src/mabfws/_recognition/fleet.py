"""A factor's vehicles, networks and services. Services are ground when they are asked for."""

from collections import Counter
from collections.abc import Collection, Hashable, Set
from math import inf

from mabfws._model import Fact
from mabfws._recognition.batteries import recharges
from mabfws._recognition.ends import check_goals, end_positions, shift
from mabfws._recognition.families import Role
from mabfws._recognition.fluents import Use
from mabfws._recognition.goals import Goals
from mabfws._recognition.handlings import Dimension, Handlings
from mabfws._recognition.model import ANYWHERE, TICKS, Network, NotRoutable, Recharge, Service, Start, Vehicle
from mabfws._recognition.networks import Graph, Moves, Positions
from mabfws._recognition.operators import Purpose
from mabfws._recognition.precedences import Precedences
from mabfws._recognition.queries import Tables
from mabfws._recognition.services import Candidates, Kind
from mabfws._recognition.starts import find_starts
from mabfws._recognition.steps import Steps
from mabfws._recognition.structure import Structure, vehicles_of
from mabfws._recognition.vehicles import VehicleState, shifts
from mabfws._recognition.windows import GAP, TimedFacts

_MOST_ALIKE = 4


class Fleet:
    def __init__(self, structure: Structure) -> None:
        """Raises `NotRoutable`."""
        self.structure, factor, operators = structure, structure.factor, structure.operators
        self.gap = GAP if factor.is_timed else 0
        self.public_changes, self.public_constants = structure.public_names()
        self._tables = tables = Tables(factor)
        self._timed = TimedFacts(factor, tables.init)
        self._goals = Goals(structure, tables.init)
        self.deadline_facts = [*self._goals.marks, *self._goals.within]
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
        self._precedences = Precedences(each.steps for each in self._handlings.values())
        self.goals = self._precedences.last_goals(self._goals.stages)
        self.optional_goals = self._goals.optional
        if len(self._precedences.last_goals(every := [*self.goals, *self.optional_goals])) < len(every):
            raise NotRoutable("an optional goal lies on the way to another goal, or beyond it")
        self._positions = Positions()
        self._moves: dict[Hashable, Moves] = {}
        self._graphs: dict[Hashable, Graph] = {}
        self._networks: dict[Hashable, tuple[int, Graph, VehicleState]] = {}
        self._kind_numbers: dict[Hashable, int] = {}
        self._kinds: list[Kind] = []
        self._when_empty: dict[Hashable, dict[tuple[float, ...], Kind]] = {}
        self._candidates = Candidates(frozenset())
        self.vehicles: list[Vehicle] = []
        self.states: list[VehicleState] = []
        by_name: dict[str, list[Steps]] = {}
        for each in steps:
            for name in vehicles_of(each.operator):
                by_name.setdefault(name, []).append(each)
        states = [VehicleState(name, own, structure, facts) for name, own in by_name.items()]
        for state in states:
            tables.when_full.update(state.full_loads())
            self._add_vehicle(state)
        check_goals(self._goals, states, tables.init)
        self.networks = [self._network(graph, state) for _, graph, state in self._networks.values()]
        self.positions = len(self._positions.all)
        sure, possible = find_starts(structure, facts.get(Role.STAGE, []), self._timed, tables.init)
        shared = {before for before, _ in self._precedences.firsts.values()}
        self.starts = [start for start in sure if start.stage not in shared]
        self.starts += [start for start in possible if self.targets(start.stage)]
        self.starts += [Start(stage, 0) for stage in self._precedences.firsts]
        self.starts += [Start(stage, 0) for state in self.states for stage in state.aboard]

    def targets(self, source: Fact, among: Set[Fact] | None = None) -> Collection[Fact]:
        """The stages to which one service takes an order. It is fastest with the same `among` each time."""
        if first := self._precedences.firsts.get(source):
            is_wanted = among is None or first[1] in among
            return [first[1]] if is_wanted and any(kind.service(*first) for kind in self._kinds) else []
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
        if first := self._precedences.firsts.get(source):
            return self._kinds[kind].service(*first) if target == first[1] else None
        return self._kinds[kind].service(source, target)

    def position_facts(self, position: int) -> tuple[Fact, ...]:
        """With `?` for the vehicle."""
        return self._positions.all[position]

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
        graph = self._graphs.setdefault(moving, Graph([self._moves[key] for key in moving], self.gap))
        is_placed = bool(state.position) or any(not steps.needs for steps, _ in moving)
        start = self._positions.number(state.position) if is_placed else ANYWHERE
        reach = graph.reach(start) if is_placed else frozenset()
        ends = end_positions(self._goals, state, self._positions, reach)
        windows, covers = shift(self._goals, state, self._shifts, self._timed)
        battery = state.left(state.battery) if state.battery else state.levels.at_first if state.levels else inf
        if windows == () or battery < 0 or (moving and not is_placed):
            if ends is not None and start not in ends:
                raise NotRoutable(f"the vehicle '{name}' cannot take a step, and is not where it must end")
            return
        full = [state.levels.full(steps) for steps, _ in refilling] if state.levels else [state.offset] * len(refilling)
        network_key = moving, refilling, *full
        network = self._networks.setdefault(network_key, (len(self._networks), graph, state))[0]
        capacity = tuple(state.capacity(dimension) for dimension in self.loads)
        # A stage that is not carried may name a machine, which then has services of its own.
        is_machine = any(_names_vehicle(steps) for steps, _ in handling)
        is_named = bool(state.aboard) or is_machine
        kind = self._kind_numbers.setdefault((network, capacity, handling, reach, is_named and name), len(self._kinds))
        if kind == len(self._kinds):
            own = {steps.operator for steps in state.steps}
            chains = [[self._handlings[each] for each in chain] for chain in structure.chains if own.issuperset(chain)]
            self._check_positions([steps for steps, _ in handling], reach)
            self._kinds.append(Kind(name, chains, capacity, state.aboard, self._positions, reach))
            if state.aboard and not is_machine:
                self._kinds[-1].share_services(self._when_empty.setdefault((network, handling, reach), {}))
        ready = round((state.value(state.clock.term) or 0) * TICKS) if state.clock else 0
        self.vehicles.append(Vehicle(name, network, kind, start, ends, capacity, battery, ready, windows, covers))
        self.states.append(state)

    def _check_positions(self, handlings: list[Steps], reach: frozenset[int]) -> None:
        """A handling gets one position. Many fit if positions also hold something like a level of fuel."""
        positions = [self._positions.all[number] for number in reach]
        for steps in handlings if any(len(position) > 1 for position in positions) else ():
            read = {each.atom[0] for each in steps.operator.position}
            alike = Counter(tuple(fact for fact in position if fact[0] in read) for position in positions)
            if read and max(alike.values()) > _MOST_ALIKE:
                other = min({fact[0] for position in positions for fact in position} - read)
                raise steps.schema.refuse(f"can be taken in many positions, which differ in '{other}'")

    def _network(self, graph: Graph, state: VehicleState) -> Network:
        refills: list[Recharge] = []
        for steps in (each for each in state.steps if each.operator.purpose is Purpose.RECHARGE):
            if state.levels:
                refills += state.levels.recharges(steps, self._positions, graph)
            elif state.battery and state.offset < inf:
                refills += recharges(steps, state.name, state.battery, state.offset, self._positions, graph)
        return Network(graph.moves, refills)


def _names_vehicle(steps: Steps) -> bool:
    operator = steps.operator
    stages = operator.source * (not operator.from_vehicle) + operator.target * (not operator.to_vehicle)
    return operator.vehicle in stages
