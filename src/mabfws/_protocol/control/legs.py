"""Which legs the agents of a job of routing run.

A *cycle* anneals from hot to cold, in legs of two seconds, or more among many agents. The first is short. Longer ones
follow while they serve more orders or, under `optimize`, save cost. The last is stretched or cut so that it ends at the
time limit. Agents with factors learn from the timetable after each leg, so their legs are short.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mabfws._options import Options
from mabfws.v1 import peer_pb2 as pb

_FIRST_BEGINS = 0.6  # a short cycle has no time to cool from the top
_FULL_ROUNDS = 400  # of a cycle under `optimize`, and one more for each pooled order
_GROWTH = 1.3
# Rounds times pooled orders, which is about their work: of the first cycle, and of a leg before any has been timed.
_FIRST_CYCLE_WORK, _UNMEASURED_WORK = 200_000, 20_000
_SPARES_FROM, _SPARES_UNTIL = 0.35, 0.7  # of a cycle
_INSISTS_WHILE = 0.7  # so much of a cycle is left; afterwards cost alone decides which orders wait
_LEGS_IN_CYCLE = 8
_FEWEST_ROUNDS = 16  # in a leg, where time allows
_MAX_LEG_SECONDS, _LEG_SECONDS_AN_AGENT = 2.0, 0.08
_SHORT_LEG_ROUNDS = 4
# After the first plan of factors, without `optimize`. The second counts only if routes are coupled.
_FIRST_CYCLE_SECONDS, _SECONDS_AN_ORDER = 0.4, 0.003
_TOO_LATE = 3  # times that: where the first plan takes so long, even one leg would take longer
_MAX_SHORT_CYCLES = 5  # without `optimize`
_MAX_VAIN_CYCLES = 2  # in a row
_MAX_VAIN_CYCLES_IN_LIMIT = 10
_CLOSING_ROUNDS = 1
_RESERVE_ROUNDS = 6  # for the last ruling, the closing leg and handing over
_AGENTS_A_RESERVE_ROUND = 12  # more, as each then writes to every other
_SHARE_ALONE = 0.2  # of the time, under `settle`


class Ruling(NamedTuple):
    """How the plan at the end of a leg compares with the best."""

    serves_more: bool
    serves_less: bool
    is_cheaper: bool  # and serves as much
    serves_all: bool  # of the better of the two: all that some vehicle could serve
    is_coupled: bool = False  # locks or hand-overs tie the routes together


@dataclass(slots=True)
class _Cycle:
    number: int = 0
    rounds: int = 0
    begins: float = 1
    progress: float = 1
    vain: int = 0  # cycles in a row before it
    has_gained: bool = True
    may_spare: bool = False


class Legs:
    def __init__(self, options: Options, agents: int, pooled: int, has_factors: bool = False) -> None:
        self.is_alone = options.settle or not pooled
        self._options, self._agents, self._pooled = options, agents, pooled
        self._has_factors, self._enough = has_factors, math.inf  # the second is a time
        most = _SHORT_LEG_ROUNDS // 2 if has_factors else _FEWEST_ROUNDS
        self._unmeasured_rounds = min(most, _UNMEASURED_WORK // (pooled + 1) + 1)
        self._cycle = _Cycle()
        self._leg, self._leg_began = pb.Leg(), 0.0
        self._round_seconds = 0.0  # as last measured

    @property
    def _will_trade(self) -> bool:
        return self.is_alone and self._pooled > 0

    def next(self, seconds: float, ruling: Ruling) -> pb.Leg | None:
        """After a leg. None once the search is over."""
        if self._leg.rounds:
            self._round_seconds = (seconds - self._leg_began) / (self._leg.rounds + 1)
        self._cycle.has_gained |= ruling.serves_more or (ruling.is_cheaper and self._options.optimize)
        deadline = (self._options.time_limit or math.inf) * (_SHARE_ALONE if self._will_trade else 1)
        if self._has_factors and ruling.serves_all and not self._options.optimize:
            more = _FIRST_CYCLE_SECONDS + _SECONDS_AN_ORDER * self._pooled * ruling.is_coupled
            self._enough = min(self._enough, seconds + more * (seconds < _TOO_LATE * more or bool(self._leg.number)))
            deadline = min(deadline, self._enough)
        reserve = _RESERVE_ROUNDS + self._agents // _AGENTS_A_RESERVE_ROUND
        left = (deadline - seconds) / self._round_seconds - reserve if self._round_seconds else math.inf
        left = 0 if seconds >= self._enough else left
        restores = self._cycle.progress == 1
        if left < 1 or (restores and not self._begin_cycle(ruling.serves_all, left)):
            if not self._will_trade:
                return None
            self.is_alone, self._cycle, self._leg.rounds, self._round_seconds = False, _Cycle(), 0, 0
            return self.next(seconds, ruling)
        cycle = self._cycle
        share = (1 - cycle.progress) / (1 - cycle.begins)
        rounds = max(round(cycle.rounds * share), 1)
        if left < rounds + self._options.optimize * cycle.rounds * _GROWTH / 2:  # no time for another cycle
            rounds = int(left)
        longest = max(_MAX_LEG_SECONDS, _LEG_SECONDS_AN_AGENT * self._agents)
        most = longest / self._round_seconds if self._round_seconds else self._unmeasured_rounds
        count = math.ceil(min(rounds, most, max(rounds / share / _LEGS_IN_CYCLE, _FEWEST_ROUNDS)))
        count = min(count, _SHORT_LEG_ROUNDS) if self._has_factors and ruling.is_coupled else count
        begins, reverts = cycle.progress, self._leg.spares_vehicle and ruling.serves_less
        spares = cycle.may_spare and _SPARES_FROM <= begins < _SPARES_UNTIL and ruling.serves_all
        spares &= count < rounds and not (self._leg.spares_vehicle and (reverts or self.is_alone))
        cycle.may_spare &= spares or not self._leg.spares_vehicle  # again only after a success
        cycle.progress = 1 if count == rounds else begins + (1 - begins) * count / rounds
        leg = pb.Leg(rounds=count, begins=begins, ends=cycle.progress, restores=restores, reverts=reverts)
        leg.spares_vehicle, leg.insists = spares, spares or share > _INSISTS_WHILE
        return self._started(seconds, leg)

    def closing(self, seconds: float) -> pb.Leg:
        """Each agent polishes its routes of the best plan, at its true prices."""
        self.is_alone = True
        return self._started(seconds, pb.Leg(rounds=_CLOSING_ROUNDS, begins=1, ends=1, restores=True, closes=True))

    def pause(self, seconds: float) -> pb.Leg:
        return self._started(seconds, pb.Leg(begins=1, ends=1))

    def _started(self, seconds: float, leg: pb.Leg) -> pb.Leg:
        leg.number, leg.is_alone = self._leg.number + 1, self.is_alone
        self._leg, self._leg_began = leg, seconds
        return leg

    def _begin_cycle(self, serves_all: bool, left: float) -> bool:
        last, optimize = self._cycle, self._options.optimize
        vain = 0 if last.has_gained else last.vain + 1
        if not last.number:
            rounds, begins = self._first_rounds(), _FIRST_BEGINS
        elif vain >= (_MAX_VAIN_CYCLES_IN_LIMIT if optimize and self._options.time_limit else _MAX_VAIN_CYCLES):
            return False
        elif optimize:
            rounds, begins = round((_FULL_ROUNDS + self._pooled) * _GROWTH ** (last.number - 1)), 0
            begins = _FIRST_BEGINS if last.number > 1 and left < rounds / 4 else begins
        elif serves_all or last.number == _MAX_SHORT_CYCLES:
            return False
        else:
            rounds, begins = round(last.rounds * _GROWTH), _FIRST_BEGINS / 2
        self._cycle = _Cycle(last.number + 1, rounds, begins, begins, vain, has_gained=False, may_spare=not begins)
        return True

    def _first_rounds(self) -> int:
        """Every pair should meet a few times. With few orders rounds are quick, and with many more are needed."""
        if self.is_alone:
            return 2 * _FEWEST_ROUNDS
        rounds = 3 * self._agents + min(32, 400 // self._pooled) + self._pooled // 12
        return min(rounds, max(_FIRST_CYCLE_WORK // self._pooled, _FEWEST_ROUNDS))
