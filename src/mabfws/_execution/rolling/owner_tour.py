"""The `Tour` of a fleet model's vehicle. What it has aboard it delivers, even after a window has closed."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mabfws._costs import number
from mabfws._execution.owner_model import OwnerModel, place_word
from mabfws._execution.record import Request
from mabfws._execution.rolling.view import Move, Outlook, Traffic
from mabfws._fleet.model import Break, Stop, Window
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
    has_arrived: bool = True  # and handled nothing since, so that its next stop needs its setup


class _Entry(NamedTuple):
    step: Step  # with its begin
    state: VehicleState  # after it
    windows: Sequence[Window] = ()  # that it must begin in
    request: Request | None = None
    gives: bool = False
    is_late: bool = False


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
        self._model, self._name, self._vehicle, self._state, self._calls = (
            model,
            vehicle,
            model.vehicles[vehicle],
            state,
            calls,
        )
        self._made = Counter[Request]()

    def has_begun(self, request: Request) -> bool:
        return request in self._made or request.source[0] == "aboard"

    def _step(self, action: str, arguments: Sequence[str], begins: float, lasts: float, cost: float = 0) -> Step:
        figures = {"begins": begins, "duration": number(float(lasts))}
        return Step(self._model.name, action, (self._name, *arguments), number(round(float(cost), 6)), **figures)  # type: ignore[arg-type]

    def _entries(self, ready: float, traffic: Traffic) -> Iterator[_Entry | None]:
        """It ends in None where the vehicle is stranded."""
        vehicle, state, made = self._vehicle, self._state, self._made.copy()
        clock = max(ready, vehicle.shift[0] if vehicle.shift else 0)
        end = self._model.place(Stop(0, vehicle.end, index=vehicle.end_index))
        for request in [*self.visits, None] if self.visits or state.is_used else ():
            call = self._calls[request][made[request]] if request else None
            place = self._model.place(call.stop) if call else end or state.place
            try:
                leg = self._model.leg(self._name, state.place, place)
            except RouteFault:
                yield None
                return
            may_begin = 0 if not request or made[request] or self.has_begun(request) else traffic.available(request)
            for arrives in (clock + leg.time / 100, None):
                opens = earliest_in(call.stop.windows if call else (), max(clock, may_begin)) or clock
                while state.breaks and _is_due(state.breaks[0], clock, arrives, opens, call):
                    pause, state = state.breaks[0], replace(state, breaks=state.breaks[1:])
                    begins = earliest_in(pause.windows, clock) or clock
                    yield _Entry(self._step("break", [word_for(pause.id)], begins, pause.service), state)
                    clock = begins + pause.service
                if arrives is not None and place != state.place:
                    ends, cost = map(place_word, (state.place, place)), leg.cost + vehicle.fixed * (not state.is_used)
                    state = replace(state, place=place, is_used=True, has_arrived=True)
                    yield _Entry(self._step("drive", list(ends), clock, leg.time / 100, cost), state)
                    clock += leg.time / 100
            if request and call:
                is_free = bool(made[request]) or self.has_begun(request)
                due = earliest_in(call.stop.windows, max(clock, may_begin))
                if not is_free and (due is None or (vehicle.shift and due > vehicle.shift[1])):
                    yield None
                    return
                made[request] += 1
                lasts, cost = (
                    call.stop.service + call.stop.setup * state.has_arrived,
                    vehicle.fixed * (not state.is_used),
                )
                action, clock = "return" if request.is_withdrawn else call.kind, clock if due is None else due
                step = self._step(action, [request.target[1], place_word(place)], clock, lasts, cost)
                state, gives = (
                    replace(state, is_used=True, has_arrived=False),
                    made[request] == len(self._calls[request]),
                )
                yield _Entry(step, state, () if is_free else call.stop.windows, request, gives, due is None)
                clock += lasts

    def next_move(self, traffic: Traffic) -> Move | None:
        if not (entry := next(self._entries(traffic.now, traffic), None)):
            return None
        request = entry.request

        def carry_out() -> None:
            self._state = entry.state
            if request:
                self._made[self.visits.pop(0)] += 1

        takes = bool(request and not self.has_begun(request))
        steps, begins = [replace(entry.step, begins=None)], entry.step.begins or 0
        return Move(
            steps,
            begins,
            lambda time: earliest_in(entry.windows, time) == time,
            carry_out,
            None,
            request,
            takes,
            entry.gives,
        )

    def outlook(self, ready: float, traffic: Traffic) -> Outlook:
        found = list(self._entries(ready, traffic))
        entries = list(filter(None, found))
        visits = [(each, each.request.target) for each in entries if each.request]
        ends = {target: (each.step.begins or 0) + (each.step.duration or 0) for each, target in visits if each.gives}
        first = next((place for place, each in enumerate(entries) if each.request), len(entries))
        return Outlook(len(entries), first, ends, None in found, {target for each, target in visits if each.is_late})

    def steps(self, ready: float, traffic: Traffic) -> list[Step]:
        return [each.step for each in self._entries(ready, traffic) if each]


def _is_due(pause: Break, clock: float, arrives: float | None, opens: float, call: Call | None) -> bool:
    """Before a drive that `arrives` then, or with None before a stop that `opens` then: if it cannot wait any longer,
    or fits in the time that the vehicle would wait. With no stop left, it is taken before the way home if it is open.
    """
    closes = pause.windows[-1][1] if pause.windows else math.inf
    begins = earliest_in(pause.windows, clock) or clock
    if arrives is not None:
        return closes < arrives or (not call and begins == clock)
    if not call:
        return True
    return closes < opens + call.stop.setup + call.stop.service or begins + pause.service <= opens
