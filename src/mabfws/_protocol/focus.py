"""Which lanes the agents work on during the next wave.

A lane with the joint check mostly waits for answers, and gets them slowly from agents that are busy with other lanes.
So each such lane has waves of its own, and the other lanes share the rest. Of these *groups*, the next wave goes to the
one that has had the fewest, for its share, since it last got nearer to the goal.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mabfws.v1 import peer_pb2 as pb

_FRUITLESS = 0.2  # what is left of a lane's share while its checks have dropped no state
_AGEING = 0.15  # what every wave counts for, so that slow and steady progress does not starve the other groups


@dataclass(slots=True)
class _Progress:
    fewest_goals: float = math.inf
    waves: int = 0  # in focus
    stalls: int = 0  # those since it last got nearer

    def note(self, fewest_goals: float, in_focus: bool) -> None:
        self.stalls = 0 if fewest_goals < self.fewest_goals else self.stalls + in_focus
        self.waves += in_focus
        self.fewest_goals = min(fewest_goals, self.fewest_goals)


class Focus:
    def __init__(self, is_large_team: bool) -> None:
        self.novel_only = self._is_large_team = is_large_team
        self._novelty = [0, 0]
        self.lanes = [0]  # in focus
        self._started = {0: _Progress()}  # by lane
        self._groups: dict[int, _Progress] = {}  # by their first lane

    def stalls(self, number: int) -> int:
        return self._started[number].stalls if number in self._started else 0

    def restart(self, number: int) -> None:
        self._started[number] = _Progress()

    def update(self, reports: Sequence[Sequence[pb.Report.Lane]], novelty: list[int]) -> bool:
        """Take each lane's reports from every agent, and all expansions by novelty. Return whether the focus moved."""
        before = self.lanes, self.novel_only
        self.novel_only = self._is_large_team and sum(novelty[:2]) > sum(self._novelty[:2])
        if not (self.novel_only and self.lanes == [0] and novelty[:1] > self._novelty[:1]):  # that is no stall
            self._choose(reports)
        self._novelty = novelty
        return before != (self.lanes, self.novel_only)

    def _choose(self, reports: Sequence[Sequence[pb.Report.Lane]]) -> None:
        groups: dict[int, list[int]] = {}
        for number, states in enumerate(reports):
            if number in self._started or self.stalls(0) >= states[0].after_stalls:
                left = min((state.goals_left for state in states if state.HasField("goals_left")), default=math.inf)
                self._started.setdefault(number, _Progress()).note(left, number in self.lanes)
                groups.setdefault(number if states[0].checks else 0, []).append(number)
        for group, lanes in groups.items():
            left = min(self._started[lane].fewest_goals for lane in lanes)
            self._groups.setdefault(group, _Progress()).note(left, group in self.lanes)

        def turn(group: int) -> float:
            states, progress = reports[group], self._groups[group]
            share = states[0].share * (1 if any(state.dead_ends for state in states) else _FRUITLESS) if group else 1
            return progress.stalls / share + progress.waves * _AGEING

        self.lanes = groups[min(groups, key=turn)]
