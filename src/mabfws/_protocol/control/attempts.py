"""The coordinator's part in the timeline search: when an attempt has had its time, and when the search is over.

An attempt *stalls* in a wave in which no agent gets nearer to a plan, or to a better one.
"""

import math
from collections.abc import Sequence
from enum import Enum

from mabfws._options import Options
from mabfws._protocol.control.termination import Termination
from mabfws.v1 import peer_pb2 as pb

ALL_SPLITS = 2  # as `Restart.splits`
NO_PLAN_TO_SETTLE_FOR = (1 << 32) - 1  # as `Report.nearest`

_CYCLE = 8  # attempts, of which the first goes on with search 0
_LASTING_PATIENCE = 4  # times that of the other attempts
_VAIN_ATTEMPTS = _CYCLE + 2  # in a row, after which a plan will do for a job that does not optimize
# Where another search has run dry, this one may never. So it ends after so many seconds without getting nearer: with
# all actions split, which seldom helps; and otherwise, unless the job has a time limit.
_SECONDS_WITH_ALL_SPLITS = 2
_SECONDS_WITH_LIKELY_SPLITS = 10


class Next(Enum):
    WAIT = "wait"
    PROBE = "probe at once"
    TRACE = "trace the finder's plan"
    ATTEMPT = "begin the next attempt"
    END = "search 0 has run dry, or more time is unlikely to help"


def search_of(attempt: int) -> int:
    return int(attempt % _CYCLE > 0)


class Attempts:
    def __init__(self, agents: int, options: Options, restart: pb.Restart) -> None:
        self.finder = 0
        self.has_proof = False  # that no plan is better than the best
        self._has_restarted = bool(restart.splits)
        self._begun = 0  # after the first
        self._agents, self._options = agents, options
        self._patience_in_all = _SECONDS_WITH_ALL_SPLITS if restart.splits == ALL_SPLITS else math.inf
        if 0 < restart.splits < ALL_SPLITS and (not options.time_limit or options.best_effort):
            self._patience_in_all = _SECONDS_WITH_LIKELY_SPLITS
        self._termination = Termination()
        self._gains = self._stalls = self._vain_attempts = 0
        self._has_plan = False
        self._fewest_goals: int | None = None
        self._far_waves = 0  # since any attempt had fewer goals left than all before

    @property
    def interval(self) -> float:
        return 0.005 * (1 + self._agents)

    def take_plan(self) -> None:
        self._has_plan, self._vain_attempts, self._stalls = True, 0, 0
        self._termination = Termination()

    def update(self, wave: Sequence[pb.Report]) -> Next:
        if self._has_restarted and not any(report.has_splits for report in wave):
            return Next.END
        return self._after([report.lanes[0] for report in wave])

    def _after(self, reports: Sequence[pb.Report.Lane]) -> Next:
        gains, left = sum(r.gains for r in reports), [r.goals_left for r in reports if r.HasField("goals_left")]
        self._stalls, self._gains = 0 if gains != self._gains or not left else self._stalls + 1, gains
        if left and (self._fewest_goals is None or min(left) < self._fewest_goals):
            self._fewest_goals, self._far_waves = min(left), 0
        self._far_waves += 1
        finders = [agent for agent, report in enumerate(reports) if report.has_plan]
        is_quiet = all(r.idle or r.has_plan for r in reports) and not sum(r.sent - r.received for r in reports)
        if finders:
            self.finder = finders[self._far_waves % len(finders)]
            return Next.TRACE if self._stalls or self._far_waves % 10 == 0 else Next.WAIT
        if not self._has_plan and self._far_waves * self.interval > self._patience_in_all:
            return Next.END
        if is_quiet and not reports[0].restarts:
            is_dry = bool(self._termination.ended([reports]))
            self.has_proof = is_dry and all(report.complete for report in reports)
            return Next.END if is_dry else Next.PROBE
        if not is_quiet and self._stalls < self._patience(reports[0]):
            return Next.WAIT
        will_do = self._vain_attempts >= _VAIN_ATTEMPTS or (
            reports[0].mends and not self._begun
        )  # a repair stays close
        if self._has_plan and not self._options.improves and will_do:
            return Next.END
        self._begun, self._vain_attempts = self._begun + 1, self._vain_attempts + 1
        self._termination, self._gains, self._stalls = Termination(), -1, 0
        return Next.ATTEMPT

    def _patience(self, report: pb.Report.Lane) -> float:
        """It grows while attempts are in vain, and is now and then far larger."""
        growth = 1 + self._vain_attempts / (100 if self._has_plan else 16)
        if not report.restarts or (report.mends and not self._begun):
            return _LASTING_PATIENCE * growth * (1 if self._has_plan else 3)
        return growth * (4 if self._begun % 7 == 0 else 1)
