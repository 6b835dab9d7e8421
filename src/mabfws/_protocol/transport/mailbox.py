"""A participant's mail: checked and numbered on the way out, and put back in order on the way in."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from google.protobuf.message import DecodeError

from mabfws._errors import MalformedError
from mabfws._privacy.policy import COORDINATOR, Policy
from mabfws.v1 import peer_pb2 as pb

VERSION = 5  # of the protocol; participants with different ones cannot work together

Witness = Callable[[int, pb.Envelope, Any], None]
"""Sees each envelope before it leaves: its recipient, itself, and what lies under its mask, if it has one."""


class OtherVersionError(Exception):
    def __init__(self, version: int) -> None:
        self.version = version


class Mailbox:
    def __init__(self, me: int, agents: int, policy: Policy | None = None, envelope: Any = pb.Envelope) -> None:
        """An agent has a policy. The coordinator holds nothing private, and has none.

        Another kind of `envelope` must have the same sequence number, version and choice of bodies.
        """
        assert policy or me == COORDINATOR
        self.me = me
        self.agents = agents
        self.peers = [agent for agent in range(agents) if agent != me]
        self.outbox: list[tuple[int, bytes]] = []
        self.bytes_to = [0] * agents
        self.sender = me  # of the envelope in hand, who is to blame if it is malformed
        self.witness: Witness | None = None
        self._policy, self._envelope = policy, envelope
        self._sent = [0] * (agents + 1)  # lists by participant end with the coordinator
        self._due = [0] * (agents + 1)
        self._arrived: deque[tuple[int, bytes]] = deque()
        self._waiting: dict[int, dict[int, pb.Envelope]] = {}  # by sender and sequence number
        self._interrupted = False  # by an exception, so that some of those may be due

    def send(self, to: int, under_mask: Any = None, **body: Any) -> None:
        """The only way out. `under_mask` is for the witness."""
        envelope = self._envelope(sequence=self._sent[to], version=0 if self._sent[to] else VERSION, **body)
        if self._policy:
            self._policy.check(envelope, to)
        if self.witness and to != self.me:
            self.witness(to, envelope, under_mask)
        data = envelope.SerializeToString(deterministic=True)  # or a map's order would follow how it was filled
        self._sent[to] += 1
        if to == self.me:
            self._arrived.append((to, data))
            return
        self.outbox.append((to, data))
        if to != COORDINATOR:
            self.bytes_to[to] += len(data)

    def take_outbox(self) -> list[tuple[int, bytes]]:
        """For the transport: each envelope's recipient and bytes."""
        taken, self.outbox = self.outbox, []
        return taken

    def withdraw_unsent(self) -> None:
        """Take back what the transport has not taken."""
        for to, _ in self.outbox:
            self._sent[to] -= 1
        self.outbox.clear()

    def send_to_all(self, **body: Any) -> None:
        for agent in range(self.agents):
            self.send(agent, **body)

    def arrive(self, sender: int, data: bytes) -> None:
        """Safe to call while another thread is in `deliver`."""
        self._arrived.append((sender, data))

    @property
    def has_mail(self) -> bool:
        return bool(self._arrived) or self._interrupted

    def deliver(self, handle: Callable[[int, str, Any], bool]) -> None:
        """Call `handle` with each sender, kind and body in order. One that it is not ready for holds up its link."""
        moved = self._interrupted = True
        while moved:
            moved = False
            while self._arrived:
                self._file(*self._arrived.popleft())
            for sender, waiting in list(self._waiting.items()):
                while (envelope := waiting.get(self._due[sender])) is not None:
                    self.sender = sender
                    kind = envelope.WhichOneof("body")
                    if not handle(sender, kind or "", getattr(envelope, kind) if kind else None):
                        break
                    del waiting[self._due[sender]]
                    self._due[sender] += 1
                    moved = True
                if not waiting:
                    del self._waiting[sender]
        self._interrupted = False

    def _file(self, sender: int, data: bytes) -> None:
        self.sender = sender
        try:
            envelope = self._envelope.FromString(data)
        except DecodeError as error:
            raise MalformedError("a message that cannot be read") from error
        waiting = self._waiting.setdefault(sender, {})
        if envelope.sequence < self._due[sender] or envelope.sequence in waiting:
            raise MalformedError("a message sent twice")
        waiting[envelope.sequence] = envelope
        if not envelope.sequence and envelope.version != VERSION:  # it stays filed, as a `Stop` may be behind it
            raise OtherVersionError(envelope.version or 1)


def require(condition: object, what: str) -> None:
    """Check something that holds of every message from an honest participant."""
    if not condition:
        raise MalformedError(what)


@contextmanager
def sent_by(sender: int) -> Iterator[None]:
    """For checking a message that was put aside."""
    try:
        yield
    except MalformedError as error:
        error.culprit = sender
        raise
