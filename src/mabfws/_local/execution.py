"""A job that is being carried out in this process, with the protocol as a seeded simulation."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Protocol

from mabfws._blackbox import BlackBox
from mabfws._change import Change, Dispatch
from mabfws._errors import InputError, Status
from mabfws._execution.agent import ExecutingAgent
from mabfws._execution.client_changes import ChangeRequest
from mabfws._execution.coordinator import SOME_NOT_REACHED, ExecutionCoordinator
from mabfws._execution.log import Log, MemoryLog
from mabfws._execution.models import check_can_execute, model_of
from mabfws._execution.planning import CheckError
from mabfws._execution.state import ExecutionState, NotNowError
from mabfws._execution.statements import change_to_proto, out_of_range
from mabfws._fleet.model import Owner
from mabfws._history import Execution
from mabfws._local.event_log import EventLog
from mabfws._local.inferred import PrivateCopies, check_goals
from mabfws._local.whole_plan import check_whole_plan
from mabfws._model import Factor
from mabfws._options import Options
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._protocol.simulation import Simulation
from mabfws.v1 import coordinator_pb2 as api

_REVISIONS_A_RECORD = 8


class Storage(Protocol):
    def log(self, party: int) -> Log:
        """The coordinator's has only its last snapshot."""


class Memory:
    def __init__(self) -> None:
        self._logs = defaultdict[int, MemoryLog](MemoryLog)

    def log(self, party: int) -> Log:
        return self._logs[party]


