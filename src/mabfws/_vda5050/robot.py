"""Takes one robot through its steps.

It stores nothing. After a restart the agent names the step that is in doubt, and the vehicle's state tells how far that
has got. It owns no socket or clock, and acts only in `advance`, on all that it then knows.
"""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Protocol

from mabfws import StepCancelled, StepFailed
from mabfws._vda5050.condition import Condition
from mabfws._vda5050.link import Link
from mabfws._vda5050.mapping import CHARGING, RobotMapping, Task
from mabfws._vda5050.orders import Order, distance, horizon_from
from mabfws._vda5050.states import FAILED, FINISHED, WAITING, State
from mabfws.client import VehicleProgress

_SETTLING_SECONDS = 1  # for which a vehicle may tell no route, after it has taken an order
_RESTING_SECONDS = 5  # without a step. Before that, the last step's report has said all
_WAITING_SECONDS = 4  # for which it may stand at its node without beginning the action there


class Site(Protocol):
    """All that is not the vehicle."""

    def call_hook(self, event: str, task: Task) -> "Future[bool]":
        """It has `advance` called when it ends."""

    def observe(self, facts: Sequence[str]) -> None: ...

    def tell_fault(self, progress: VehicleProgress) -> None:
        """At once, and so before any later report."""


@dataclass(eq=False, slots=True)
class Assignment:
    """A step that has been handed out."""

    id: str
    task: Task
    is_in_doubt: bool
    report: "Future[Sequence[str]]" = field(default_factory=Future)
    is_unwanted: bool = False
    waits_since: float | None = None  # its action has not begun, though nothing seems to hold the vehicle up
    is_sent: bool = False  # the vehicle may have it, in an order that this process knows
    sequence: int | None = None  # of the node at which a move ends, in the order under way
    hook: "Future[bool] | None" = None  # the latest call
    end: Callable[[], None] | None = None  # once the hook has been told that it is over
    observed: list[str] = field(default_factory=list)


