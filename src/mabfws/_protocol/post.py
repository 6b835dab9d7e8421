"""A party's mail: numbered on the way out, and put back in order on the way in."""

from collections import deque
from collections.abc import Callable
from typing import Any

from google.protobuf.message import DecodeError

from mabfws._search.kernel import MalformedError
from mabfws.v1 import peer_pb2 as pb

COORDINATOR = -1  # in place of an agent's index
LEAD = 0  # the agent at which start-up and scheduling meet


class Post:
    def __init__(self, me: int, agents: int) -> None:
        self.me = me
        self.agents = agents
        self.peers = [agent for agent in range(agents) if agent != me]
        self.outbox: list[tuple[int, bytes]] = []  # the transport takes these
        self.bytes_to = [0] * agents
        self.sender = me  # of the envelope in hand, who is to blame if it is malformed
        self._sent = [0] * (agents + 1)  # lists by party end with the coordinator
        self._due = [0] * (agents + 1)
        self._arrived: deque[tuple[int, bytes]] = deque()
        self._waiting: dict[int, dict[int, pb.Envelope]] = {}  # by sender and sequence number
        self._interrupted = False  # by an exception, so that some of those may be due

    def send(self, to: int, **body: Any) -> None:
        data = pb.Envelope(sequence=self._sent[to], **body).SerializeToString()
        self._sent[to] += 1
        if to == self.me:
            self._arrived.append((to, data))
            return
        self.outbox.append((to, data))
        if to != COORDINATOR:
            self.bytes_to[to] += len(data)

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
                    if not kind:
                        raise MalformedError("an empty message")
                    if not handle(sender, kind, getattr(envelope, kind)):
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
            envelope = pb.Envelope.FromString(data)
        except DecodeError as error:
            raise MalformedError("a message that cannot be read") from error
        waiting = self._waiting.setdefault(sender, {})
        if envelope.sequence < self._due[sender] or envelope.sequence in waiting:
            raise MalformedError("a message sent twice")
        waiting[envelope.sequence] = envelope


def require(condition: object, what: str) -> None:
    """Check something that holds of every message from an honest party."""
    if not condition:
        raise MalformedError(what)
