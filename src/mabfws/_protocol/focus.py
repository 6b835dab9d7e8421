"""Which lanes the agents work on during the next wave.

A lane with the joint dead-end check mostly waits for answers, and gets them slowly from agents that are busy with other
lanes. So each such lane has waves of its own, and the other lanes share the rest. Waves go to these *groups* in
proportion to their promise: more to one that has just got nearer to the goal, fewer to one whose checks find nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mabfws.v1 import peer_pb2 as pb

_RECENT = 5  # waves of its own, for which progress counts in a lane's favour
_PROGRESS_BONUS = 10
_CHECK_SHARE = {True: 0.35, False: 0.03}  # by whether the lane's checks have found a dead end


@dataclass(slots=True)
class _Lane:
    started: bool = False
    fewest_goals: float = math.inf
    stalls: int = 0


class Focus:
    def __init__(self) -> None:
        self.lanes = [0]  # in focus
        self._known: dict[int, _Lane] = {}
        self._clocks: dict[int, float] = {}  # by group: its waves over its share

    def stalls(self, number: int) -> int:
        return self._known[number].stalls

    def restart(self, number: int) -> None:
        self._known[number] = _Lane(started=True)

    def update(self, reports: Sequence[Sequence[pb.Report.Lane]]) -> None:
        """Take each lane's reports from every agent."""
        groups: dict[int, list[int]] = {}  # by their first lane
        shares: dict[int, float] = {}
        for number, states in enumerate(reports):
            lane = self._known.setdefault(number, _Lane())
            fewest = min((state.goals_left for state in states if state.HasField("goals_left")), default=math.inf)
            lane.stalls = 0 if fewest < lane.fewest_goals else lane.stalls + (number in self.lanes)
            lane.fewest_goals = min(fewest, lane.fewest_goals)
            lane.started |= not number or self._known[0].stalls >= states[0].after_stalls
            if lane.started:
                group = number if states[0].checks else 0
                share = _CHECK_SHARE[any(state.dead_ends for state in states)] if group else 1
                share *= _PROGRESS_BONUS if lane.stalls < _RECENT and not states[0].restarts else 1
                groups.setdefault(group, []).append(number)
                shares[group] = max(share, shares.get(group, 0))
        now = min(self._clocks.values(), default=0)
        chosen = min(groups, key=lambda group: self._clocks.setdefault(group, now))
        self._clocks[chosen] += 1 / shares[chosen]
        self.lanes = groups[chosen]
