"""One try at a job, on one set of agents."""

import asyncio
import hmac
import secrets
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from mabfws._errors import Status
from mabfws._net.coordinator import run_coordinator
from mabfws._protocol.coordinator import Coordinator
from mabfws._protocol.faults import outcome_of
from mabfws._protocol.outcome import Outcome
from mabfws._protocol.post import VERSION
from mabfws._protocol.wire import options_from_proto
from mabfws._service.convert import status_from_proto, status_to_proto, with_notes
from mabfws.v1 import agent_pb2, coordinator_pb2
from mabfws.v1 import peer_pb2 as pb
from mabfws_coordinator import metrics
from mabfws_coordinator.fleet import Member
from mabfws_coordinator.plans import plan_of
from mabfws_coordinator.store import Record

_PROGRESS_SECONDS = 0.2
_PARTING_SECONDS = 2  # for agents' last words, when there is no plan
_LINK_PAUSE_SECONDS = 2
_MAX_HISTORY = 200


@dataclass(frozen=True, slots=True)
class Ending:
    result: coordinator_pb2.Result
    plan: int = 0  # the number under which the agents know the job's plan
    lost: bool = False  # an agent or a link was lost, so another attempt may do better
    pause: float = 0  # before that attempt: a link that has just failed would fail again at once


