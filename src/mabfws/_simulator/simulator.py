"""Simulates the executors and the owners, on a clock of its own, with disturbances from a seed."""

import heapq
import math
import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from statistics import mean

from mabfws._blackbox import BlackBox
from mabfws._change import Change, Dispatch, Report
from mabfws._errors import InputError, MabfwsError, Status
from mabfws._execution.coordinator import SOME_NOT_REACHED
from mabfws._execution.settings import first_record
from mabfws._execution.state import NotNowError
from mabfws._fleet.model import Owner
from mabfws._formulas.logic import all_effects
from mabfws._grounding.task import show
from mabfws._history import Execution
from mabfws._local.execution import LocalExecution, Memory
from mabfws._model import Factor
from mabfws._options import Options
from mabfws._privacy.policy import COORDINATOR
from mabfws._result import Step
from mabfws._simulator.day import Arrival
from mabfws._simulator.orders import Order, hold_back

_BREAKDOWNS = 1 / 3  # of the failures: those whose cause lasts for a while
_ROUND = 0.002  # of the protocol, in usual steps
_OUTAGE = 5  # at most, likewise
_MAX_IDLE_ROUNDS = 1000
_TICK = 0.05  # by which the clock goes on until an agent has heard that its wait is over

Observer = Callable[[str, str, object], None]
"""Sees all that really happens: `start`, `done` or `fail` with an agent and a step, or `change` with a `Change`."""


@dataclass(frozen=True, slots=True)
class Disturbances:
    delays: float = 0.3  # a step takes this much longer than planned, on average
    failures: float = 0.02  # the chance that one fails
    orders: int = 0  # goals that arrive on the way
    losses: int = 0  # agents that vanish, or are taken out
    crashes: int = 0  # of an agent, an executor or the coordinator