class LocalExecution:
    def __init__(
        self,
        job: str,
        models: Mapping[str, Factor | BlackBox | Owner],
        options: Options,
        storage: Storage,
        now: Callable[[], float],
        most_delay: int | None = None,
        tap: Callable[[int, int, bytes], bytes] | None = None,
        first: api.Execution | None = None,
    ) -> None:
        """`now` gives the times for its history. `Simulation` explains the next two. `first` has the job's settings.

        With `most_delay`, its time limits count work and not real time, so that one seed gives one run, and the job's
        clock is `now`.
        """
        options.check_can_repair()
        self.names = list(models)
        self.linger: float = 0
        self.copies: PrivateCopies | None = None  # if what is private was inferred
        self.coordinator: ExecutionCoordinator | None = None
        self._job, self._models, self._options, self._storage = job, list(models.values()), options, storage
        self._network = partial(Simulation, most_delay=most_delay or 1, tap=tap)
        self._clock = self._work_seconds if most_delay else time.monotonic
        self._date, self._first = now if most_delay else time.time, first or api.Execution()
        self._secret = f"{job} {options.seed}".encode()  # whoever holds all agents knows more than that hides
        self._joining: set[int] = set()
        self._began, self._attempts = time.monotonic(), 0
        self._dispatch_quota = math.inf  # for steps to be handed out
        self._turned_down: set[int] = set()  # agents that had a step to hand out
        self._checked = 0  # the revision whose plan has passed `check_whole_plan`
        self._renewed = 0  # the revision at which its record was last replaced
        self.states = [self._restore(index) for index in range(len(models))]
        for state in self.states:
            check_can_execute(state.first_model, self._policy().consent.share, state.rolls)
        self.record = self._restore_record()
        self.event_log = EventLog(self.states, now)
        self._agents: list[ExecutingAgent] = []
        self._simulation: Simulation | None = None
        self._sent: list[set[int] | None] = [None] * len(models)  # to each executor that is attending
        self._doubted: list[set[int]] = [set() for _ in models]

    def _work_seconds(self) -> float:
        return self._simulation.seconds if self._simulation else 0

    def _restore(self, index: int) -> ExecutionState:
        model = model_of(self.names[index], self._models[index])
        state = ExecutionState(model, index, self._storage.log(index))
        state.admits = partial(self._admits, index)
        return state

    @property
    def time(self) -> int:
        """For the next report."""
        return max(state.time for state in self.states) + 1

    def _admits(self, index: int) -> bool:
        if self._dispatch_quota < 1 or (self.states[index].revision != self._checked and not self.record.rolls):
            self._turned_down.add(index)
            return False
        self._dispatch_quota -= 1
        return True

    def _restore_record(self) -> api.Execution:
        stored = self._storage.log(COORDINATOR).entries() or [self._first.SerializeToString()]
        record = api.Execution.FromString(stored[-1])
        record.agents.extend(api.Execution.Party() for _ in self.names[len(record.agents) :])
        return record

    def _policy(self) -> Policy:
        return Policy(self._options, Consent(), whole_task_held=False, executes=True)

    def _save(self, repair: api.Execution.Repair | None) -> None:
        self._storage.log(COORDINATOR).cut(self.record.SerializeToString(), (), {})
        if repair:
            self.event_log.await_plan(repair)

    @property
    def active(self) -> list[int]:
        return [index for index, party in enumerate(self.record.agents) if not party.is_out]

    def connect(self, lost: Collection[int] = ()) -> None:
        """Connect the agents anew."""
        active = sorted({*self.active, *self._joining}.difference(lost))
        self._joining = set()
        self.coordinator = ExecutionCoordinator(self.record, self._options, active, self._clock, self._save, self._date)
        self._agents = []
        for at, index in enumerate(active):
            secrets = self._secret + b" %d %d" % (index, self._attempts), self._secret + b" %d" % index
            self._agents.append(
                ExecutingAgent(self.states[index], at, len(active), self._policy(), self._date, *secrets)
            )
        self._simulation = self._network(self.coordinator, self._agents, self._options.seed + self._attempts)
        self._attempts += 1

    def admit(self, index: int) -> None:
        """One that is out, so that it joins."""
        if not self.coordinator or self.states[index].under_way or not self.record.agents[index].is_out:
            raise NotNowError("the agent has yet to leave")
        self._joining.add(index)
        self.coordinator.reconnect()

    def crash(self, party: int) -> None:
        """It forgets all that it has not stored. The job waits for `connect`."""
        self.coordinator = self._simulation = None
        if party == COORDINATOR:
            self.record = self._restore_record()
        else:
            self.states[party], self._sent[party] = self._restore(party), None

    @property
    def has_ended(self) -> bool:
        return bool(self.coordinator and self.coordinator.outcome)

    @property
    def is_quiet(self) -> bool:
        """Whether nothing will happen until an executor, an owner or the clock moves."""
        return not (self.coordinator and self._simulation) or (
            self._simulation.is_quiet and not self.coordinator.planner and not self.coordinator.must_reconnect
        )

    def advance(self) -> None:
        if self.coordinator and self._simulation:
            self.record.linger = self.linger
            self._simulation.advance()
            self.event_log.update(self.coordinator)
            self._check(self.coordinator)
            self._wake()
            if self.coordinator.must_reconnect:
                self.connect()
            elif self.record.revision >= self._renewed + _REVISIONS_A_RECORD:
                self._renew_record(self.coordinator)

    def _renew_record(self, coordinator: ExecutionCoordinator) -> None:
        """A message keeps the memory of every value that it has ever had."""
        self.record, self._renewed = api.Execution.FromString(self.record.SerializeToString()), self.record.revision
        coordinator.move_to(self.record)

    def _check(self, coordinator: ExecutionCoordinator) -> None:
        """Where an agent is halted, either another revision follows, or this is called again."""
        revision, states = self.record.revision, [self.states[index] for index in coordinator.active]
        is_due = revision != self._checked and not coordinator.is_revising
        if self.record.rolls:  # each step is checked as it is handed out
            self._checked = revision
        elif is_due and all(each.revision == revision and not each.is_halted for each in states):
            try:
                check_whole_plan(states, self.copies.truth if self.copies else None)
                self._checked = revision
            except CheckError as error:
                coordinator.fail(str(error))

    def _wake(self) -> None:
        if self._dispatch_quota and self._checked == self.record.revision:
            while self._turned_down:
                self.states[self._turned_down.pop()].changes += 1

    def await_heard(self) -> None:
        """Until no step can begin that has not been checked against every report so far."""
        while not self.has_ended and not all(self.states[index].is_heard for index in self.active):
            self.advance()

    def hand_out_singly(self) -> None:
        """From now on only `next_dispatch` hands out a step. One that waited in a list could be forbidden meanwhile."""
        self._dispatch_quota = 0

    def next_dispatch(self) -> tuple[int, Dispatch, bool] | None:
        """Advances, unless one is waiting since before a restart."""
        if not (found := next(self.dispatches(), None)):
            self._dispatch_quota = int(all(self.states[index].is_heard for index in self.active))
            self._wake()
            self.advance()
            self._dispatch_quota = 0
        return found or next(self.dispatches(), None)

    def attend(self, index: int, is_attended: bool = True) -> None:
        self.states[index].attend(is_attended)
        self._sent[index], self._doubted[index] = set() if is_attended else None, set(self.states[index].under_way)

    def dispatches(self) -> Iterator[tuple[int, Dispatch, bool]]:
        """Those that are new to each agent's executor, and whether each is in doubt."""
        for index, (state, sent) in enumerate(zip(self.states, self._sent, strict=True)):
            if sent is None or self.event_log.is_behind:
                continue
            for position in sorted(state.dispatches.keys() - sent):
                sent.add(position)
                step = state.dispatches[position]
                self.event_log.begin(step)
                dispatch = Dispatch(**asdict(step), id=f"{state.id_prefix(self._job)}{position}")
                yield index, dispatch, position in self._doubted[index]

    def report(
        self, index: int, position: int, has_failed: bool, observed: Sequence[str], is_cancelled: bool = False
    ) -> list[str]:
        """As `ExecutionState.report`."""
        state = self.states[index]
        ends = position in state.under_way
        self._read_clock(state)
        effect = self.copies.after_step(state, position) if self.copies and ends and not has_failed else {}
        refused = state.report(position, has_failed, observed, self.time, is_cancelled)
        self.event_log.end(self.names[index], position, has_failed, observed)
        if self.copies:
            self.copies.truth |= effect
        self._pass_on(index, api.Change(facts=[text for text in observed if out_of_range(text) not in refused]))
        return refused

    def _read_clock(self, state: ExecutionState) -> None:
        if state.rolls and self.coordinator:
            state.advance_clock(self.coordinator.job_clock.now)

    def _pass_on(self, index: int, change: api.Change) -> None:
        if self.copies:
            self.copies.report(change, (self.states[other] for other in self.active if other != index), self.time)

    def index_of(self, agent: str) -> int:
        if agent not in self.names:
            raise InputError(f"no agent '{agent}' in this task; its agents are {', '.join(self.names)}")
        return self.names.index(agent)

    def amend(self, index: int, change: Change, takes_out: bool = False) -> None:
        if self.copies and not all(state.revision for state in self.states):
            raise NotNowError("the job has no plan yet")
        message = self._checked_change(change, index)
        self._read_clock(self.states[index])
        self.states[index].amend(message, takes_out, now=self.time)
        self._pass_on(index, message)
        self.event_log.note_change(self.names[index], change)

    def _checked_change(self, change: Change, index: int | None) -> api.Change:
        message = change_to_proto(change)
        if self.copies:
            check_goals(message.goals, [state for state in self.states if state.me != index])
        return message

    def amend_as_client(self, change: Change) -> None:
        message = self._checked_change(change, None)
        self._ask(lambda coordinator, answer: coordinator.amend(ChangeRequest(message, "", answer)))
        if self.copies:
            self.copies.report(message, (), self.time)
        self.event_log.note_change("the client", change)

    def set_clock(self, now: float) -> None:
        self._ask(lambda coordinator, answer: coordinator.set_clock(now, answer))

    def _ask(self, ask: Callable[[ExecutionCoordinator, Callable[[str], None]], None]) -> None:
        if not self.coordinator or not self.record.revision:
            raise NotNowError("the job has no plan yet")
        coordinator, answers = self.coordinator, list[str]()
        ask(coordinator, answers.append)
        while not answers and not self.has_ended:
            if self.coordinator is not coordinator:  # the request went with the old one
                raise NotNowError("the agents are connecting anew")
            self.advance()
        if answers != [""]:
            raise InputError(answers[0] if answers else "the job has ended")

    def result(self) -> Execution:
        assert self.coordinator
        assert self.coordinator.outcome
        outcome, active = self.coordinator.outcome, self.coordinator.active
        remaining = self.states[active[0]].belief
        left_out = {goal for state in self.states for goal in state.not_reached(state.me in active, remaining)}
        status, message = outcome.status, outcome.message([self.names[index] for index in active])
        if outcome.culprit is not None and (failure := self._agents[outcome.culprit].failure):
            message = f"agent '{self.names[active[outcome.culprit]]}': {failure}"
        elif unreachable := sorted({goal for agent in self._agents for goal in agent.unreachable_goals}):
            missing = sorted({value for agent in self._agents for value in agent.missing_values})
            message += "; ".join((f": {', '.join(unreachable)}", *missing)) * (not self.record.revision)
        if status.has_plan:  # whoever holds all agents knows better than the coordinator
            status, message = (Status.PARTIAL, SOME_NOT_REACHED) if left_out else (Status.SOLVED, "")
        log = self.event_log
        return Execution(
            status,
            message,
            tuple(sorted(left_out)),
            log.planned,
            tuple(log.happened.values()),
            tuple(log.repairs),
            tuple(self.names),
            time.monotonic() - self._began,
            log.orders(),
        )
