"""A job that is being carried out in this process, with the protocol as a seeded simulation."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Protocol

from mabfws._blackbox import BlackBox
from mabfws._change import Change, Dispatch
from mabfws._errors import InputError, Status
from mabfws._execution.agent import ExecutingAgent
from mabfws._execution.coordinator import SOME_NOT_REACHED, ChangeRequest, ExecutionCoordinator
from mabfws._execution.models import model_of
from mabfws._execution.planning import CheckError
from mabfws._execution.state import ExecutionState, NotNowError
from mabfws._execution.statements import change_to_proto, out_of_range
from mabfws._history import Execution
from mabfws._local.event_log import EventLog
from mabfws._local.inferred import PrivateCopies, check_goals
from mabfws._local.whole_plan import check_whole_plan
from mabfws._model import Factor
from mabfws._options import Options
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._protocol.simulation import Simulation
from mabfws.v1 import coordinator_pb2 as api


class Storage(Protocol):
    """By party. Of the coordinator's entries only the last is read."""

    def add(self, party: int, entries: list[bytes]) -> None: ...

    def read(self, party: int) -> list[bytes]: ...


class Memory:
    def __init__(self) -> None:
        self._entries: defaultdict[int, list[bytes]] = defaultdict(list)

    def add(self, party: int, entries: list[bytes]) -> None:
        self._entries[party] += entries

    def read(self, party: int) -> list[bytes]:
        return self._entries[party]


