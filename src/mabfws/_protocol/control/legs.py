"""Which legs the agents of fleet models run.

A *cycle* anneals from hot to cold, in legs of a few seconds at most. The first is short, and longer ones follow while they
serve more orders or, under `optimize`, save cost. The last is stretched or cut so that it ends at the time limit.
"""

import math
import os

from mabfws._options import Options
from mabfws.v1 import trading_pb2 as pb

E = lambda k, v: float(os.environ.get(k, v))
_FIRST_ROUNDS = 16
_FULL_ROUNDS = int(E("FR", 400))  # of a cycle under `optimize`, and one more for each pooled order
_GROWTH = 1.3
_FIRST_BEGINS, _LATER_BEGINS = 0.5, E("LB", 0)
_LEGS_IN_CYCLE = int(E("LC", 8))
_MAX_LEG_SECONDS = 2.0
_MAX_VAIN_CYCLES = 3
_MAX_VAIN_CYCLES_IN_LIMIT = 10
_CLOSING_ROUNDS = 2
_RESERVE_ROUNDS = 6  # for the last ruling, the closing leg and handing over
_SHARE_ALONE = 0.2  # of the time, under `settle`


class Legs:
    def __init__(self, options: Options, pooled: int) -> None:
        self._options, self._pooled = options, pooled
        self.is_alone = options.settle or not pooled
        self._begin_phase()
        self._number = 0
        self._leg, self._leg_began = pb.Leg(), 0.0

    def _begin_phase(self) -> None:
        """Of planning alone, or of trading."""
        self._cycles = self._vain_cycles = 0
        self._rounds, self._begins, self._progress = 0, 1.0, 1.0  # of the cycle
        self._round_seconds = 0.0
        self._has_gained = False

    @property
    def _deadline(self) -> float:
        will_trade = self.is_alone and self._pooled
        return (self._options.time_limit or math.inf) * (_SHARE_ALONE if will_trade else 1)

    def next(self, seconds: float, is_cheaper: bool, serves_more: bool, serves_all: bool) -> pb.Leg | None:
        """After a leg, with how its plan compares with the best. None once the search is over."""
        if self._leg.rounds:
            self._round_seconds = (seconds - self._leg_began) / (self._leg.rounds + 1)
        self._has_gained |= serves_more or (is_cheaper and self._options.optimize)
        left = (self._deadline - seconds) / self._round_seconds - _RESERVE_ROUNDS if self._round_seconds else math.inf
        restores = self._progress == 1
        if (left < 1 or (restores and not self._begin_cycle(serves_all))) and self._cycles:
            if not (self.is_alone and self._pooled):
                return None
            self.is_alone, restores, left = False, True, math.inf
            self._begin_phase()
            self._begin_cycle(serves_all)
        share = self._share_left()
        rounds = self._rounds * share
        if left < rounds + self._options.optimize * self._rounds * _GROWTH / 2:  # there is no time for another cycle
            rounds = left
        most = _MAX_LEG_SECONDS / self._round_seconds if self._round_seconds else _FIRST_ROUNDS
        count = math.ceil(min(rounds, most, max(rounds / share / _LEGS_IN_CYCLE, _FIRST_ROUNDS)))
        begins = self._progress
        self._progress = 1 if count >= rounds else begins + (1 - begins) * count / rounds
        return self._started(seconds, rounds=count, begins=begins, ends=self._progress, restores=restores)

    def pause(self, seconds: float) -> pb.Leg:
        """No rounds."""
        self.is_alone = True
        return self._started(seconds, begins=1, ends=1)

    def closing(self, seconds: float) -> pb.Leg:
        """Each agent polishes its routes of the best plan, at its true prices."""
        self.is_alone = True
        return self._started(seconds, rounds=_CLOSING_ROUNDS, begins=1, ends=1, restores=True, closes=True)

    def _started(self, seconds: float, **fields: float) -> pb.Leg:
        self._number += 1
        self._leg, self._leg_began = pb.Leg(number=self._number, is_alone=self.is_alone, **fields), seconds  # type: ignore[arg-type]
        return self._leg

    def _share_left(self) -> float:
        return (1 - self._progress) / (1 - self._begins)

    def _begin_cycle(self, serves_all: bool) -> bool:
        self._vain_cycles, self._has_gained = 0 if self._has_gained else self._vain_cycles + 1, False
        is_limited = self._options.optimize and self._options.time_limit
        if not self._cycles:
            self._rounds, self._begins, self._vain_cycles = _FIRST_ROUNDS + self._pooled // 10, _FIRST_BEGINS, 0
        elif self._vain_cycles >= (_MAX_VAIN_CYCLES_IN_LIMIT if is_limited else _MAX_VAIN_CYCLES):
            return False
        elif self._options.optimize:
            self._rounds = round((_FULL_ROUNDS + self._pooled) * _GROWTH ** (self._cycles - 1))
            self._begins = _LATER_BEGINS if self._cycles > 1 else 0
        elif serves_all:
            return False
        else:
            self._rounds, self._begins = min(2 * self._rounds, _FULL_ROUNDS + self._pooled), 0
        self._cycles, self._progress = self._cycles + 1, self._begins
        return True