class Attempt:
    """Keeps `record.job` up to date, and calls `publish` after each change."""

    def __init__(self, record: Record, members: Sequence[Member], publish: Callable[[], None]) -> None:
        self.id = secrets.token_hex(16)
        self.members = members
        self._record, self._job, self._publish = record, record.job, publish
        self._names = list(record.job.agents)
        self._index = {member: index for index, member in enumerate(members)}
        self._protocol = Coordinator(len(members), options_from_proto(record.job.options))
        self._inbox: asyncio.Queue[tuple[int, bytes]] = asyncio.Queue()
        self._parts: defaultdict[int, dict[int, bytes]] = defaultdict(dict)
        self._departures: dict[int, agent_pb2.Departure] = {}
        self._lost: list[int] = []
        self._all_left = asyncio.Event()
        self._best: Outcome | None = None
        self._better: deque[Outcome] = deque()  # found, and not yet published
        self._plan = 0
        self._history: list[coordinator_pb2.Progress] = []
        self._history_step = 0.0
        self._started = time.monotonic()

    def assign(self, factors: Sequence[bytes]) -> None:
        secret = secrets.token_bytes(32)
        for index, member in enumerate(self.members):
            assignment = agent_pb2.Assignment(
                job=self._job.id, client=self._record.client, options=self._job.options, index=index
            )
            for other, peer in enumerate(self.members):
                ticket = hmac.digest(secret, str(sorted((index, other))).encode(), "sha256")[:16].hex()
                assignment.roster.add(address=peer.address, identity=str(peer.identity), ticket=ticket)
            if self._job.mode == coordinator_pb2.MODE_SEALED:
                assignment.sealed_factor = factors[index]
            elif self._job.mode == coordinator_pb2.MODE_PLAIN:
                assignment.factor.ParseFromString(factors[index])
            member.attempt = self
            member.outbox.put_nowait(agent_pb2.ToAgent(attempt=self.id, assignment=assignment))

    def receive(self, member: Member, message: agent_pb2.FromAgent) -> None:
        index = self._index[member]
        match message.WhichOneof("body"):
            case "envelope":
                self._inbox.put_nowait((index, message.envelope))
            case "part":
                self._parts[message.part.plan][index] = message.part.data
            case "departure":
                self._departures[index] = message.departure
                if message.departure.status:
                    self._protocol.stop(_reason_to_give_up(message.departure), index)
                self._note_departure()

    def lose(self, member: Member) -> None:
        self._lost.append(self._index[member])
        self._protocol.stop(Status.FAILED, self._index[member])
        self._note_departure()

    def cancel(self) -> None:
        self._protocol.stop(Status.CANCELLED)

    async def run(self) -> Ending:
        search = asyncio.create_task(
            run_coordinator(self._protocol, from_agents=self._inbox, to_agent=self._send, on_progress=self._note_best)
        )
        try:
            while not search.done():
                await asyncio.wait([search], timeout=_PROGRESS_SECONDS)
                self._note_best()
                self._sample()
                while self._better:
                    await self._adopt(self._better.popleft())
                self._publish()
        finally:
            search.cancel()
        outcome = search.result()
        self._sample()
        if outcome.status is Status.SOLVED:
            await self._adopt(outcome)
            return Ending(self._result(outcome, Status.SOLVED, outcome.message(self._names)), self._plan)
        with suppress(TimeoutError):
            await asyncio.wait_for(self._all_left.wait(), _PARTING_SECONDS)
        return self._without_plan(outcome)

    def _send(self, index: int, envelope: bytes) -> None:
        self._note_best()
        self.members[index].outbox.put_nowait(agent_pb2.ToAgent(attempt=self.id, envelope=envelope))

    def _note_departure(self) -> None:
        if len(self._departures) + len(self._lost) == len(self.members):
            self._all_left.set()

    def _note_best(self) -> None:
        if (best := self._protocol.best) is not None and best is not self._best:
            self._best = best
            self._better.append(best)

    async def _adopt(self, outcome: Outcome) -> None:
        number = outcome.plan or 0
        if self._job.HasField("plan") and number == self._plan:
            return
        plan = await asyncio.to_thread(plan_of, self._job.mode, self._names, outcome, self._parts.pop(number, {}))
        self._plan = number
        self._job.plan.CopyFrom(plan)
        self._job.progress.best_cost = plan.cost
        self._publish()

    def _sample(self) -> None:
        before = sum(counters.expanded for counters in self._job.progress.agents)
        progress = coordinator_pb2.Progress(seconds=time.monotonic() - self._started, agents=self._protocol.counters)
        if self._job.HasField("plan"):
            progress.best_cost = self._job.plan.cost
        metrics.EXPANSIONS.inc(max(0, sum(counters.expanded for counters in progress.agents) - before))
        self._job.progress.CopyFrom(progress)
        if not self._history or progress.seconds >= self._history[-1].seconds + self._history_step:
            self._history.append(progress)
        if len(self._history) > _MAX_HISTORY:
            del self._history[1::2]
            self._history_step = progress.seconds / len(self._history)

    def _without_plan(self, outcome: Outcome) -> Ending:
        names = [
            f"{name} ({member.label})" if member.in_pool else name
            for name, member in zip(self._names, self.members, strict=True)
        ]
        for index, member in enumerate(self.members):
            if member.version != VERSION:  # it may have balked at the options before it greeted anyone
                refusal = outcome_of(pb.Fault(reason=pb.Fault.OTHER_VERSION, culprit=index, version=member.version))
                return Ending(self._result(outcome, refusal.status, refusal.message(names)))
        # An agent that gives up drops its links, and a peer may report that before the agent has said why.
        gave_up = [(index, departure) for index, departure in self._departures.items() if departure.status]
        if gave_up and (outcome.lost or outcome.culprit == gave_up[0][0]):
            index, departure = gave_up[0]
            return Ending(
                self._result(outcome, _reason_to_give_up(departure), f"agent {names[index]} {departure.reason[:300]}")
            )
        if outcome.lost:
            culprit = self._lost[0] if self._lost else outcome.culprit or 0
            self.members[culprit].suspicion += 1
            how, pause = ("was lost", 0) if self._lost else ("could not be reached by its peers", _LINK_PAUSE_SECONDS)
            return Ending(self._result(outcome, Status.FAILED, f"agent {names[culprit]} {how}"), lost=True, pause=pause)
        if outcome.status is Status.UNSOLVABLE and self._record.doubt:
            self._departures.clear()  # their notes would call goals unreachable that may not be
            return Ending(self._result(outcome, Status.BAD_INPUT, self._record.doubt))
        return Ending(self._result(outcome, outcome.status, outcome.message(names)))

    def _result(self, outcome: Outcome, status: Status, message: str) -> coordinator_pb2.Result:
        result = coordinator_pb2.Result(
            status=status_to_proto(status), optimal=outcome.optimal, share=outcome.share, history=self._history
        )
        result.disclosed.extend(outcome.disclosed)
        notes = [
            departure.note
            for _, departure in sorted(self._departures.items())
            if departure.note and status is not Status.SOLVED
        ]
        if self._job.mode == coordinator_pb2.MODE_SEALED:
            result.sealed_notes.extend(notes)
        elif self._job.mode == coordinator_pb2.MODE_PLAIN:
            message = with_notes(message, [agent_pb2.Note.FromString(note) for note in notes])
        result.message = message
        return result


def _reason_to_give_up(departure: agent_pb2.Departure) -> Status:
    """One agent's word never makes a job solved, or unsolvable."""
    status = status_from_proto(departure.status)
    return status if status in (Status.MEMORY_LIMIT, Status.BAD_INPUT, Status.UNSUPPORTED) else Status.FAILED
