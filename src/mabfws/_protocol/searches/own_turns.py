"""One agent's steps in a subgoal search, from which all can put its plan together at once.

Tracing a plan back takes a message for each turn, one after another. So whoever takes steps gives the state a random
*mark*, which travels with it and tells no more than that the state has changed. Once there is a plan, each agent tells
the leader how many steps it took from which mark to which.
"""

import os
from collections.abc import Mapping, Sequence

from mabfws._grounding.steps import CostAndDuration
from mabfws._protocol.transport.mailbox import require, sent_by
from mabfws.v1 import peer_pb2 as pb

MAX_STEPS = 1 << 24

TakenStep = tuple[int, int, int, CostAndDuration]
"""As in `StateRegistry.trace`."""


class OwnTurns:
    """Those since the search last began from the initial state, whose mark is 0."""

    def __init__(self) -> None:
        self.mark = 0  # of the state that it holds
        self.starts: list[int] = []  # by turn: the mark before it
        self.ends: list[int] = []
        self.steps: list[list[TakenStep]] = []

    def add(self, steps: Sequence[TakenStep]) -> None:
        if self.ends[-1:] != [self.mark]:
            self.starts.append(self.mark)
            self.ends.append(0)
            self.steps.append([])
        self.mark = self.ends[-1] = int.from_bytes(os.urandom(8)) or 1
        self.steps[-1] += steps

    @property
    def follows_others(self) -> bool:
        return any(self.starts)


def actors_in(told: Mapping[int, pb.Turns]) -> list[int]:
    """Who acts at each position, given every agent's turns."""
    turns = {}
    for agent, own in told.items():
        with sent_by(agent):
            require(len(own.starts) == len(own.ends) == len(own.lengths), "a turn without an end")
            require(sum(own.lengths) < MAX_STEPS, "too many steps")
            for start, end, length in zip(own.starts, own.ends, own.lengths, strict=True):
                require(start not in turns, "two turns from one state")
                turns[start] = agent, end, length
    actors, mark = [], 0
    while mark in turns:
        agent, mark, length = turns.pop(mark)
        actors += [agent] * length
    require(not turns, "turns that do not follow each other")
    return actors
