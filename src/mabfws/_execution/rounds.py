"""The coordinator's cues to the agents, each with the replies that it awaits."""

from typing import Any

from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import execution_pb2 as pb


class Round:
    def __init__(self, mailbox: Mailbox) -> None:
        self.agents = mailbox.agents
        self.awaited = ""  # the kind of reply
        self._mailbox, self._asked = mailbox, range(0)
        self._replies: dict[int, Any] = {}

    def begin(self, awaited: str, cue: pb.Cue, only: int | None = None) -> None:
        self.awaited, self._replies = awaited, {}
        self._asked = range(self.agents) if only is None else range(only, only + 1)
        for active_index in self._asked:
            self._mailbox.send(active_index, cue=cue)

    def take(self, sender: int, kind: str, reply: Any) -> list[Any]:
        """All the replies, once this is the last."""
        is_awaited = kind == self.awaited and sender in self._asked and sender not in self._replies
        require(is_awaited, "a reply that nobody asked for")
        self._replies[sender] = reply
        if len(self._replies) < len(self._asked):
            return []
        self.awaited = ""
        return [self._replies[active_index] for active_index in self._asked]
