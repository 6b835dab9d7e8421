"""An agent's vehicles between revisions: their tours, when each will be ready, and so when its orders will."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from mabfws._execution.belief import Belief
from mabfws._execution.plan_monitor import BrokenError, carry_out, step_from_entry, try_step
from mabfws._execution.record import Request
from mabfws._execution.rolling.view import Move, Outlook, Site, Situation, Tour, Traffic, View, resumed_route
from mabfws._execution.state import ExecutionState
from mabfws._execution.terms import Terms
from mabfws._model import Fact
from mabfws._result import Step

_OVERRUN = 0.5  # a step that has overrun will take so much of that overrun again
_NOTICED = 0.1  # of its duration: a shift of its end that is worth a new outlook
_DELAYED = 0.5  # and one that is worth trades
_MOST_PLANNED = 12  # steps of a vehicle that its executor is told


class Held(NamedTuple):
    vehicle: str
    request: Request
    expected: float | None
    is_aboard: bool
    is_next: bool  # no other visit comes before its last
    is_late: bool = False


def situation_of(state: ExecutionState, site: Site, belief: Belief, positions: Collection[int]) -> Situation:
    """It changes the belief, by these pending steps and those that must follow its own."""
    for position in sorted(filter(state.pending.__contains__, positions)):
        carry_out(belief, position, item := state.pending[position], state.trials.get(position))
        belief.writers.update(dict.fromkeys(item.effect.facts, item.actor))
    for steps in state.fixed.values():
        with suppress(BrokenError):
            for step in steps:
                try_step(belief, state.next_position, step_from_entry(step, belief.model.name, 0))
    out, banned = state.vehicles_out, state.banned
    return Situation(belief, state.now, ready_times(state, site), out, banned, state.seats, state.leaves)


def ready_times(state: ExecutionState, site: Site) -> dict[str, float]:
    """Of the vehicles that have fixed steps. One that waits for a lock has those before it still to wait for,
    or longer if they are overrunning.
    """
    ready, ahead = dict.fromkeys(state.fixed, state.now), Counter[object]()
    for position, item in state.pending.items():
        if step := item.step:
            said, lasts = state.announced.get(position), step.duration or 0
            if position not in state.under_way:
                queue = lasts * max(map(ahead.__getitem__, item.effect.writes), default=0)
                ends = state.now + lasts + max(queue, _OVERRUN * (state.now - said.since - queue) if said else 0)
            elif (ends := (said.since if said else state.now) + lasts) < state.now:
                ends = state.now + max(_OVERRUN * (state.now - ends), lasts * (1 - state.shares_done.get(position, 1)))
            elif position in state.shares_done:
                ends = state.now + lasts * (1 - state.shares_done[position])
            ready[said.vehicle if said else min(site.vehicles & set(step.arguments), default="")] = ends
        ahead.update(item.effect.writes)
    return {name: time + sum(each.duration for each in state.fixed.get(name, ())) for name, time in ready.items()}


def traffic_of(state: ExecutionState, site: Site, belief: Belief) -> Traffic:
    def released(request: Request) -> float:
        return belief.terms.get(request.goal, Terms()).release

    def available(request: Request) -> float:
        handover = site.handovers.get(request.source) if request.before else None
        return max(released(request), handover.expected if handover else 0)

    claims = Counter(key[1] for item in state.pending.values() for key in item.effect.writes)
    return Traffic(state.now, claims, released, available)


class Tours:
    def __init__(self, state: ExecutionState, site: Site, view_of: Callable[[Situation], View]) -> None:
        self.tours: dict[str, Tour] = {}
        self.has_lost_requests = self.is_delayed = False  # since the last revision
        self.view: View | None = None
        self._state, self._site, self._view_of = state, site, view_of
        self._made_at: tuple[int, int] | None = None  # the revision and the upsets
        self._moves = 0
        self._offered: tuple[View, int, int] | None = None
        self._outlooks: dict[str, tuple[float, Outlook]] = {}  # each from a time
        self._planned: dict[str, tuple[Outlook, list[Step]]] = {}  # each with the outlook of that time
        self._ready_at_revision: dict[str, float] = {}

    @property
    def stamp(self) -> tuple[int, int]:
        """A view is good for as long as this stays the same."""
        return self._state.upsets, self._moves

    def offer(self, view: View, stamp: tuple[int, int]) -> None:
        """Of the revision that is about to count."""
        self._offered = view, *stamp

    def refresh(self) -> bool:
        """Return whether the tours were made anew."""
        state = self._state
        if self._made_at == (state.revision, state.upsets):
            return False
        is_new = not self._made_at or self._made_at[0] != state.revision
        if is_new:
            self.has_lost_requests = self.is_delayed = False
            self._ready_at_revision = ready_times(state, self._site)
        if is_new and self._offered and self._offered[1:] == self.stamp:
            view = self._offered[0]
        else:
            view = self._view_of(situation_of(state, self._site, state.belief.copy(), state.pending))
            state.drifts.clear()
        self._made_at, self.view, self._outlooks = (state.revision, state.upsets), view, {}
        self._offered = None if is_new else self._offered
        ending = {Request.of(each.gives).target for each in state.announced.values()}
        routes = {name: [each for each in route if each.target not in ending] for name, route in state.routes.items()}
        self.tours = {
            name: view.tour(number, resumed_route(view, number, routes.get(name, ())))
            for number, name in enumerate(view.vehicles)
        }
        kept = {each.target for tour in self.tours.values() for each in tour.visits}
        self.has_lost_requests |= any(each.target not in kept for route in routes.values() for each in route)
        return True

    @property
    def traffic(self) -> Traffic:
        return traffic_of(self._state, self._site, self._state.belief)

    def carry_out(self, vehicle: str, move: Move) -> None:
        move.carry_out()
        self._moves += 1
        self.forget_outlook(vehicle)
        self._ready_at_revision.pop(vehicle, None)

    def forget_outlook(self, vehicle: str) -> None:
        self._outlooks.pop(vehicle, None)

    def note_handover(self, stage: Fact) -> None:
        for name, tour in self.tours.items():
            if any(each.source == stage for each in tour.visits):
                self.forget_outlook(name)

    def outlooks(self) -> dict[str, Outlook]:
        state, ready, traffic = self._state, ready_times(self._state, self._site), self.traffic
        lengths = {each.vehicle: each.step.duration for each in state.announced.values()}
        for name, tour in self.tours.items():
            time, length, known = ready.get(name, state.now), lengths.get(name, 0), self._outlooks.get(name)
            if not known or abs(time - known[0]) > _NOTICED * length:
                self._outlooks[name] = time, tour.outlook(time, traffic)
            if (
                name in ready
                and tour.visits
                and time - self._ready_at_revision.setdefault(name, time) > _DELAYED * length
            ):
                self.is_delayed |= not all(map(tour.has_begun, tour.visits))
        return {name: outlook for name, (_, outlook) in self._outlooks.items()}

    def held(self) -> Iterator[Held]:
        state, ready = self._state, ready_times(self._state, self._site)
        for said in state.announced.values():
            if said.HasField("gives"):
                yield Held(said.vehicle, Request.of(said.gives), ready[said.vehicle], True, True)
        for name, outlook in self.outlooks().items():
            tour = self.tours[name]
            for request in dict.fromkeys(tour.visits):
                is_next = tour.visits[0] == request and tour.visits.count(request) == 1 and not outlook.is_stranded
                expected, is_late = outlook.completes.get(request.target), request.target in outlook.late
                yield Held(name, request, expected, tour.has_begun(request), is_next, is_late)

    def pinned(self) -> set[Fact]:
        """The targets of the orders that vehicles are about to pick up, unless they are overrunning."""
        state, pinned = self._state, set[Fact]()
        said = (state.announced[at] for at in state.under_way if at in state.announced)
        overrunning = {each.vehicle for each in said if state.now > each.since + (1 + _DELAYED) * each.step.duration}
        for name, outlook in self.outlooks().items():
            visits = self.tours[name].visits
            if visits and outlook.until_visit <= 1 and name not in overrunning and not visits[0].before:
                pinned.update([visits[0].target] * (self.traffic.released(visits[0]) <= state.now))
        return pinned

    def steps(self) -> list[Step]:
        state, ready, traffic = self._state, ready_times(self._state, self._site), self.traffic
        waiting = [item.step for at, item in state.pending.items() if item.step and at not in state.under_way]
        return waiting + [
            s for name, tour in self.tours.items() for s in tour.steps(ready.get(name, state.now), traffic)
        ]

    def planned_steps(self) -> dict[str, list[Step]]:
        """The first few of each vehicle, also of those that are out."""
        outlooks, traffic, old = self.outlooks(), self.traffic, self._planned
        self._planned = {name: old[name] for name, each in outlooks.items() if name in old and old[name][0] is each}
        for name in outlooks.keys() - self._planned.keys():
            steps = (
                self.tours[name].steps(self._outlooks[name][0], traffic, _MOST_PLANNED) if outlooks[name].steps else []
            )
            self._planned[name] = outlooks[name], steps[:_MOST_PLANNED]
        return {name: self._planned[name][1] if name in outlooks else [] for name in self._site.vehicles}
