"""Whose turn it is at a lock, or at any other fact, in a rolling plan.

A step is announced when its vehicle is there, under a position above all that its agent knows of. It begins once all
peers have cleared it, and every step that it conflicts with has ended or comes later. As each link keeps its order, a
peer's clearance follows that peer's earlier announcements. This is Lamport's mutual exclusion.
"""

from collections.abc import Set

from mabfws._execution.belief import effect_to_proto
from mabfws._execution.plan_monitor import Trial
from mabfws._execution.state import ExecutionState
from mabfws._plans.interpreter import Key
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import execution_pb2 as pb


class Turns:
    def __init__(self, state: ExecutionState, mailbox: Mailbox) -> None:
        self.notices = 0  # that it has sent
        self._state, self._mailbox = state, mailbox
        self._awaited: dict[int, set[int]] = {}  # by own step: the peers that have yet to clear it
        self._asked: list[tuple[int, int]] = []  # peers, with their steps

    def tell(self, notice: pb.Notice, to: int | None = None) -> None:
        for peer in self._mailbox.peers if to is None else [to]:
            self._mailbox.send(peer, notice=notice)
            self.notices += 1

    def announce(self, said: pb.Entry.Announced, trial: Trial) -> int:
        """Return its position."""
        state, mailbox = self._state, self._mailbox
        said.position = position = state.next_position + (mailbox.me - state.next_position) % mailbox.agents
        said.actor, said.since = state.me, state.now
        said.effect.CopyFrom(effect_to_proto(trial.effect))
        state.note(pb.Entry(announced=said))
        if trial.effect.writes:
            self._awaited[position] = set(mailbox.peers)
            self.tell(pb.Notice(is_due=position, effect=said.effect, now=state.now))
        return position

    def on_due(self, sender: int, actor: int, notice: pb.Notice) -> None:
        state, position = self._state, notice.is_due
        require(position % self._mailbox.agents == sender and position not in state.pending, "another's position")
        said = pb.Entry.Announced(position=position, actor=actor, effect=notice.effect)
        state.note(pb.Entry(announced=said))
        self._asked.append((sender, position))

    def on_clear(self, sender: int, position: int) -> None:
        """The step may have been dropped meanwhile."""
        self._awaited.get(position, set()).discard(sender)

    def clear(self) -> None:
        state, asked, self._asked = self._state, self._asked, []
        self._awaited = {position: peers for position, peers in self._awaited.items() if position in state.pending}
        for peer, position in (each for each in asked if each[1] in state.pending):
            writes = state.pending[position].effect.writes
            own = (trial for at, trial in state.trials.items() if at < position or at in state.under_way)
            if all(trial.reads.isdisjoint(writes) for trial in own):
                state.note(pb.Entry(cleared=position))
                self.tell(pb.Notice(is_clear=position), peer)
            else:
                self._asked.append((peer, position))

    def is_turn_of(self, position: int) -> bool:
        state, own = self._state, self._state.trials[position]
        if self._awaited.get(position):
            return False
        for other, item in state.pending.items():
            if other < position or other in state.under_way:
                trial = state.trials.get(other)
                if _conflict(own, trial) if trial else not item.effect.writes.isdisjoint(keys_of(own)):
                    return False
        return True


def keys_of(trial: Trial) -> Set[Key]:
    return trial.reads | trial.writes | trial.effect.writes


def _conflict(one: Trial, other: Trial) -> bool:
    """Private numbers that both only add to are no conflict."""
    if not (shared := keys_of(one) & keys_of(other) - (_only_read(one) & _only_read(other))):
        return False
    return not shared <= _only_summed(one) & _only_summed(other)


def _only_read(trial: Trial) -> Set[Key]:
    return trial.reads - trial.writes - trial.effect.writes


def _only_summed(trial: Trial) -> Set[Key]:
    assigned = {key for event in trial.events for key in event.assigns}
    return {key for event in trial.events for key in event.increments} - assigned - trial.reads
