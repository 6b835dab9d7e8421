"""Marks a peer's guesses against the models, and brackets each owner's prices."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from mabfws._audit.fleet.brackets import Bracket
from mabfws._audit.fleet.scoring import Exposure as PriceExposure
from mabfws._audit.fleet.trades import check_holds_truth
from mabfws._audit.recording import Recording
from mabfws._audit.routed.observer import Duration, Observer, Point, Public, hub_after
from mabfws._audit.scoring import Share
from mabfws._fleet.model import BLUR
from mabfws._model import Fact
from mabfws._privacy.shared_secrets import Blur
from mabfws._privacy.trading_clauses import TRUE_PRICES
from mabfws._protocol.routed.survey import Surveyed
from mabfws._recognition.model import Handling, Move
from mabfws._timetable.routing import Routing


class Exposure(NamedTuple):
    """Of one agent. All its peers are told the same times."""

    agent: str
    durations: Share | None  # the distinct ones of its moves and handlings. This and the next only if it has times
    trips: Share | None  # pairs of public locks or hubs, with the time of its way between them
    vehicles: Share
    prices: list[PriceExposure]


def exposures(recording: Recording) -> Iterator[Exposure]:
    """Every agent must have ended its survey."""
    surveys = recording.surveys
    known = [{(each.lock, each.duration) for each in _moves(surveyed) if each.lock} for surveyed in surveys]
    for me, surveyed in enumerate(surveys):
        fleet, routing = surveyed.services.fleet, Routing(surveyed.services, surveyed.objective, None)
        chargers = {each.lock for network in fleet.networks for each in network.recharges if each.lock}
        has_machines = bool(fleet.vehicles) and all(len(each) == 1 for _, each in _services(surveyed))
        requests = surveyed.deal.itineraries.requests(surveyed.deal.choice)
        public = Public(surveyed.locks, requests, fleet.gap, chargers, has_machines)
        observer, durations, trips = Observer(recording.told[me], public), None, None
        if surveyed.time_weight is not None or fleet.structure.has_clock:
            shared = {each for peer in known[:me] + known[me + 1 :] for each in peer & known[me]}
            durations = _durations(observer, surveyed, public, {Duration.of(None, ticks) for _, ticks in shared})
            trips = _trips(observer, routing, public)
        counted, vehicles = observer.vehicles(), len(fleet.vehicles)
        seen = Share(min(counted, vehicles), vehicles, max(counted - vehicles, 0))
        yield Exposure(surveyed.factor.agent, durations, trips, seen, list(_prices(recording, me, routing)))


def _moves(surveyed: Surveyed) -> Iterator[Move]:
    return (move for network in surveyed.services.fleet.networks for move in network.moves)


def _services(surveyed: Surveyed) -> Iterator[tuple[int, Sequence[Handling]]]:
    requests = enumerate(surveyed.deal.itineraries.requests(surveyed.deal.choice))
    return ((number, each) for number, request in requests for each in surveyed.services.handlings(request) if each)


def _durations(observer: Observer, surveyed: Surveyed, public: Public, shared: set[Duration]) -> Share:
    """Those of locks that a peer's model has too are no secret."""
    truth = {Duration.of(None, move.duration) for move in _moves(surveyed)}
    for request, handlings in _services(surveyed):
        truth.update(Duration.of(request if public.has_machines else None, each.duration) for each in handlings)
    truth = {each for each in truth - shared if each.hundredths}
    guesses = observer.durations() - shared
    return Share(len(guesses & truth), len(truth), len(guesses - truth))


def _trips(observer: Observer, routing: Routing, public: Public) -> Share:
    truth, guesses = _true_trips(routing, public), observer.trips()
    right = sum(ticks in truth.get(points, ()) for points, ticks in guesses.items())
    return Share(right, len(truth), len(guesses) - right)


def _true_trips(routing: Routing, public: Public) -> dict[tuple[Point, Point], set[int]]:
    """The ways that take no public lock, from one time that is told to the next."""
    services, locks = routing.services, set[Fact | None](public.locks)
    found = defaultdict[tuple[Point, Point], set[int]](set)
    for kind, number in {(each.kind, each.network) for each in services.fleet.vehicles}:
        travel = routing.travels[number]
        stops = [(each.lock, each.origin, each.target) for each in travel.network.moves]
        stops += [(each.lock, each.position, each.position) for each in travel.network.recharges]
        origins, targets = set[tuple[Point, int, int]](), set[tuple[Point, int, int]]()  # with a position and a time
        for index, (request, kinds) in enumerate(zip(services.requests, services.by_kind, strict=True)):
            stops += [(each.lock, each.position, each.position) for each in kinds[kind]]
            if request.before and kinds[kind]:
                point, first = Point("takes", hub_after(services.requests[index - 1])), kinds[kind][0]
                origins.add((point, first.position, first.duration))
                targets.add((point, first.position, 0))
            if request.after and kinds[kind]:
                point, last = Point("gives", hub_after(request)), kinds[kind][-1]
                origins.add((point, last.position, 0))
                targets.add((point, last.position, last.duration))
        origins.update((Point("lock", lock), leaves, 0) for lock, _, leaves in stops if lock and lock in locks)
        targets.update((Point("lock", lock), enters, 0) for lock, enters, _ in stops if lock and lock in locks)
        for (origin, leaves, before), (target, enters, after) in product(origins, targets):
            way = travel.way(leaves, enters) if origin.place != target.place else None
            if way and way.moves and locks.isdisjoint(move.lock for move in way.moves):
                found[origin, target].add(before + public.gap + way.duration + after)
    return found


def _prices(recording: Recording, me: int, routing: Routing) -> Iterator[PriceExposure]:
    surveyed, objective = recording.surveys[me], routing.objective
    percent = 0 if recording.agents[me].policy.allows(TRUE_PRICES) else BLUR
    blur = Blur.of(recording.blur_secret(me), percent)
    has_travel = any(move.cost for move in _moves(surveyed))
    has_rate = has_travel or any(each.cost for _, handlings in _services(surveyed) for each in handlings)
    has_charge = any(prices.charge for prices in routing.prices(Blur()))
    rate = blur.time if has_travel else blur.distance
    kinds = [("rate", has_rate and objective.cost > 0, rate), ("charge", has_charge, blur.charge)]
    findings = recording.trades.findings()
    for index, (name, is_priced, factor) in enumerate(kinds):
        tightest = {}
        for role, parties in findings.items() if is_priced else ():
            brackets = (party[me][index].unblurred(factor, percent) for party in parties if me in party)
            tightest[role] = min(brackets, key=lambda each: each.percent, default=Bracket())
            check_holds_truth(tightest[role], role)
        if tightest:
            yield PriceExposure(surveyed.factor.agent, name, percent, tightest)
