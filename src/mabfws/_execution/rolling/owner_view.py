"""The `View` of a fleet model, and what it tells peers at first."""

import math
from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from mabfws._execution.owner_model import OwnerModel, load_after
from mabfws._execution.record import Request
from mabfws._execution.rolling.owner_tour import OwnerTour, VehicleState
from mabfws._execution.rolling.view import NO_VEHICLE, NOWHERE, Priced, Site, Situation
from mabfws._execution.statements import literal_in
from mabfws._execution.terms import Terms
from mabfws._fleet import requests as fleet
from mabfws._fleet.model import Stop, Vehicle, Window
from mabfws._fleet.order_objects import name_of, object_for, word_for
from mabfws._fleet.places import Place
from mabfws._fleet.replay import RouteFault
from mabfws._fleet.routing import TICKS, Routing
from mabfws._formulas.printing import formula_text
from mabfws._options import Options
from mabfws._privacy.shared_secrets import Blur
from mabfws._protocol.trading.pool import listing_of
from mabfws._protocol.transport.mailbox import require
from mabfws._routing import problem as core
from mabfws.v1 import execution_pb2
from mabfws.v1 import peer_pb2 as pb

_WHILE_LATE = 10  # times the price of a vehicle's time
_LATEST = 2**32 - 1


class RoutableOwner:
    def __init__(self, model: OwnerModel) -> None:
        self._owner = model.owner()
        self.blur = self._owner.blur

    def offer(self, options: Options, share: str, expects_orders: bool) -> execution_pb2.Reply.Rolls:
        return execution_pb2.Reply.Rolls(prefers=True, must=True, has_fleet=True)

    def opening(self, secret: bytes) -> pb.Survey:
        owner = self._owner
        common = [name_of(order, owner) for order in owner.orders if order.sharing == "common"]
        listed = listing_of(
            replace(owner, orders=tuple(o for o in owner.orders if o.sharing == "common")), secret
        ).common
        offered = (object_for(order, owner) for order in owner.orders if order.sharing == "offered")
        digests = {name: each.terms for name, each in zip(common, listed, strict=True)}
        return pb.Survey(objects={each.name: each.kind for each in offered}, digests=digests)

    def view(self, situation: Situation, site: Site, must_route: bool) -> "OwnerView":
        return OwnerView(situation, site)