class Simulator:
    def __init__(
        self,
        models: Mapping[str, Factor | BlackBox | Owner],
        options: Options,
        disturbances: Disturbances,
        observer: Observer = lambda *_: None,
        tap: Callable[[int, int, bytes], bytes] | None = None,
        day: Sequence[Arrival] | None = None,
    ) -> None:
        """With a `day` the job expects orders, and owners who are lost or taken out come back."""
        self.time: float = 0
        self._day = day
        self._rng, self._disturbances, self._observer = random.Random(options.seed), disturbances, observer
        factors = [model for model in models.values() if isinstance(model, Factor)]
        factors, self._orders = hold_back(factors, disturbances.orders, self._rng)
        self.models = dict(models) | {factor.agent: factor for factor in factors}
        options = replace(options, best_effort=options.best_effort or bool(self._orders) or day is not None)
        first = first_record(math.inf if day is not None else 0, False, 1, 0)
        self.execution = LocalExecution(
            "simulated", self.models, options, Memory(), lambda: self.time, self._rng.randint(1, 5), tap, first
        )
        self._events: list[tuple[float, int, Callable[[], None]]] = []
        self._numbers = count()
        self._mean_length = 1.0  # how long a step lasts
        self._to_come = 1  # changes, for which the job must stay open; at first, it is not yet known how many
        self._down: set[int] = set()  # agents, and the coordinator
        self._lost: set[int] = set()
        self._incarnations = [0] * len(models)  # of each executor: odd while it is down
        self._started: set[str] = set()  # ids
        self._reports: list[dict[int, Report]] = [{} for _ in models]  # that each executor has yet to deliver
        self._untold: set[str] = set()  # goals of orders that a lost owner would have reported

    def run(self, after_round: Callable[[], None] = lambda: None) -> Execution:
        execution, idle_rounds = self.execution, 0
        for index in range(len(execution.names)):
            execution.attend(index)
        execution.connect()
        is_under_way = False
        while not execution.has_ended:
            execution.linger = math.inf if self._to_come else 0
            execution.advance()
            if not is_under_way and all(state.revision for state in execution.states):
                is_under_way = True
                self._schedule_disturbances()
            for dispatch in list(execution.dispatches()) if is_under_way else ():
                self._receive(*dispatch)
            self.time += self._mean_length * _ROUND * self._rng.random() * is_under_way
            later = self._next_time() if execution.is_quiet else self.time
            self.time = max(self.time, later) if later < math.inf else self.time
            idle_rounds = idle_rounds + 1 if later == math.inf else 0
            if idle_rounds > _MAX_IDLE_ROUNDS:
                raise MabfwsError("the job is stuck, with nothing left to happen")
            while self._events and self._events[0][0] <= self.time and not execution.has_ended:
                heapq.heappop(self._events)[2]()
            after_round()
        return self._result()

    def _next_time(self) -> float:
        """Of an event, or at which an agent waits to begin a step."""
        execution = self.execution
        states = [execution.states[index] for index in execution.coordinator.active] if execution.coordinator else []
        wakes = min((state.wakes_at for state in states if state.is_rolling), default=math.inf)
        return min(self._events[0][0] if self._events else math.inf, max(wakes, self.time + _TICK))

    def cancel(self) -> Execution:
        if not self.execution.coordinator:
            self.execution.connect(self._lost)
        assert self.execution.coordinator
        self.execution.coordinator.stop(Status.CANCELLED)
        return self._result()

    def _result(self) -> Execution:
        result = self.execution.result()
        left_out = tuple(sorted({*result.left_out, *self._untold, *(order.goal for order in self._orders)}))
        if result.status is Status.SOLVED and left_out:
            result = replace(result, status=Status.PARTIAL, message=SOME_NOT_REACHED)
        return replace(result, left_out=left_out)

    def _after(self, wait: float, event: Callable[[], None]) -> None:
        heapq.heappush(self._events, (self.time + wait, next(self._numbers), event))

    def _outage(self) -> float:
        return self._mean_length * _OUTAGE * self._rng.random()

    def _schedule_disturbances(self) -> None:
        steps, disturbances, rng = self.execution.event_log.planned, self._disturbances, self._rng
        self._mean_length = mean([_length(step) for step in steps] or [1]) or 1
        span = max(((step.begins or 0) + _length(step) for step in steps), default=0) or self._mean_length
        self._to_come = len(self._orders) + len(self._day or ())
        if self._day:
            span = max(span, self._day[-1].time)
            self._after(self._day[0].time - self.time, partial(self._tell, 0))
        for order in self._orders:
            self._after(span * rng.random(), partial(self._arrive, order))
        for index in rng.sample(
            range(len(self.execution.names)), min(disturbances.losses, len(self.execution.names) - 1)
        ):
            self._after(leaves := span * rng.random(), partial(rng.choice((self._lose, self._take_out)), index))
            if self._day is not None:
                self._to_come += 1
                self._after(leaves + span * rng.random() / 2, partial(self._come_back, index))
        for _ in range(disturbances.crashes):
            party = rng.randrange(COORDINATOR, len(self.execution.names))
            kind = self._crash if party == COORDINATOR else rng.choice((self._crash, self._crash_executor))
            self._after(span * rng.random(), partial(kind, party))

    # Executors.

    def _receive(self, index: int, step: Dispatch, is_in_doubt: bool) -> None:
        incarnation = self._incarnations[index]

        def start() -> None:
            if self._incarnations[index] == incarnation and step.id not in self._started and index not in self._lost:
                self._started.add(step.id)
                self._observer("start", step.agent, step)
                delay = self._disturbances.delays * self._rng.expovariate(1)
                self._after(_length(step) * (1 + delay), partial(self._end, index, step))

        if is_in_doubt:
            self._deliver(index)
        self._after(self._mean_length * _ROUND * self._rng.random(), start)

    def _end(self, index: int, step: Dispatch) -> None:
        has_failed = self._rng.random() < self._disturbances.failures
        self._observer("fail" if has_failed else "done", step.agent, step)
        observed = self._break_down(index, step) if has_failed and self._rng.random() < _BREAKDOWNS else ()
        self._reports[index][step.position] = Report(has_failed, observed)
        self._deliver(index)

    def _break_down(self, index: int, step: Dispatch) -> Sequence[str]:
        """For a while, a private fact is false that a private step needs, and no action changes: a closed road."""
        state, model = self.execution.states[index], self.models[step.agent]
        if not isinstance(model, Factor) or not self._can_report(index) or state.leaves:
            return ()
        if step.position not in state.pending or state.pending[step.position].effect.writes:
            return ()
        changing = {each.predicate for action in model.actions for e in all_effects(action) for each in e.literals}
        others = (state.trials[position].reads for position in state.under_way if position != step.position)
        keys = state.trials[step.position].reads.intersection(state.belief.state.facts).difference(*others)
        if not (facts := sorted(fact for owner, fact in keys if owner and fact[0] not in changing)):
            return ()
        fact = self._rng.choice(facts)
        self._observer("change", step.agent, Change(facts=show(fact, False)))
        self._to_come += 1
        self._after(4 * self._outage(), partial(self._arrive, Order("", {step.agent: Change(facts=show(fact))})))
        return [show(fact, False)]

    def _can_report(self, index: int) -> bool:
        return index not in self._down | self._lost and not self._incarnations[index] % 2

    def _deliver(self, index: int) -> None:
        while self._reports[index] and self._can_report(index):
            position, report = self._reports[index].popitem()
            self.execution.report(index, position, *report)

    # Owners.

    def _arrive(self, order: Order) -> None:
        execution, told = self.execution, set[str]()
        owners = [i for i, name in enumerate(execution.names) if name in order.changes]
        gone = self._lost.union(index for index in owners if execution.states[index].leaves)
        states = [execution.states[index] for index in owners if index not in gone]
        if any(each.me in self._down or each.is_closing or not each.revision for each in states):
            self._after(self._outage(), partial(self._arrive, order))
            return
        for index in owners:
            change = order.changes[execution.names[index]]
            if index in gone:
                self._untold.update(change.goals)
            else:
                self._observer("change", execution.names[index], change)
                execution.amend(index, change)
                told.update(change.goals)
        self._untold -= told
        self._orders = [other for other in self._orders if other is not order]
        self._to_come -= 1

    def _tell(self, number: int) -> None:
        """One of the day's changes, after the one before it."""
        assert self._day
        execution, (_, change, agent, place) = self.execution, self._day[number]
        try:
            if not agent:
                execution.amend_as_client(change)
            elif (index := execution.index_of(agent)) in self._down | self._lost or execution.states[index].leaves:
                raise NotNowError
            else:
                execution.amend(index, change)
        except NotNowError:
            self._after(self._outage(), partial(self._tell, number))
            return
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        for name in [agent] if agent else execution.names:
            self._observer("change", name, change)
        self._to_come -= 1
        for following in self._day[number + 1 : number + 2]:
            self._after(max(following.time - self.time, 0), partial(self._tell, number + 1))

    def _come_back(self, index: int) -> None:
        execution = self.execution
        if index in self._lost and index not in self._down:
            self._lost.remove(index)
            execution.attend(index, self._can_report(index))
        is_active = execution.coordinator and index in execution.coordinator.active
        if is_active and not (execution.record.agents[index].is_out or execution.states[index].leaves):
            self._to_come -= 1
            return
        if not is_active and index not in self._down | self._lost:
            with suppress(NotNowError):
                execution.admit(index)
        self._after(self._outage(), partial(self._come_back, index))

    def _take_out(self, index: int) -> None:
        try:
            if index in self._down:
                raise NotNowError
            self.execution.amend(index, Change(), True)
        except NotNowError:
            self._after(self._outage(), partial(self._take_out, index))

    # Machines.

    def _lose(self, index: int) -> None:
        self._lost.add(index)
        self._crash(index)

    def _crash(self, party: int) -> None:
        if party not in self._down:
            self._down.add(party)
            self.execution.crash(party)
            self._after(self._outage(), partial(self._restart, party))

    def _restart(self, party: int) -> None:
        self._down.remove(party)
        if party != COORDINATOR and self._can_report(party):
            self.execution.attend(party)
        if not self._down:
            self.execution.connect(self._lost)

    def _crash_executor(self, index: int) -> None:
        def come_back() -> None:
            self._incarnations[index] += 1
            if self._can_report(index):
                self.execution.attend(index)

        if not self._incarnations[index] % 2:
            self._incarnations[index] += 1
            self.execution.attend(index, False)
            self._after(self._outage(), come_back)


def _length(step: Step) -> float:
    return step.cost if step.duration is None else step.duration