class LocalExecution:
    def __init__(
        self,
        job: str,
        models: dict[str, Factor | BlackBox],
        options: Options,
        storage: Storage,
        now: Callable[[], float],
        most_delay: int | None = None,
        tap: Callable[[int, int, bytes], bytes] | None = None,
    ) -> None:
        """`now` gives the times for its history. `Simulation` explains the last two.

        With `most_delay`, its time limits count work and not real time, so that one seed gives one run.
        """
        options.check_can_repair()
        self.names = list(models)
        self.linger: float = 0
        self.copies: PrivateCopies | None = None  # if what is private was inferred
        self.conductor: ExecutionCoordinator | None = None
        self._job, self._models, self._options, self._storage = job, list(models.values()), options, storage
        self._network = partial(Simulation, most_delay=most_delay or 1, tap=tap)
        self._clock = self._work_seconds if most_delay else time.monotonic
        self._began, self._sittings = time.monotonic(), 0
        self._room = math.inf  # for steps to be handed out
        self._turned_down: set[int] = set()  # agents that had a step to hand out
        self._checked = 0  # the revision whose plan has passed `check_whole_plan`
        self.courses = [self._recall(index) for index in range(len(models))]
        self.record = self._recall_record()
        self.chronicle = EventLog(self.courses, now)
        self._agents: list[ExecutingAgent] = []
        self._simulation: Simulation | None = None
        self._sent: list[set[int] | None] = [None] * len(models)  # to each executor that is attending
        self._doubted: list[set[int]] = [set() for _ in models]

    def _work_seconds(self) -> float:
        return self._simulation.seconds if self._simulation else 0

    def _recall(self, index: int) -> ExecutionState:
        model = model_of(self.names[index], self._models[index])
        course = ExecutionState(model, index, partial(self._storage.add, index), self._storage.read(index))
        course.admits = partial(self._admits, index)
        return course

    @property
    def time(self) -> int:
        """For the next report."""
        return max(course.time for course in self.courses) + 1

    def _admits(self, index: int) -> bool:
        if self._room < 1 or self.courses[index].revision != self._checked:
            self._turned_down.add(index)
            return False
        self._room -= 1
        return True

    def _recall_record(self) -> api.Execution:
        stored = self._storage.read(COORDINATOR)
        return api.Execution.FromString(stored[-1]) if stored else api.Execution(agents=[{} for _ in self.names])

    def _save(self, repair: api.Execution.Repair | None) -> None:
        self._storage.add(COORDINATOR, [self.record.SerializeToString()])
        if repair:
            self.chronicle.await_plan(repair)

    @property
    def seats(self) -> list[int]:
        return [index for index, party in enumerate(self.record.agents) if not party.is_out]

    def seat(self, lost: Collection[int] = ()) -> None:
        """Connect the agents anew."""
        seats = [index for index in self.seats if index not in lost]
        self.conductor = ExecutionCoordinator(self.record, self._options, seats, self._clock, self._save)
        policy = partial(Policy, self._options, Consent(), whole_task_held=False, executes=True)
        self._agents = [ExecutingAgent(self.courses[n], seat, len(seats), policy()) for seat, n in enumerate(seats)]
        self._simulation = self._network(self.conductor, self._agents, self._options.seed + self._sittings)
        self._sittings += 1

    def crash(self, party: int) -> None:
        """It forgets all that it has not stored. The job waits for `seat`."""
        self.conductor = self._simulation = None
        if party == COORDINATOR:
            self.record = self._recall_record()
        else:
            self.courses[party], self._sent[party] = self._recall(party), None

    @property
    def has_ended(self) -> bool:
        return bool(self.conductor and self.conductor.outcome)

    @property
    def is_quiet(self) -> bool:
        """Whether nothing will happen until an executor, an owner or the clock moves."""
        return not (self.conductor and self._simulation) or (self._simulation.is_quiet and not self.conductor.planner)

    def advance(self) -> None:
        if self.conductor and self._simulation:
            self.record.linger = self.linger
            self._simulation.advance()
            self.chronicle.look(self.conductor)
            self._check(self.conductor)
            self._wake()
            if self.conductor.must_reseat:
                self.seat()

    def _check(self, conductor: ExecutionCoordinator) -> None:
        """Where an agent is halted, either another revision follows, or this is called again."""
        revision, courses = self.record.revision, [self.courses[index] for index in conductor.seats]
        is_due = revision != self._checked and not conductor.is_revising
        if is_due and all(each.revision == revision and not each.is_halted for each in courses):
            try:
                check_whole_plan(courses, self.copies.truth if self.copies else None)
                self._checked = revision
            except CheckError as error:
                conductor.fail(str(error))

    def _wake(self) -> None:
        if self._room and self._checked == self.record.revision:
            while self._turned_down:
                self.courses[self._turned_down.pop()].changes += 1

    def await_heard(self) -> None:
        """Until no step can begin that has not been checked against every report so far."""
        while not self.has_ended and not all(self.courses[index].is_heard for index in self.seats):
            self.advance()

    def hand_out_singly(self) -> None:
        """From now on only `next_dispatch` hands out a step. One that waited in a list could be forbidden meanwhile."""
        self._room = 0

    def next_dispatch(self) -> tuple[int, Dispatch, bool] | None:
        """Advances, unless one is waiting since before a restart."""
        if not (found := next(self.dispatches(), None)):
            self._room = int(all(self.courses[index].is_heard for index in self.seats))
            self._wake()
            self.advance()
            self._room = 0
        return found or next(self.dispatches(), None)

    def attend(self, index: int, is_attended: bool = True) -> None:
        self.courses[index].attend(is_attended)
        self._sent[index], self._doubted[index] = set() if is_attended else None, set(self.courses[index].under_way)

    def dispatches(self) -> Iterator[tuple[int, Dispatch, bool]]:
        """Those that are new to each agent's executor, and whether each is in doubt."""
        for index, (course, sent) in enumerate(zip(self.courses, self._sent, strict=True)):
            if sent is None or self.chronicle.is_behind:
                continue
            for position in sorted(course.dispatches.keys() - sent):
                sent.add(position)
                step = course.dispatches[position]
                self.chronicle.begin(step)
                yield index, Dispatch(**asdict(step), id=f"{self._job}-{position}"), position in self._doubted[index]

    def report(self, index: int, position: int, has_failed: bool, observed: Sequence[str]) -> list[str]:
        """As `ExecutionState.report`."""
        course = self.courses[index]
        ends = position in course.under_way
        effect = self.copies.after_step(course, position) if self.copies and ends and not has_failed else {}
        refused = course.report(position, has_failed, observed, self.time)
        self.chronicle.end(position, has_failed, observed)
        if self.copies:
            self.copies.truth |= effect
        self._pass_on(index, api.Change(facts=[text for text in observed if out_of_range(text) not in refused]))
        return refused

    def _pass_on(self, index: int, change: api.Change) -> None:
        if self.copies:
            self.copies.report(change, (self.courses[other] for other in self.seats if other != index), self.time)

    def index_of(self, agent: str) -> int:
        if agent not in self.names:
            raise InputError(f"no agent '{agent}' in this task; its agents are {', '.join(self.names)}")
        return self.names.index(agent)

    def amend(self, index: int, change: Change, takes_out: bool = False) -> None:
        if self.copies and not all(course.revision for course in self.courses):
            raise NotNowError("the job has no plan yet")
        message = self._checked_change(change, index)
        self.courses[index].amend(message, takes_out, now=self.time)
        self._pass_on(index, message)
        self.chronicle.note_change(self.names[index], change)

    def _checked_change(self, change: Change, index: int | None) -> api.Change:
        message = change_to_proto(change)
        if self.copies:
            check_goals(message.goals, [course for course in self.courses if course.me != index])
        return message

    def amend_as_client(self, change: Change) -> None:
        if not self.conductor or not self.record.revision:
            raise NotNowError("the job has no plan yet")
        conductor, answers = self.conductor, list[str]()
        conductor.amend(ChangeRequest(message := self._checked_change(change, None), "", answers.append))
        while not answers and not self.has_ended:
            if self.conductor is not conductor:  # the request went with the old one
                raise NotNowError("the agents are connecting anew")
            self.advance()
        if answers != [""]:
            raise InputError(answers[0] if answers else "the job has ended")
        if self.copies:
            self.copies.report(message, (), self.time)
        self.chronicle.note_change("the client", change)

    def result(self) -> Execution:
        assert self.conductor
        assert self.conductor.outcome
        outcome, seats = self.conductor.outcome, self.conductor.seats
        remaining = self.courses[seats[0]].known
        left_out = {goal for course in self.courses for goal in course.not_reached(course.me in seats, remaining)}
        status, message = outcome.status, outcome.message([self.names[index] for index in seats])
        if outcome.culprit is not None and (failure := self._agents[outcome.culprit].failure):
            message = f"agent '{self.names[seats[outcome.culprit]]}': {failure}"
        elif unreachable := sorted({goal for agent in self._agents for goal in agent.unreachable_goals}):
            missing = sorted({value for agent in self._agents for value in agent.missing_values})
            message += "; ".join((f": {', '.join(unreachable)}", *missing)) * (not self.record.revision)
        if status.has_plan:  # whoever holds all agents knows better than the coordinator
            status, message = (Status.PARTIAL, SOME_NOT_REACHED) if left_out else (Status.SOLVED, "")
        past = self.chronicle
        return Execution(
            status,
            message,
            tuple(sorted(left_out)),
            past.planned,
            tuple(past.happened.values()),
            tuple(past.repairs),
            tuple(self.names),
            time.monotonic() - self._began,
        )
