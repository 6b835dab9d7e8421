"""Hands out an agent's steps when their waits are over, and tells its peers.

A step that changes something public is first *cleared* by every peer. A peer holds that back while one of its own
earlier steps reads what the step changes, or while it knows of a change in the world. It stores that it has cleared the
step, so if the step's agent is lost, the others know which facts are in doubt.
"""

from itertools import islice, takewhile

from mabfws._execution.state import ExecutionState
from mabfws._options import SHARES
from mabfws._privacy.policy import Consent
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import execution_pb2 as pb


class Dispatcher:
    """For as long as one revision's plan is followed."""

    def __init__(self, state: ExecutionState, mailbox: Mailbox, consent: Consent) -> None:
        self._state, self._mailbox = state, mailbox
        self._share = min(state.share, consent.share, key=SHARES.index)  # its owner may since have allowed less
        self._awaited: dict[int, set[int]] = {}  # by own step: the peers that have yet to clear it
        self._asked: list[tuple[int, int]] = []  # peers, with their steps

    def take(self, sender: int, notice: pb.Notice) -> None:
        if notice.HasField("is_due"):
            require(notice.is_due in self._state.pending, "a step that is not in the plan")
            self._asked.append((sender, notice.is_due))
        else:
            require(notice.HasField("is_clear") and notice.is_clear in self._awaited, "an answer that nobody asked for")
            self._awaited[notice.is_clear].discard(sender)

    def work(self) -> bool:
        """Return whether it has noted anything that must be saved."""
        state, before = self._state, self._state.changes
        if state.is_halted:
            return False
        asked, self._asked = self._asked, []
        for peer, position in asked:
            if self._is_in_the_way(position):
                self._asked.append((peer, position))
            else:
                state.note(pb.Entry(cleared=position))
                self._mailbox.send(peer, notice=pb.Notice(revision=state.revision, is_clear=position))
        for position in self._due() if state.is_attended and not state.leaves else ():
            if position not in self._awaited:
                self._awaited[position] = set(self._mailbox.peers if state.pending[position].effect.writes else ())
                for peer in sorted(self._awaited[position]):
                    self._mailbox.send(peer, notice=pb.Notice(revision=state.revision, is_due=position))
            if not self._awaited[position] and state.admits():
                del self._awaited[position]
                state.note(pb.Entry(handed_out=position))
        return state.changes > before

    def _is_in_the_way(self, position: int) -> bool:
        writes = self._state.pending[position].effect.writes
        earlier = takewhile(lambda own: own[0] < position, self._state.trials.items())
        return not all(self._share != "states" and trial.reads.isdisjoint(writes) for _, trial in earlier)

    def _due(self) -> list[int]:
        """At `states` agents act in turn, as anything else would show who waits for whom."""
        state = self._state
        if self._share == "states":
            due = [position for position in islice(state.pending, 1) if position in state.waits]
        else:
            own = islice(state.waits.items(), 1 if self._share == "reachability" else None)
            due = [position for position, waits in own if state.pending.keys().isdisjoint(waits)]
        return [position for position in due if position not in state.under_way]
