"""The `View` of a factor: what is recognised in it at one moment."""

from collections.abc import Generator, Sequence, Set
from dataclasses import replace
from itertools import pairwise

from mabfws._exact import exact
from mabfws._execution.record import Request
from mabfws._execution.rolling.factor_state import factor_at, subject_of
from mabfws._execution.rolling.factor_tour import FactorTour
from mabfws._execution.rolling.view import NO_ORDER, NO_VEHICLE, NOWHERE, Priced, Site, Situation
from mabfws._execution.statements import literal_in
from mabfws._execution.terms import Terms
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._grounding.formulas import fact_of
from mabfws._model import Fact, Literal
from mabfws._privacy.shared_secrets import Blur
from mabfws._protocol.routed.orders import OrderSearch
from mabfws._recognition.families import Role
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import TICKS, Handling, NotRoutable
from mabfws._recognition.structure import Structure, read_structure
from mabfws._timetable import requests as timetable
from mabfws._timetable.objective import Objective
from mabfws._timetable.routing import Routing, travels_of
from mabfws.v1 import peer_pb2 as pb

_TRAVEL = 0.7  # of the price of an order's time, that of a vehicle's: later orders will need it
_MET_GOALS = 2  # that stay in the factor, as goals help to tell what its facts are for


class FactorView:
    def __init__(self, situation: Situation, site: Site, locks: dict[str, set[Fact]], must_route: bool) -> None:
        """Unless it `must_route`, a factor that is not recognised has no vehicles."""
        self.now, self._situation, self._site, self._locks = situation.now, situation, site, locks
        belief = situation.belief
        self._goals = {formula_text(goal): goal for goal in (*belief.shared, *belief.goals)}
        self._unmet = set(map(formula_text, belief.unmet()))
        self.unrouted = {text: NO_ORDER for text in self._unmet if not isinstance(self._goals[text], Literal)}
        try:
            if site.is_unroutable:
                raise NotRoutable("")
            self._fleet = fleet = self._recognise()
        except NotRoutable:
            if must_route:
                raise
            self.unrouted |= dict.fromkeys(map(formula_text, belief.own_unmet()), NO_ORDER)
            self._fleet = fleet = self._without_vehicles()
        for number, vehicle in enumerate(fleet.vehicles):
            fleet.vehicles[number] = vehicle._replace(ready=self.ticks(situation.ready.get(vehicle.name, self.now)))
        self.vehicles = [vehicle.name for vehicle in fleet.vehicles]
        site.vehicles = {*site.vehicles, *self.vehicles}
        for network in fleet.networks:
            for lock in filter(None, {each.lock for each in network.moves} | {each.lock for each in network.recharges}):
                site.locks[lock] = lock in locks[lock[0]] if lock[0] in locks else None
        factor = fleet.structure.factor
        self._objective = Objective.of(site.objective, factor, exact(factor.cost_of_time))
        self._travels = travels_of(fleet, self._objective)
        self._starts = {start.stage: start.release for start in fleet.starts}
        self._carriers = {stage: number for number, state in enumerate(fleet.states) for stage in state.aboard}
        self._services = timetable.Services(fleet, ())
        self._optional: set[Fact] = set()

    def ticks(self, time: float) -> int:
        return max(round(time * TICKS) - round(self.now * TICKS), 0)

    def _terms(self, goal: str) -> Terms:
        return self._situation.belief.terms.get(goal, Terms())

    def _recognise(self) -> Fleet:
        goals = {text: goal for text, goal in self._goals.items() if isinstance(goal, Literal)}
        without = self._absent()
        structure = self._structure(goals, without)
        for text in self._situation.belief.terms.keys() | goals.keys():
            if text not in self._site.subjects and (goal := goals.get(text) or literal_in(text)):
                self._site.subjects.update({text: name} if (name := subject_of(structure, fact_of(goal))) else {})
        roles = {text: structure.families.role_of_fact(fact_of(goal)) for text, goal in goals.items()}
        odd = {text for text, goal in goals.items() if not _is_routed(goal, roles[text], structure)}
        self.unrouted |= {text: "" for text, role in roles.items() if role in (Role.POSITION, Role.MARK)}
        ends = {text for text, role in roles.items() if role is Role.POSITION}
        for left in (odd, odd | ends):
            self.unrouted |= dict.fromkeys(left & self._unmet, NO_ORDER)
            if left or without != self._absent():
                structure = self._structure({text: goals[text] for text in goals if text not in left}, self._absent())
            try:
                return Fleet(structure)
            except NotRoutable:
                if left >= ends:
                    raise
        raise AssertionError

    def _structure(self, goals: dict[str, Literal], without: Set[str]) -> Structure:
        if self._situation.leaves or "" in without:
            raise NotRoutable("")
        return read_structure(factor_at(self._situation, goals.values(), without, self._locks))

    def _without_vehicles(self) -> Fleet:
        factor = factor_at(self._situation, (), frozenset(), {})
        return Fleet(read_structure(replace(factor, actions=(), timed_literals=(), constraints=(), preferences=())))

    def _absent(self) -> set[str]:
        """Vehicles that are out or keep failing, orders that are done, and those that are for other owners."""
        belief, subjects = self._situation.belief, self._site.subjects
        absent, orders = set(self._situation.out), set(subjects.values())
        for _, arguments in self._situation.banned:
            if orders.isdisjoint(arguments):
                absent |= self._site.vehicles & {"", *arguments}
        met = [subjects[text] for text in self._goals if text in subjects and text not in self._unmet]
        absent.update(set(met[:-_MET_GOALS]) - {subjects.get(text) for text in self._unmet})
        for text in self._unmet & subjects.keys():
            if not self._terms(text).admits(belief.model.name):
                is_aboard = any(owner and subjects[text] in fact for owner, fact in belief.state.facts)
                absent.update(() if is_aboard else [subjects[text]])
        return absent

    def survey(self, me: int) -> Generator[pb.Survey, list[pb.Survey], tuple[list[Request], int]]:
        search = OrderSearch(self._fleet, me)
        orders = yield from search.search((yield search.listing()), may_lack=True)
        self._optional = {path[1] for (path, *_), is_optional in orders if is_optional and len(path) == 2}
        self._optional.update(search.own.keys() & self._fleet.optional_goals.keys())
        pooled = [
            Request(atom_text(path[-1]), source, target, before, len(path) - 2 - before)
            for (path, *_), _ in orders
            for before, (source, target) in enumerate(pairwise(path))
        ]
        own = [Request(atom_text(goal), source, goal) for goal, source in search.own.items()]
        taken = {each.source for each in (*pooled, *own)}
        own += filter(None, (self._put_down(stage) for stage in self._carriers if stage not in taken))
        return pooled + own, len(pooled)

    def _put_down(self, stage: Fact) -> Request | None:
        """If its order is withdrawn: as near as that can be done, and at its goal only if nowhere else."""
        subjects, vehicle = self._site.subjects, self._fleet.vehicles[self._carriers[stage]]
        goals = [text for text in self._situation.belief.terms if subjects.get(text) in stage[1:]]
        if not goals or not self._goals.keys().isdisjoint(goals):
            return None
        options = []
        for target in self._fleet.targets(stage):
            service = self._fleet.service(vehicle.kind, stage, target)
            if service and (way := self._travels[vehicle.network].way(vehicle.start, service.handlings[0].position)):
                options.append((atom_text(target) in goals, way.duration, target))
        return Request(goals[-1], stage, min(options)[2], is_withdrawn=True) if options else None

    def why_not(self, goal: str) -> str:
        subject, belief = self._site.subjects.get(goal), self._situation.belief
        if not subject or not self._terms(goal).admits(belief.model.name):
            return NO_VEHICLE
        return (
            NO_VEHICLE if any(subject in stage and stage not in self._carriers for stage in self._starts) else NOWHERE
        )

    def resume(self, request: Request, vehicle: int) -> Request | None:
        for stage in self._fleet.states[vehicle].aboard:
            if self.visits(aboard := request._replace(source=stage, before=0), vehicle):
                return aboard
        is_there = request.source in self._starts or request.before
        return request if is_there and self.visits(request, vehicle) else None

    def _handlings(self, request: Request, vehicle: int) -> Sequence[Handling]:
        service = self._fleet.service(self._fleet.vehicles[vehicle].kind, request.source, request.target)
        return service.handlings if service else ()

    def visits(self, request: Request, vehicle: int) -> int:
        name, subject, terms = self.vehicles[vehicle], self._site.subjects.get(request.goal), self._terms(request.goal)
        if any(subject in arguments and name in ("", *arguments) for _, arguments in self._situation.banned):
            return 0
        belief = self._situation.belief
        if request.before and self._goals.get(request.goal) in belief.goals:  # peers do not know its terms
            if terms.owners or terms.release > self.now:
                return 0
        elif not (terms.admits(belief.model.name) or self.is_aboard(request)):
            return 0
        return len(self._handlings(request, vehicle))

    def is_aboard(self, request: Request) -> bool:
        return request.source in self._carriers

    def _as_timetabled(self, request: Request, release: float) -> timetable.Request:
        ticks = max(self._starts.get(request.source, 0), self.ticks(release))
        return timetable.Request(
            request.source, request.target, ticks, 0, request.after, request.target in self._optional
        )

    def priced(self, requests: Sequence[Request], blur: Blur, is_lenient: bool) -> Priced:
        objective = self._objective
        services = self._services.only([self._as_timetabled(each, self.now) for each in requests])
        routing = Routing(services, objective, None, self._travels, _TRAVEL if objective.flow else _TRAVEL / 7)
        routing.estimates.queues = {lock: wait * TICKS for lock, wait in self._site.queues.items() if wait}
        direct = [self._direct(each) for each in requests]
        costs = [blur.time * objective.cost * cost + objective.per_tick * ticks for ticks, cost in direct]
        durations = [ticks / TICKS for ticks, _ in direct]
        return Priced(routing.parts(blur, {}, None), routing.prices(blur), routing.tick, durations, costs)

    def _direct(self, request: Request) -> tuple[int, float]:
        for number, vehicle in enumerate(self._fleet.vehicles):
            if handlings := self._handlings(request, number):
                ways = (self._travels[vehicle.network].way(a.position, b.position) for a, b in pairwise(handlings))
                parts = [(each.duration, each.cost) for each in handlings] + [(w.duration, w.cost) for w in ways if w]
                return sum(ticks for ticks, _ in parts), sum(cost for _, cost in parts)
        return 0, 0

    def tour(self, vehicle: int, visits: list[Request]) -> FactorTour:
        travel = self._travels[self._fleet.vehicles[vehicle].network]
        charges = self._site.charges_when_idle
        return FactorTour(self._services, vehicle, travel, visits, self.now, self._as_timetabled, charges)


def _is_routed(goal: Literal, role: Role | None, structure: Structure) -> bool:
    if role in (Role.POSITION, Role.MARK):
        return True
    return goal.positive and (role is Role.STAGE or (role is None and not structure.factor.is_private(fact_of(goal))))
