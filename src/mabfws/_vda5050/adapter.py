"""Joins an owner's agent to its vehicles. One thread does all the thinking, and the others only queue calls for it."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from mabfws import Change, Dispatch, InputError, MabfwsError, Status, Step, StepFailed
from mabfws._vda5050.broker import Broker, BrokerSettings, Connected, Disconnected, Message
from mabfws._vda5050.hooks import Hooks
from mabfws._vda5050.link import Link
from mabfws._vda5050.mapping import ROBOT, RobotMapping, Task
from mabfws._vda5050.robot import Assignment, Robot
from mabfws._vda5050.states import is_online_in, state_in
from mabfws.client import Outlook, OwnerClient, OwnSteps, ServiceError, VehicleProgress

Log = Callable[..., None]
"""Takes an event, and its fields by name. Those never have a name from the model."""

_TICK_SECONDS, _PROGRESS_SECONDS = 0.2, 1.0
_MALFORMED_SECONDS = 60  # between two lines about one vehicle


class Adapter:
    def __init__(
        self,
        mapping: RobotMapping,
        agent: OwnerClient,
        broker: BrokerSettings,
        hook: Sequence[str],
        hook_seconds: float,
        info: Log,
        warn: Log,
    ) -> None:
        self._mapping, self._agent, self._info, self._warn = mapping, agent, info, warn
        self._calls: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._observed: queue.SimpleQueue[Sequence[str]] = queue.SimpleQueue()
        self._broker = Broker(broker, mapping.topic, mapping.robots.values(), self._queued(self._on_broker))
        self._hooks = Hooks(hook, hook_seconds, mapping, partial(warn, "hook-failed"))
        nodes, now = {node.id: place for place, node in mapping.places.items()}, time.monotonic()
        self._robots = {
            name: Robot(name, mapping, nodes, Link(partial(self._broker.publish, vehicle), now), self)
            for name, vehicle in mapping.robots.items()
        }
        self._by_vehicle = {vehicle: self._robots[name] for name, vehicle in mapping.robots.items()}
        self._remarks: dict[str, str] = {}  # by robot: why its last step could not be sent
        self._malformed_at: dict[str, float] = {}
        self._is_connected: bool | None = None
        self._has_connected = False
        self._ticked_at = self._told_at = now
        self._ending = Future[OwnSteps | None]()

    def run(self, job: str, is_once: bool) -> OwnSteps | None:
        """For one job after another, until `stop`. With `is_once`, it returns the ending of the first."""
        self._broker.start()
        for work in (partial(self._attend, job, is_once), self._tell_observations):
            threading.Thread(target=work, daemon=True).start()
        try:
            while not self._ending.done():
                self._work(_TICK_SECONDS)
            return self._ending.result()
        finally:
            self._broker.stop()

    def _work(self, patience: float) -> None:
        """Time passes for the robots only when no message waits, so that a busy adapter takes none for silent."""
        with suppress(queue.Empty):
            self._calls.get(timeout=patience)()
        now = time.monotonic()
        if now >= self._ticked_at + _TICK_SECONDS and self._calls.empty():
            self._ticked_at = now
            for robot in self._robots.values():
                robot.advance(now)
        if now >= self._told_at + _PROGRESS_SECONDS:
            self._told_at = now
            self._agent.report_progress(map(self._progress_of, self._robots.values()))

    def stop(self) -> None:
        """From any thread. Vehicles go on to the ends of their bases."""
        self._calls.put(partial(self._end, None))

    def _end(self, outcome: OwnSteps | BaseException | None) -> None:
        if isinstance(outcome, BaseException):
            raise outcome
        self._ending.set_result(outcome)

    def _queued(self, call: Callable[..., object]) -> Callable[..., None]:
        return lambda *arguments: self._calls.put(partial(call, *arguments))

    # The agent.

    def _attend(self, job: str, is_once: bool) -> None:
        on_step, has_run = (partial(self._hand_over, is_in_doubt) for is_in_doubt in (False, True))
        callbacks = {"on_outlook": self._queued(self._on_outlook), "on_cancel": self._queued(self._on_cancel)}
        try:
            while True:
                ending = self._agent.execute(on_step, has_run, job, wait=float("inf"), **callbacks)
                self._calls.put(partial(self._on_ending, ending.job, ending.status))
                if is_once or job:
                    self._calls.put(partial(self._end, ending))
                    return
        except Exception as error:
            self._calls.put(partial(self._end, error))

    def _hand_over(self, is_in_doubt: bool, step: Dispatch) -> "Future[Any]":
        """A step in doubt that has not run is run, so either way this ends with the step."""
        if not (task := self._mapping.task_of(step)) or task.values[ROBOT] not in self._robots:
            self._warn("step-not-mapped", step=step.id)
            raise StepFailed
        if not self._mapping.has_places_of(task):
            self._warn("place-not-mapped", step=step.id)
            self._remarks[task.values[ROBOT]] = f"the mapping lacks a place of ({' '.join(task.call)})"
            raise StepFailed
        self._remarks.pop(task.values[ROBOT], None)
        assignment = Assignment(step.id, task, is_in_doubt)
        self._calls.put(partial(self._assign, assignment))
        return assignment.report

    def _assign(self, assignment: Assignment) -> None:
        robot = self._robots[assignment.task.values[ROBOT]]
        robot.assign(assignment)
        robot.advance(time.monotonic())

    def _tasks_of(self, robot: Robot, steps: Sequence[Step]) -> list[Task]:
        tasks = map(self._mapping.task_of, (step for step in steps if robot.name in step.arguments))
        return [task for task in tasks if task and task.values[ROBOT] == robot.name]

    def _on_outlook(self, outlook: Outlook) -> None:
        for name in self._robots.keys() & {outlook.vehicle} if outlook.vehicle else self._robots:
            robot = self._robots[name]
            after = outlook.after if outlook.vehicle else None
            robot.take_outlook(after, self._tasks_of(robot, outlook.fixed), self._tasks_of(robot, outlook.planned))
            robot.advance(time.monotonic())

    def _on_cancel(self, step: str) -> None:
        for robot in self._robots.values():
            robot.cancel(step)

    def _on_ending(self, job: str, status: Status) -> None:
        self._info("job-ended", job=job, status=status)
        for robot in self._robots.values():
            robot.end_job()

    def _progress_of(self, robot: Robot) -> VehicleProgress:
        return robot.progress(self._remarks.get(robot.name, ""))

    def _tell_observations(self) -> None:
        """Each is tried until a job takes or refuses it."""
        while True:
            change = Change(facts=self._observed.get())
            while True:
                try:
                    self._agent.amend(change, wait=0)
                except ServiceError as error:
                    if error.code.name != "INVALID_ARGUMENT":
                        time.sleep(_PROGRESS_SECONDS)
                        continue
                    self._warn("observation-refused", facts=len(change.facts))
                except MabfwsError:
                    self._warn("observation-refused", facts=len(change.facts))
                break

    # For the robots.

    def call_hook(self, event: str, task: Task) -> "Future[bool]":
        robot, call = self._robots[task.values[ROBOT]], self._hooks.call(event, task)
        call.add_done_callback(lambda _: self._calls.put(lambda: robot.advance(time.monotonic())))
        return call

    def observe(self, facts: Sequence[str]) -> None:
        self._observed.put(facts)

    def tell_fault(self, progress: VehicleProgress) -> None:
        vehicle = str(self._mapping.robots[progress.vehicle])
        if progress.fault:
            self._warn("vehicle-out", vehicle=vehicle, why=progress.fault)
        else:
            self._info("vehicle-back", vehicle=vehicle)
        self._agent.report_progress([progress])

    # The broker.

    def _on_broker(self, event: Message | Connected | Disconnected) -> None:
        now = time.monotonic()
        if isinstance(event, Message):
            self._on_message(event, self._by_vehicle[event.vehicle], now)
        elif isinstance(event, Connected):
            self._info("broker-connected", vehicles=len(self._robots))
            self._is_connected = self._has_connected = True
            for robot in self._robots.values():
                robot.link.take_reconnection(now)
        elif event.is_refused and not self._has_connected:
            raise InputError(f"the broker: {event.why}")
        elif self._is_connected is not False:
            self._warn("broker-lost", why=event.why)
            self._is_connected = False
            for robot in self._robots.values():
                robot.link.is_fresh = False

    def _on_message(self, message: Message, robot: Robot, now: float) -> None:
        """A state that the broker has retained may be of any age."""
        if message.topic == "state" and (state := state_in(message.payload, message.vehicle)):
            if not message.is_retained:
                robot.take_state(state, now)
        elif (
            message.topic == "connection" and (is_online := is_online_in(message.payload, message.vehicle)) is not None
        ):
            robot.link.take_connection(is_online, now)
        elif message.payload and now >= self._malformed_at.get(robot.name, -_MALFORMED_SECONDS) + _MALFORMED_SECONDS:
            self._malformed_at[robot.name] = now
            self._warn("message-malformed", vehicle=str(message.vehicle), topic=message.topic)
        robot.advance(now)
