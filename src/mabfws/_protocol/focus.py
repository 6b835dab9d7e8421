"""Which lanes the agents work on during the next wave.

A lane with the joint check mostly waits for answers, and gets them slowly from agents that are busy with other lanes.
So each such lane has waves of its own, and the other lanes share the rest. Waves go to these *groups* in proportion to
their promise: more to one that has just got nearer to the goal, fewer to one whose checks find nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mabfws.v1 import peer_pb2 as pb

_RECENT = 2  # waves of its own, for which progress counts in a group's favour
_PROGRESS_BONUS = 6
_CHECK_SHARE = {True: 1.0, False: 0.2}  # by whether the lane's checks have dropped a state


@dataclass(slots=True)
class _Progress:
    fewest_goals: float = math.inf
    stalls: int = 0  # waves in focus since it last got nearer

    def note(self, fewest_goals: float, in_focus: bool) -> None:
        self.stalls = 0 if fewest_goals < self.fewest_goals else self.stalls + in_focus
        self.fewest_goals = min(fewest_goals, self.fewest_goals)


class Focus:
    def __init__(self) -> None:
        self.lanes = [0]  # in focus
        self._started = {0: _Progress()}  # by lane
        self._groups: dict[int, _Progress] = {}  # by their first lane
        self._clocks = {0: 0.0}  # by group: its waves over its share

    def stalls(self, number: int) -> int:
        return self._started[number].stalls if number in self._started else 0

    def restart(self, number: int) -> None:
        self._started[number] = _Progress()

    def update(self, reports: Sequence[Sequence[pb.Report.Lane]]) -> None:
        """Take each lane's reports from every agent."""
        groups: dict[int, list[int]] = {}
        for number, states in enumerate(reports):
            if number in self._started or self.stalls(0) >= states[0].after_stalls:
                left = min((state.goals_left for state in states if state.HasField("goals_left")), default=math.inf)
                self._started.setdefault(number, _Progress()).note(left, number in self.lanes)
                groups.setdefault(number if states[0].checks else 0, []).append(number)
        for group, lanes in groups.items():
            left = min(self._started[lane].fewest_goals for lane in lanes)
            self._groups.setdefault(group, _Progress()).note(left, group in self.lanes)
        last = self.lanes[0]
        share = _CHECK_SHARE[any(state.dead_ends for state in reports[last])] if last else 1
        self._clocks[last] += 1 / share / (_PROGRESS_BONUS if self._groups[last].stalls < _RECENT else 1)
        now = min(self._clocks.values())
        self.lanes = groups[min(reversed(groups), key=lambda group: self._clocks.setdefault(group, now))]