class Robot:
    def __init__(self, name: str, mapping: RobotMapping, nodes: Mapping[str, str], link: Link, site: Site) -> None:
        """`nodes` has the place of each."""
        self.name, self.link, self.fault = name, link, ""
        self._mapping, self._site, self._condition = mapping, site, Condition(name, mapping, nodes)
        self._assignments: deque[Assignment] = deque()
        self._order: Order | None = None
        self._ahead: tuple[Task, int] | None = None  # a move that is released and not handed out, with its sequence id
        self._outlook: tuple[str | None, list[Task], list[Task]] | None = None
        self._must_cancel = self._skips_first_node = False
        self._battery = ""  # as last told
        self._sent_at = self._busy_at = 0.0
        self._is_resting = True

    @property
    def _current(self) -> Assignment | None:
        return self._assignments[0] if self._assignments else None

    def assign(self, assignment: Assignment) -> None:
        self._assignments.append(assignment)

    def take_outlook(self, after: str | None, fixed: list[Task], planned: list[Task]) -> None:
        """`after` is None where the plan does not roll, so that it follows whichever step is under way."""
        self._outlook = after, fixed, planned

    def cancel(self, step: str) -> None:
        for each in self._assignments:
            each.is_unwanted |= each.id == step

    def end_job(self) -> None:
        """The vehicle goes on to the end of its base."""
        self._outlook = self._ahead = None
        self._battery = ""
        for each in self._assignments:
            each.is_unwanted = True

    def take_state(self, state: State, now: float) -> None:
        if self.link.take_state(state, now):
            current = self._current
            if facts := self._condition.take(state, current.task.values if current else {}):
                if current and state.actions.get(current.id) == FAILED:
                    current.observed += facts
                else:
                    self._site.observe(facts)

    def advance(self, now: float) -> None:
        link = self.link
        link.tick(now)
        if is_rejected := link.is_rejected:
            self._condition.note_rejection(now)
        if (fault := self._condition.fault(link, now)) != self.fault:
            self.fault = fault
            self._site.tell_fault(self.progress())
        if is_rejected:
            self._on_rejection()
        self._busy_at = now if self._current else self._busy_at
        self._is_resting = not self._busy_at or now > self._busy_at + _RESTING_SECONDS
        while (current := self._current) and self._is_over(current, now):
            self._assignments.popleft()
        if link.state and link.is_free and link.state.is_commanded:
            self._command(link.state, now)

    # Ending steps.

    def _on_rejection(self) -> None:
        """The vehicle keeps the base that it had (§6.6.4), and the rest of the order is cancelled after that."""
        current, state, order = self._current, self.link.state, self._order
        assert state
        self.link.is_rejected, self._ahead = False, None
        if current and current.is_sent and not current.end and order:
            sequence = current.sequence
            is_kept = current.id in state.actions
            if sequence is not None and state.order == order.id:
                is_kept = sequence in state.released or order.is_passed(sequence, state)
            if not is_kept:
                self._conclude(current, StepFailed)
        self._forget_order()

    def _forget_order(self) -> None:
        self._order = self._ahead = None
        self._must_cancel = False
        if (current := self._current) and current.task.rule.is_move and current.is_sent:
            current.is_sent, current.is_in_doubt, current.sequence = False, True, None

    def _is_over(self, current: Assignment, now: float) -> bool:
        if not current.end:
            if self._ahead and not current.is_sent:
                self._match_ahead(current, *self._ahead)
            self._judge(current, now)
        if not current.end or (current.hook and not current.hook.done()):
            return False
        current.end()
        return True

    def _match_ahead(self, current: Assignment, task: Task, sequence: int) -> None:
        if task.call == current.task.call:
            current.is_sent, current.sequence, self._ahead = True, sequence, None
        else:
            self._must_cancel = True

    def _judge(self, current: Assignment, now: float) -> None:
        state, rule = self.link.state, current.task.rule
        is_unsent = not (current.is_sent or current.is_in_doubt)
        if self._mapping.robots[self.name].is_out or (is_unsent and (self.fault or current.is_unwanted)):
            self._conclude(current, StepCancelled)
        elif not (rule.is_move or rule.action):
            self._conclude(current, None)
        elif state and self.link.is_fresh:
            (self._judge_move if rule.is_move else self._judge_action)(current, state, now)

    def _judge_move(self, current: Assignment, state: State, now: float) -> None:
        order, task, place = self._order, current.task, self._condition.place
        if order and current.sequence is not None:
            if order.is_passed(current.sequence, state):
                self._conclude(current, None)
                return
            has_stopped = not (state.released or state.is_driving) and now > self._sent_at + _SETTLING_SECONDS
            if state.is_commanded and not (self.link.is_free and (state.order != order.id or has_stopped)):
                return
            self._forget_order()
        fixed = self._next_steps()[0] if current.is_in_doubt and state.is_commanded else []
        if place == task.target or (place != task.origin and any(place == each.target for each in fixed)):
            self._conclude(current, None)
        elif not state.is_commanded or self._is_given_up(current, state):
            self._conclude(current, StepCancelled)

    def _judge_action(self, current: Assignment, state: State, now: float) -> None:
        status, task, has_order = state.actions.get(current.id), current.task, state.order == current.id
        current.is_sent |= has_order
        is_under_way = has_order and state.is_commanded and (status or now <= self._sent_at + _SETTLING_SECONDS)
        if status == FINISHED:
            if task.rule.action != CHARGING or not (state.is_charging and state.is_commanded):
                self._conclude(current, None)
        elif status == FAILED:
            self._conclude(current, StepCancelled if current.is_unwanted or not state.is_commanded else StepFailed)
        elif is_under_way or not self.link.is_free:
            self._note_waiting(current, status == WAITING and state.is_at_end_of_base and not state.hindrance, now)
        elif (current.is_sent or (current.is_in_doubt and not state.order)) and _loads_show(task, state):
            self._conclude(current, None)
        elif (
            current.is_sent and state.is_commanded
        ):  # it has lost the order, and sending that again could repeat a pick
            self._conclude(current, StepFailed)
        elif not state.is_commanded or self._is_given_up(current, state):
            self._conclude(current, StepCancelled)

    def _note_waiting(self, current: Assignment, waits: bool, now: float) -> None:
        """The first time, the step is cancelled and later ones are put otherwise. After that it fails."""
        since = now if current.waits_since is None else current.waits_since
        current.waits_since = since if waits and not self.fault else None
        if current.waits_since is not None and now > since + _WAITING_SECONDS and self.link.is_free:
            current.is_unwanted |= not self._skips_first_node
            self._must_cancel = self._skips_first_node = True

    def _is_given_up(self, current: Assignment, state: State) -> bool:
        """Of a step that the vehicle does not have."""
        is_elsewhere = current.task.origin not in (self._condition.place, None)
        return (
            self.link.is_free and state.is_at_end_of_base and not self.fault and (is_elsewhere or current.is_unwanted)
        )

    def _conclude(self, current: Assignment, failure: type[StepFailed] | None) -> None:
        task, state, place, observed = current.task, self.link.state, self._condition.place, current.observed
        if failure and place and task.origin not in (place, None) and self.link.is_fresh:
            assert task.origin
            here, there = (self._mapping.position_fact(self.name, each) for each in (place, task.origin))
            observed += [f"(not {there})", here]
        battery = self._mapping.battery_value(self.name, state.battery) if state else ""
        if battery and (battery != self._battery or task.rule.action == CHARGING):
            observed.append(battery)
            self._battery = battery
        if failure:
            current.end = lambda: current.report.set_exception(failure(*observed))
        else:
            current.end = lambda: current.report.set_result(observed)
            self._condition.note_success()
        if task.lock and (current.hook or current.is_in_doubt):
            current.hook = self._site.call_hook("release", task)

    # Commanding the vehicle.

    @property
    def _has_outlook(self) -> bool:
        """Whether that is of its step under way, and not of one that has ended or has yet to arrive."""
        return bool(self._outlook and self._outlook[0] in (None, self._current.id if self._current else ""))

    def _next_steps(self) -> tuple[list[Task], list[Task]]:
        """The fixed ones, and the planned ones."""
        return self._outlook[1:] if self._outlook and self._has_outlook else ([], [])

    def _command(self, state: State, now: float) -> None:
        current, order = self._current, self._order
        if order and state.order != order.id:
            self._forget_order()
        if self._is_cancel_due(state):
            self._forget_order()
            self.link.send_action("cancelOrder", now)
        elif current and not current.end and current.task.rule.action == CHARGING and current.is_sent:
            is_enough = state.battery >= current.task.rule.until or current.is_unwanted
            if is_enough and state.is_charging and state.actions.get(current.id) == FINISHED:
                self.link.send_action("stopCharging", now)
        elif self.fault or self._must_cancel or (current and current.end):
            return
        elif current and not current.is_sent:
            self._begin(current, state, now)
        elif self._order:
            self._extend(self._order, [], now)

    def _is_cancel_due(self, state: State) -> bool:
        """A vehicle is never stopped in a lift or a door."""
        current = self._current
        if self._ahead and self._has_outlook:
            self._must_cancel |= not any(each.call == self._ahead[0].call for each in self._next_steps()[0])
        if current and current.is_unwanted and not current.task.rule.is_move:
            self._must_cancel |= state.actions.get(current.id) == WAITING
        if self._must_cancel and state.takes_new_order:
            self._forget_order()
        return self._must_cancel and not (current and current.is_sent and current.task.lock)

    def _begin(self, current: Assignment, state: State, now: float) -> None:
        task, order, place = current.task, self._order, self._condition.place
        may_extend = (
            order and task.rule.is_move and order.place == task.origin and state.actions.get(order.id) != FAILED
        )
        if not place or task.origin not in (place, None) or not state.is_at_end_of_base:
            return
        if not (may_extend or state.takes_new_order):
            self._forget_order()
            self.link.send_action("cancelOrder", now)
        elif state.is_charging and task.rule.action != CHARGING:
            self.link.send_action("stopCharging", now)
        elif self._is_called(current):
            if not (order and may_extend):
                # A move that was stopped is taken up again under another id, or the vehicle would ignore it.
                is_again = task.rule.is_move and state.order.partition(".")[0] == current.id
                name = current.id + f".{state.header}" * is_again
                order = self._order = Order(self._mapping, name, place, state)
                if not task.rule.is_move:
                    order.begin_with(task, self._skips_first_node and not state.last_sequence)
            current.is_sent, current.sequence = True, order.sequence + 2 if task.rule.is_move else None
            self._extend(order, [task] * task.rule.is_move, now)

    def _is_called(self, current: Assignment) -> bool:
        """Whether its lift or door is ready, if it has one."""
        if not current.task.lock:
            return True
        current.hook = current.hook or self._site.call_hook("call", current.task)
        if current.hook.done() and not current.hook.result():
            self._conclude(current, StepFailed)
        return current.hook.done() and not current.end

    def _extend(self, order: Order, moves: list[Task], now: float) -> None:
        """By those, and by the fixed step if that needs no call. The rest is its horizon."""
        current, (fixed, planned) = self._current, self._next_steps()
        if order.update >= 0 and not moves and not self._has_outlook:
            return
        place = moves[-1].target if moves else order.place
        assert place
        if self._ahead:
            fixed = []
        elif current and current.task.rule.is_move and fixed and self._may_release(fixed[0], place):
            moves, place = [*moves, fixed[0]], fixed[0].target or place
            self._ahead, fixed = (fixed[0], order.sequence + 2 * len(moves)), []
        horizon = horizon_from(place, [*fixed, *planned], self._mapping)
        if order.update < 0 or moves or [each.call for each in horizon] != [each.call for each in order.horizon]:
            self._sent_at = now
            self.link.send_order(order.extended(moves, horizon), now)

    def _may_release(self, task: Task, place: str) -> bool:
        return task.rule.is_move and not task.lock and task.origin == place and self._mapping.has_places_of(task)

    # Progress.

    def progress(self, remark: str = "") -> VehicleProgress:
        state, current, place = self.link.state, self._current, self._condition.place
        if not state:
            return VehicleProgress(self.name, fault=self.fault)
        observed = []
        if place and self.link.is_free and state.is_at_end_of_base and not (current or self._ahead):
            battery = self._mapping.battery_value(self.name, state.battery) * self._is_resting
            observed = [self._mapping.position_fact(self.name, place), battery]
        remarks = [remark, state.hindrance, *sorted({each.type[:64] for each in state.errors if not each.is_fatal})[:4]]
        return VehicleProgress(
            self.name,
            current.id if current else "",
            self._share_done(current.task, state) if current else None,
            self.fault,
            list(filter(None, observed)),
            state.point,
            state.battery,
            ", ".join(filter(None, remarks)),
        )

    def _share_done(self, task: Task, state: State) -> float | None:
        """As the crow flies."""
        if not task.rule.is_move or task.lock:
            return None
        start, end = (self._mapping.places[each or ""].position for each in (task.origin, task.target))
        behind, ahead = distance(state.point, start), distance(state.point, end)
        return round(behind / (behind + ahead), 2) if behind is not None and ahead else None


def _loads_show(task: Task, state: State) -> bool:
    """That this pick or drop has been done."""
    if task.rule.action == "pick":
        return "loadId" in task.parameters and task.parameters["loadId"] in (state.loads or ())
    return task.rule.action == "drop" and state.loads == ()
