"""The `Model` of an agent that has a fleet model.

docs/rolling.md lists its facts and steps. It also has `(used VEHICLE)` and `(rested VEHICLE BREAK)`, and counts each
vehicle's `tasks`, `travel` and `distance`.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from copy import copy
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import NoReturn, Self

from mabfws._errors import InputError, UnsupportedError
from mabfws._exact import Exact, plain
from mabfws._execution.model import Call
from mabfws._execution.statements import literal_in
from mabfws._fleet import requests
from mabfws._fleet.model import Amount, Job, Owner, Stop, amounts_of, stops_of
from mabfws._fleet.order_objects import Definition, definition_in, depot_stop, kind_of, name_of, word_for
from mabfws._fleet.places import Place, Places
from mabfws._fleet.replay import Leg, RouteFault, leg_between
from mabfws._fleet.values import is_on_earth
from mabfws._grounding.formulas import fact_of
from mabfws._model import Fact, Formula, Literal, TimedLiteral
from mabfws._pddl.syntax import show, suggest
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.interpreter import Event, Key, State
from mabfws._result import Step

ANYWHERE = "anywhere"  # where a vehicle without a start is at first
_STAGES = "waiting", "done", "returned"
ARITIES = dict.fromkeys(_STAGES, 1) | {"at": 2, "aboard": 3}
STEP_TYPES = {"drive": ("vehicle", "place", "place"), "break": ("vehicle", "break")}
STEP_TYPES |= dict.fromkeys(("pickup", "delivery", "job", "return"), ("vehicle", "order", "place"))


def place_word(place: Place | None) -> str:
    if not place:
        return ANYWHERE
    return str(place.row) if place.row is not None else ",".join(map(repr, place.location or ()))


def load_after(calls: Iterable[requests.Call], load: Amount = ()) -> Amount:
    return tuple(round(sum(each), 3) for each in zip_longest(load, *(call.change for call in calls), fillvalue=0))


def fits(load: Amount, most: Amount | None) -> bool:
    return most is None or all(a <= b for a, b in zip_longest(load, most, fillvalue=0))


class OwnerModel:
    is_declared, has_quantifiers = True, False
    changed_functions: Set[str] = frozenset()
    changed_predicates: Set[str] = frozenset(ARITIES)
    constants: Set[str] = frozenset()
    timed_literals: Sequence[TimedLiteral] = ()

    def __init__(self, owner: Owner) -> None:
        self.name, self._owner, self._places = owner.name, owner, Places(owner)
        self.vehicles = {word_for(each.id): each for each in owner.vehicles}
        self.orders = {name_of(order, owner): Definition(order, None) for order in owner.orders}
        self._private = {name for name, (order, _) in self.orders.items() if order.sharing == "private"}

    def owner(self) -> Owner:
        return self._owner

    @property
    def objects(self) -> Set[str]:
        return self.orders.keys()

    def type_of(self, name: str) -> str:
        return kind_of(self.orders[name])

    def place(self, stop: Stop) -> Place | None:
        return self._places.of(stop.index, stop.location)

    def place_in(self, word: str) -> Place | None:
        """Raises `ValueError`."""
        if word == ANYWHERE:
            return None
        if word.isdecimal() and int(word) < min((each.size for each in self._owner.matrices.values()), default=0):
            return self._places.of(int(word), None)
        longitude, latitude = map(float, word.split(","))
        if not is_on_earth((longitude, latitude)):
            raise ValueError(word)
        return self._places.of(None, (longitude, latitude))

    def leg(self, vehicle: str, origin: Place | None, target: Place | None) -> Leg:
        """Raises `RouteFault`."""
        if not (origin and target) or origin == target:
            return Leg(0, 0, 0)
        return leg_between(self._owner, self.vehicles[vehicle], origin, target)

    def request(self, name: str) -> requests.Request:
        """Vehicles are under way, so a job's goods are collected from a depot, or taken to one."""
        order, depots = self.orders[name]
        request = requests.own_request(order, self._owner)
        if not isinstance(order, Job):
            return request
        calls = list(request.calls)
        stops = [Stop(order.stop.id, each) for each in depots or ()]
        stops = stops or [each for side in ("start", "end") if (each := depot_stop(order, self._owner, side))]
        if not stops:  # nothing is loaded or unloaded where there is no depot
            return replace(request, aboard=(), calls=(replace(calls[0], change=()),))
        if any(order.delivery):
            calls.insert(0, requests.Call("pickup", stops[0], order.delivery))
        if any(order.pickup):
            calls.append(requests.Call("delivery", stops[-1], tuple(-each for each in order.pickup)))
        return replace(request, calls=tuple(calls), aboard=())

    def load_of(self, aboard: Iterable[Fact]) -> Amount:
        return load_after(call for _, name, _, made in aboard for call in self.request(name).calls[: int(made)])

    def key(self, *fact: str) -> Key:
        return self.name * self.is_private(fact), fact

    def start(self) -> tuple[State, list[Formula]]:
        starts = {name: self._places.of(each.start_index, each.start) for name, each in self.vehicles.items()}
        facts = {self.key("at", name, place_word(place)) for name, place in starts.items()}
        facts.update(self.key("waiting", name) for name in self.orders)
        return State(facts), [Literal("done", (name,)) for name in self.orders]

    def is_private(self, fact: Fact) -> bool:
        return fact[0] not in ("", *_STAGES) or not self._private.isdisjoint(fact[1:])

    def is_private_term(self, term: Fact) -> bool:
        return True

    def is_listed(self, atom: Fact) -> bool:
        return False

    def key_of_term(self, term: Fact) -> Key:
        return self.name, term

    def _suits(self, definition: Definition) -> bool:
        sizes = {len(each) for each in amounts_of(definition.order).values() if each}
        rows = min((each.size for each in self._owner.matrices.values()), default=0)
        stops = stops_of(definition.order).values()
        are_placed = all(stop.index < rows if stop.index is not None and rows else stop.location for stop in stops)
        return are_placed and (not self._owner.vehicles or sizes <= {self._owner.dimensions})

    def with_objects(self, objects: Mapping[str, str], are_private: bool = False) -> Self:
        found = {name: definition_in(kind) for name, kind in objects.items() if name not in self.orders}
        new = {name: each for name, each in found.items() if each and self._suits(each)}
        if not new:
            return self
        other = copy(self)
        other.orders, other._private = self.orders | new, self._private.union(new if are_private else ())
        return other

    def without_objects(self, names: Set[str]) -> Self:
        other = copy(self)
        other.orders = {name: each for name, each in self.orders.items() if name not in names}
        other._private = self._private - names
        return other

    def with_fluents(self, functions: Set[str]) -> Self:
        return self

    def public_part(self) -> Self:
        other = self.without_objects(self._private)
        other.vehicles = {}
        return other

    def check_object(self, name: str, kind: str) -> None:
        if not definition_in(kind):
            raise InputError("a fleet model has no objects; give it orders")
        if name in self.orders:
            raise InputError(f"there is an order {name} already")

    def check_vehicle(self, name: str) -> None:
        if name not in self.vehicles:
            raise InputError(f"'{show(name)}' is no vehicle of this agent's{suggest(name, self.vehicles)}")

    def check_atom(self, atom: Fact, is_term: bool) -> None:
        if is_term or ARITIES.get(atom[0]) != len(atom) - 1:
            forms = "(waiting ORDER), (done ORDER), (at VEHICLE PLACE) and (aboard ORDER VEHICLE STOPS)"
            raise InputError(f"a fleet's facts are {forms}")
        if atom[0] != "at" and atom[1] not in self.orders:
            raise InputError(f"unknown order '{show(atom[1])}'{suggest(atom[1], self.orders)}")
        if atom[0] in ("at", "aboard"):
            self.check_vehicle(atom[1 if atom[0] == "at" else 2])
        try:
            if atom[0] == "at":
                is_known = place_word(self.place_in(atom[2])) == atom[2]
            else:
                is_known = atom[0] != "aboard" or atom[3] in map(str, range(1, len(self.request(atom[1]).calls)))
        except ValueError:
            is_known = False
        if not is_known:
            raise InputError(f"'{show(atom[-1])}' is not like a place or a count of stops in this fleet's steps")

    def bad_values(self, values: Mapping[Fact, Exact], state: State | None) -> list[Fact]:
        return []

    def read_goal(self, text: str) -> list[Formula]:
        if not (literal := literal_in(text)) or not literal.positive or literal.predicate != "done":
            raise InputError("a fleet's goal is like (done job-7)")
        self.check_atom(fact_of(literal), False)
        return [literal]

    def perform(self, step: Step, state: State, observer: Callable[[Event], None]) -> None:
        try:
            event = self._event(step, state)
        except (KeyError, ValueError, RouteFault):
            raise InvalidPlan(f"{step}: the fleet has no such step") from None
        if not event.reads.facts <= state.facts:
            raise InvalidPlan(f"{step}: the vehicle or its order is not there")
        observer(event)
        event.apply(state)

    def _event(self, step: Step, state: State) -> Event:
        vehicle, *rest = step.arguments
        if step.action == "break":
            return Event(adds={self.key("rested", vehicle, *rest)})
        if step.action == "drive":
            leg, here = self.leg(vehicle, *map(self.place_in, rest)), self.key("at", vehicle, rest[0])
            used: dict[Key, Exact] = {
                self.key("travel", vehicle): plain(Fraction(leg.time, 100)),
                self.key("distance", vehicle): leg.distance or 0,
            }
            adds = {self.key("at", vehicle, rest[1]), self.key("used", vehicle)}
            return Event(State({here}), adds, {here} - adds, used)
        name, place = rest
        calls = self.request(name).calls
        stages = [self.key("waiting", name), *(self.key("aboard", name, vehicle, str(n)) for n in range(1, len(calls)))]
        made = max((number for number, key in enumerate(stages) if key in state.facts), default=0)
        call, is_back = calls[0 if step.action == "return" else made], step.action == "return" and made > 0
        if place_word(self.place(call.stop)) != place or not (is_back or step.action == call.kind):
            raise ValueError
        aboard = (fact for _, fact in state.facts if fact[0] == "aboard" and fact[2] == vehicle)
        loads = max(call.change, default=0) > 0 and not is_back
        if loads and not fits(load_after([call], self.load_of(aboard)), self.vehicles[vehicle].capacity):
            raise ValueError
        target = self.key("returned", name) if is_back else [*stages, self.key("done", name)][made + 1]
        reads, adds = State({stages[made], self.key("at", vehicle, place)}), {target, self.key("used", vehicle)}
        return Event(reads, adds, {stages[made]}, {self.key("tasks", vehicle): 1})

    def reads_if_met(self, goal: Formula, state: State) -> Iterable[Key] | None:
        assert isinstance(goal, Literal)
        return [key] if (key := self.key(*fact_of(goal))) in state.facts else None

    def to_plan(
        self, state: State, goals: Sequence[Formula], banned: Collection[Call] | None, without: Set[str]
    ) -> NoReturn:
        raise UnsupportedError("a fleet model has only a rolling plan")
