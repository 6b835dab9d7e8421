"""The `Tour` of a fleet model's vehicle. What it has aboard it delivers, even after a window has closed."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mabfws._costs import number
from mabfws._execution.owner_model import OwnerModel, fits, load_after, place_word
from mabfws._execution.record import Request
from mabfws._execution.rolling.view import Move, Outlook, Traffic
from mabfws._fleet.model import Amount, Break, Stop, Window
from mabfws._fleet.order_objects import word_for
from mabfws._fleet.places import Place
from mabfws._fleet.replay import RouteFault
from mabfws._fleet.requests import Call
from mabfws._result import Step


@dataclass(frozen=True, slots=True)
class VehicleState:
    place: Place | None
    is_used: bool
    breaks: tuple[Break, ...]  # that it has yet to take
    load: Amount
    needs_setup: bool = True  # it has handled nothing at this place as yet


class _Entry(NamedTuple):
    step: Step  # with its begin
    state: VehicleState  # after it
    is_faulty: bool = False  # it misses a window, or a break's limit
    windows: Sequence[Window] = ()  # that it must begin in
    request: Request | None = None
    gives: bool = False


class _Stranded(Exception):
    """It cannot get to an order in time, and does not have that aboard."""


def earliest_in(windows: Sequence[Window], time: float) -> float | None:
    return next((max(time, opens) for opens, closes in windows if time <= closes), None) if windows else time


class OwnerTour:
    def __init__(
        self,
        model: OwnerModel,
        vehicle: str,
        state: VehicleState,
        visits: list[Request],
        calls: Mapping[Request, Sequence[Call]],
    ) -> None:
        """`calls` are those that each request has left."""
        self.visits = visits
        self._model, self._name, self._vehicle = model, vehicle, model.vehicles[vehicle]
        self._state, self._calls, self._made = state, calls, Counter[Request]()

    def has_begun(self, request: Request) -> bool:
        return request in self._made or request.source[0] == "aboard"

    def _step(self, action: str, arguments: Sequence[str], begins: float, lasts: float, cost: float = 0) -> Step:
        step = Step(self._model.name, action, (self._name, *arguments), number(round(float(cost), 6)))
        return replace(step, begins=begins, duration=number(float(lasts)))

    def _entries(self, visits: Sequence[Request], ready: float, traffic: Traffic) -> Iterator[_Entry]:
        state, made, shift = self._state, self._made.copy(), self._vehicle.shift
        clock = max(ready, shift[0] if shift else 0)
        for request in [*visits, None] if visits or state.is_used else ():
            call = self._calls[request][made[request]] if request else None
            release = traffic.available(request) if request and not (made[request] or self.has_begun(request)) else 0
            for entry in self._way_to(call, state, clock, release):
                state, clock = entry.state, _end_of(entry.step)
                yield entry
            if request and call:
                made[request] += 1
                entry = self._visit(request, call, state, max(clock, release))
                state, clock = entry.state, _end_of(entry.step)
                yield entry._replace(gives=made[request] == len(self._calls[request]))

    def _way_to(self, call: Call | None, state: VehicleState, clock: float, release: float) -> Iterator[_Entry]:
        """Or without a call, to its end. It takes its breaks before the drive and after it, but not on the road."""
        vehicle = self._vehicle
        place = self._model.place(call.stop if call else Stop(0, vehicle.end, index=vehicle.end_index)) or state.place
        try:
            leg = self._model.leg(self._name, state.place, place)
        except RouteFault:
            raise _Stranded from None
        for drive in (leg.time / 100, None):
            while state.breaks and _is_due(state, clock, drive, release, call):
                pause, state = state.breaks[0], replace(state, breaks=state.breaks[1:])
                begins = earliest_in(pause.windows, clock)
                step = self._step("break", [word_for(pause.id)], clock if begins is None else begins, pause.service)
                yield _Entry(step, state, begins is None or not fits(state.load, pause.max_load))
                clock = _end_of(step)
            if drive is not None and place != state.place:
                ends, cost = (
                    [place_word(state.place), place_word(place)],
                    leg.cost + vehicle.fixed * (not state.is_used),
                )
                state = replace(state, place=place, is_used=True, needs_setup=True)
                is_over = bool(vehicle.shift and clock + drive > vehicle.shift[1] + 1)
                yield _Entry(self._step("drive", ends, clock, drive, cost), state, is_over)
                clock += drive

    def _visit(self, request: Request, call: Call, state: VehicleState, clock: float) -> _Entry:
        begins, has_begun = earliest_in(call.stop.windows, clock), self.has_begun(request)
        if begins is None and not has_begun:
            raise _Stranded
        lasts, cost = call.stop.service + call.stop.setup * state.needs_setup, self._vehicle.fixed * (not state.is_used)
        action, arguments = (
            "return" if request.is_withdrawn else call.kind,
            [request.target[1], place_word(state.place)],
        )
        step = self._step(action, arguments, clock if begins is None else begins, lasts, cost)
        state = replace(state, is_used=True, needs_setup=False, load=load_after([call], state.load))
        return _Entry(step, state, begins is None, () if has_begun else call.stop.windows, request)

    def _journey(self, visits: Sequence[Request], ready: float, traffic: Traffic) -> tuple[list[_Entry], bool]:
        """And whether it is stranded after them."""
        entries: list[_Entry] = []
        try:
            entries.extend(self._entries(visits, ready, traffic))
        except _Stranded:
            return entries, True
        return entries, False

    def next_move(self, traffic: Traffic) -> Move | None:
        try:
            entry = next(self._entries(self.visits, traffic.now, traffic))
        except (StopIteration, _Stranded):
            return None
        request = entry.request

        def carry_out() -> None:
            self._state = entry.state
            if request:
                self._made[self.visits.pop(0)] += 1

        def may_begin(time: float) -> bool:
            return earliest_in(entry.windows, time) == time

        steps, takes = [replace(entry.step, begins=None)], bool(request and not self.has_begun(request))
        return Move(steps, entry.step.begins or 0, may_begin, carry_out, None, request, takes, entry.gives)

    def outlook(self, ready: float, traffic: Traffic) -> Outlook:
        """It also counts as stranded if orders that it has yet to pick up make it miss more than it would without."""
        entries, is_stranded = self._journey(self.visits, ready, traffic)
        if faults := sum(each.is_faulty for each in entries):
            least, _ = self._journey(list(filter(self.has_begun, self.visits)), ready, traffic)
            is_stranded |= faults > sum(each.is_faulty for each in least)
        visits = [(each, each.request.target) for each in entries if each.request]
        ends = {target: _end_of(each.step) for each, target in visits if each.gives}
        first = next((place for place, each in enumerate(entries) if each.request), len(entries))
        return Outlook(len(entries), first, ends, is_stranded, {target for each, target in visits if each.is_faulty})

    def steps(self, ready: float, traffic: Traffic, most: float = math.inf) -> list[Step]:
        """All of them, even past `most`: only a factor's take long to work out."""
        return [each.step for each in self._journey(self.visits, ready, traffic)[0]]


def _end_of(step: Step) -> float:
    return (step.begins or 0) + (step.duration or 0)


def _is_due(state: VehicleState, clock: float, drive: float | None, release: float, call: Call | None) -> bool:
    """Of its next break, before a drive of so many seconds, or with None before the call."""
    pause = state.breaks[0]
    closes = pause.windows[-1][1] if pause.windows else math.inf
    begins, is_allowed = earliest_in(pause.windows, clock) or clock, fits(state.load, pause.max_load)
    if drive is not None:
        return closes < clock + drive or (not call and begins == clock and is_allowed)
    if not call:
        return True
    opens = earliest_in(call.stop.windows, max(clock, release)) or clock
    is_last_chance = begins == clock and not fits(load_after([call], state.load), pause.max_load)
    return closes < opens + call.stop.setup + call.stop.service or (
        is_allowed and (begins + pause.service <= opens or is_last_chance)
    )