class OwnerView:
    def __init__(self, situation: Situation, site: Site) -> None:
        belief = situation.belief
        assert isinstance(belief.model, OwnerModel)
        self._model, self._situation = belief.model, situation
        self.now: float = math.floor(situation.now)  # a fleet's times are whole seconds
        self.unrouted: dict[str, str] = {}
        self._facts = {fact for _, fact in belief.state.facts}
        at = sorted((belief.reported.get(key, 0), key[1]) for key in belief.state.facts if key[1][0] == "at")
        self._places = {vehicle: self._model.place_in(word) for _, (_, vehicle, word) in at}
        self._aboard = {fact[1]: fact for fact in sorted(self._facts) if fact[0] == "aboard"}
        failing = {arguments[0] for action, arguments in situation.banned if action in ("drive", "break")}
        absent = self._places.keys() if situation.leaves else {*situation.out, *failing}
        self.vehicles = [name for name in self._model.vehicles if name in self._places and name not in absent]
        site.vehicles = self._model.vehicles.keys()
        site.subjects = {goal: literal.terms[0] for goal in belief.terms if (literal := literal_in(goal))}
        self._requests: dict[str, fleet.Request] = {}

    def _request(self, name: str) -> Request:
        return Request(f"(done {name})", self._aboard.get(name, ("waiting", name)), ("done", name))

    def survey(self, me: int) -> Generator[pb.Survey, list[pb.Survey], tuple[list[Request], int]]:
        belief = self._situation.belief
        unmet = [goal for goal in map(literal_in, belief.unmet_texts()) if goal]
        told = yield pb.Survey(goals=[formula_text(goal) for goal in unmet if goal in belief.shared])
        pooled = [literal_in(text) for text in sorted({goal for each in told for goal in each.goals})]
        require(all(goal and len(goal.terms) == 1 for goal in pooled), "a goal that is no order's")
        names = [goal.terms[0] for goal in (*pooled, *(each for each in unmet if each not in belief.shared)) if goal]
        withdrawn = [self._request(name) for name in sorted(self._aboard.keys() - set(names))]
        returns = [each._replace(target=("returned", each.target[1]), is_withdrawn=True) for each in withdrawn]
        return [*map(self._request, names), *returns], len(pooled)

    def why_not(self, goal: str) -> str:
        literal = literal_in(goal)
        return NO_VEHICLE if literal and ("waiting", *literal.terms) in self._facts else NOWHERE

    def resume(self, request: Request, vehicle: int) -> Request | None:
        now = request._replace(source=self._request(request.target[1]).source)
        return now if self.visits(now, vehicle) else None

    def is_aboard(self, request: Request) -> bool:
        return request.source[0] == "aboard"

    def _whole(self, name: str) -> fleet.Request:
        if name not in self._requests:
            self._requests[name] = self._model.request(name)
        return self._requests[name]

    def _calls(self, request: Request) -> Sequence[fleet.Call]:
        """Those that are left."""
        if request.source not in self._facts or request.target[1] not in self._model.orders:
            return ()
        calls = self._whole(request.target[1]).calls
        made = int(request.source[3]) if self.is_aboard(request) else 0
        if request.is_withdrawn:
            unloaded = tuple(-each for each in load_after(calls[:made]))
            return [fleet.Call("delivery", replace(calls[0].stop, windows=()), unloaded)]
        return calls[made:]

    def visits(self, request: Request, vehicle: int) -> int:
        name, belief = self.vehicles[vehicle], self._situation.belief
        is_banned = any(arguments[:2] == (name, request.target[1]) for _, arguments in self._situation.banned)
        if self.is_aboard(request):
            return len(self._calls(request)) * (request.source[2] == name and not is_banned)
        return len(self._calls(request)) * (
            belief.terms.get(request.goal, Terms()).admits(belief.model.name) and not is_banned
        )

    def _state(self, name: str) -> VehicleState:
        breaks = (
            each for each in self._model.vehicles[name].breaks if ("rested", name, word_for(each.id)) not in self._facts
        )
        load = self._model.load_of(each for each in self._aboard.values() if each[2] == name)
        return VehicleState(self._places[name], ("used", name) in self._facts, tuple(breaks), load)

    def tour(self, vehicle: int, visits: list[Request]) -> OwnerTour:
        name = self.vehicles[vehicle]
        return OwnerTour(self._model, name, self._state(name), visits, {each: self._calls(each) for each in visits})

    def _from_now(self, windows: Sequence[Window]) -> tuple[Window, ...]:
        return tuple((max(a - int(self.now), 0), b - int(self.now)) for a, b in windows if b >= self.now)

    def _way(self, vehicle: str, places: Iterable[Place | None]) -> tuple[float, float, float]:
        """Its seconds, metres and cost."""
        try:
            legs = [self._model.leg(vehicle, *each) for each in pairwise(places)]
        except RouteFault:
            legs = []
        return (
            sum(each.time for each in legs) / 100,
            sum(each.distance or 0 for each in legs),
            sum(each.cost for each in legs),
        )

    def _vehicle(self, name: str, requests: Sequence[Request], is_lenient: bool) -> Vehicle:
        """If it `is_lenient`, its limits leave room for what it has aboard."""
        vehicle, state, values = self._model.vehicles[name], self._state(name), self._situation.belief.state.values
        stops = [
            call.stop
            for each in requests
            if self.is_aboard(each) and each.source[2] == name
            for call in self._calls(each)
        ]
        stops, number = stops * is_lenient, self.vehicles.index(name)
        stuck = (each.source for each in requests if self.is_aboard(each) and not self.visits(each, number))
        taken = self._model.load_of(each for each in stuck if each[2] == name)
        end = self._model.place(Stop(0, vehicle.end, index=vehicle.end_index))
        there_and_back = [place for stop in stops for place in (state.place, self._model.place(stop))]
        seconds, metres, _ = self._way(name, [*there_and_back, state.place, end]) if stops else (0, 0, 0)
        opens, closes = vehicle.shift or (0, _LATEST)
        ready = math.ceil(max(self._situation.ready.get(name, 0), self._situation.now, opens))
        breaks = tuple(
            replace(each, windows=self._from_now(each.windows))
            for each in state.breaks
            if _is_ahead(each.windows, ready)
        )
        latest = max([ready, *(stop.windows[-1][0] for stop in stops if stop.windows)])
        needed = (
            latest + seconds + sum(each.setup + each.service for each in stops) + sum(each.service for each in breaks)
        )
        closes = max(closes, ready, math.ceil(needed) * bool(stops))

        def left(most: int | None, term: str, least: float) -> int | None:
            used = values.get((self._model.name, (term, name)), 0)
            return None if most is None else max(math.floor(most - used), math.ceil(least))

        return replace(
            vehicle,
            start=state.place and state.place.location,
            start_index=state.place and state.place.row,
            shift=self._from_now([(ready, closes)])[0],
            breaks=() if stops else breaks,
            capacity=tuple(max(a - b, 0) for a, b in zip_longest(vehicle.capacity, taken, fillvalue=0)),
            fixed=vehicle.fixed * (not state.is_used),
            max_tasks=left(vehicle.max_tasks, "tasks", len(stops)),
            max_travel_time=left(vehicle.max_travel_time, "travel", seconds),
            max_distance=left(vehicle.max_distance, "distance", metres),
        )

    def _as_left(self, request: Request, is_lenient: bool) -> fleet.Request | None:
        if not (calls := self._calls(request)):
            return None
        whole, is_aboard = self._whole(request.target[1]), self.is_aboard(request)
        shifted = []
        for call in calls:
            windows = self._from_now(call.stop.windows)
            if is_aboard and is_lenient:
                windows = (*windows[:-1], (windows[-1][0] if windows else 0, _LATEST))
            elif call.stop.windows and not windows:
                return None
            shifted.append(replace(call, stop=replace(call.stop, windows=windows)))
        aboard = load_after(whole.calls[: int(request.source[3])]) if is_aboard else ()
        return fleet.Request(whole.order, tuple(shifted), aboard, whole.skills, whole.priority)

    def priced(self, requests: Sequence[Request], blur: Blur, is_lenient: bool) -> Priced:
        vehicles = tuple(self._vehicle(name, requests, is_lenient) for name in self.vehicles)
        routing = Routing(self._model.owner(), [self._as_left(each, is_lenient) for each in requests], vehicles)
        durations, costs, packed = [], [], []
        for request, each in zip(requests, routing.packed, strict=True):
            stops = [call.stop for call in self._calls(request)] if self.vehicles else []
            places = [self._places[name] for name in self.vehicles[: len(stops) == 1]] + list(
                map(self._model.place, stops)
            )
            seconds, _, cost = self._way(self.vehicles[0], places) if stops else (0, 0, 0)
            durations.append(seconds + sum(stop.service for stop in stops))
            costs.append(blur.time * cost)
            per_tick = _WHILE_LATE * (blur.time * cost / seconds if seconds else 1) / TICKS
            visits = [self._with_due(*pair, per_tick) for pair in zip(each.visits, stops, strict=False)]
            packed.append(each._replace(visits=visits) if self.is_aboard(request) else each)
        return Priced(routing.parts._replace(requests=packed), routing.prices(*blur), 1 / TICKS, durations, costs)

    def _with_due(self, visit: core.Visit, stop: Stop, per_tick: float) -> core.Visit:
        if not stop.windows:
            return visit
        return visit._replace(due=max(round((stop.windows[-1][1] - self.now) * TICKS), 0), per_tick_late=per_tick)


def _is_ahead(windows: Sequence[Window], time: float) -> bool:
    return not windows or windows[-1][1] >= time
