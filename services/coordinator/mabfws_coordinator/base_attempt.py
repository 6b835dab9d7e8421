"""What every kind of attempt at a job does with its agents."""

import asyncio
import hmac
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress

from mabfws._errors import Status
from mabfws._protocol.control.faults import outcome_of
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._service.convert import status_from_proto
from mabfws._service.stream import PIECE_BYTES
from mabfws.v1 import agent_pb2, coordinator_pb2
from mabfws.v1 import peer_pb2 as pb
from mabfws_coordinator.connected_agents import Member
from mabfws_coordinator.endings import Ending
from mabfws_coordinator.record import Record

PROGRESS_SECONDS = 0.2
_DEPARTURE_SECONDS = 2  # for agents to say why they left, when there is no plan
_LINK_PAUSE_SECONDS = 2


class BaseAttempt:
    """Keeps `record.job` up to date, and calls `publish` after each change."""

    def __init__(
        self, record: Record, members: Sequence[Member], names: Sequence[str], publish: Callable[[], None]
    ) -> None:
        self.id = secrets.token_hex(16)
        self.members = members
        self._record, self._job, self._names, self._publish = record, record.job, list(names), publish
        self._index = {member: index for index, member in enumerate(members)}
        self._departures: dict[int, agent_pb2.Departure] = {}
        self._lost: list[int] = []
        self._all_left = asyncio.Event()
        self._unprepared: set[Member] = set()

    async def run(self) -> Ending:
        raise NotImplementedError

    def _stop(self, status: Status, culprit: int | None = None) -> None:
        raise NotImplementedError

    def _take(self, index: int, message: agent_pb2.FromAgent) -> None:
        raise NotImplementedError

    def _result(self, outcome: Outcome, status: Status, message: str) -> coordinator_pb2.Result:
        raise NotImplementedError

    def _assign(self, complete: Callable[[agent_pb2.Assignment], None]) -> None:
        secret = secrets.token_bytes(32)
        assignments = []
        for index in range(len(self.members)):
            assignment = agent_pb2.Assignment(
                job=self._job.id, client=self._record.client, options=self._job.options, index=index
            )
            for other, peer in enumerate(self.members):
                ticket = hmac.digest(secret, str(sorted((index, other))).encode(), "sha256")[:16].hex()
                assignment.roster.add(address=peer.address, identity=str(peer.identity), ticket=ticket)
            complete(assignment)
            assignments.append(assignment)
        if any(assignment.ByteSize() > PIECE_BYTES for assignment in assignments):
            self._unprepared = {member for member in self.members if member.version == VERSION}
        for member, assignment in zip(self.members, assignments, strict=True):
            assignment.awaits_start = member in self._unprepared
            member.attempt = self
            member.outbox.put_nowait(agent_pb2.ToAgent(attempt=self.id, assignment=assignment))

    def _send(self, index: int, envelope: bytes) -> None:
        self.members[index].outbox.put_nowait(agent_pb2.ToAgent(attempt=self.id, envelope=envelope))

    def receive(self, member: Member, message: agent_pb2.FromAgent) -> None:
        index = self._index[member]
        self._take(index, message)
        if message.prepared and member in self._unprepared:
            self._unprepared.remove(member)
            if not self._unprepared:
                self._start_all()
        if message.HasField("departure"):
            self._departures[index] = message.departure
            if message.departure.status:
                self._stop(_reason_to_give_up(message.departure), index)
            self._note_departure()

    def _start_all(self) -> None:
        for member in self.members:
            member.outbox.put_nowait(agent_pb2.ToAgent(attempt=self.id, start=True))

    def lose(self, member: Member) -> None:
        self._lost.append(self._index[member])
        self._stop(Status.FAILED, self._index[member])
        self._note_departure()

    def cancel(self) -> None:
        self._stop(Status.CANCELLED)

    def _note_departure(self) -> None:
        if len({*self._departures, *self._lost}) == len(self.members):
            self._all_left.set()

    async def _without_plan(self, outcome: Outcome) -> Ending:
        if self._unprepared:  # so that they read how the attempt has ended
            self._start_all()
        with suppress(TimeoutError):
            await asyncio.wait_for(self._all_left.wait(), _DEPARTURE_SECONDS)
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
            message = f"agent {names[index]} {departure.reason[:300]}"
            return Ending(self._result(outcome, _reason_to_give_up(departure), message), quitter=self._names[index])
        if outcome.lost:
            culprit = self._lost[0] if self._lost else outcome.culprit or 0
            if all(self.members[index].draining for index in self._lost or [culprit]):
                result = self._result(outcome, Status.FAILED, f"agent {names[culprit]} was shut down")
                return Ending(result, lost=True, is_orderly=True)
            self.members[culprit].broken_attempts += 1
            how, pause = ("was lost", 0) if self._lost else ("could not be reached by its peers", _LINK_PAUSE_SECONDS)
            return Ending(self._result(outcome, Status.FAILED, f"agent {names[culprit]} {how}"), lost=True, pause=pause)
        if outcome.status is Status.UNSOLVABLE and self._record.doubt:
            self._departures.clear()  # their notes would call goals unreachable that may not be
            return Ending(self._result(outcome, Status.BAD_INPUT, self._record.doubt))
        return Ending(self._result(outcome, outcome.status, outcome.message(names)))


def _reason_to_give_up(departure: agent_pb2.Departure) -> Status:
    """One agent's word never makes a job solved, or unsolvable."""
    status = status_from_proto(departure.status)
    return status if status in (Status.MEMORY_LIMIT, Status.BAD_INPUT, Status.UNSUPPORTED) else Status.FAILED
