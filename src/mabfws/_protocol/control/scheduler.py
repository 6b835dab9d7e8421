"""Who runs next, and what a stall is. It runs beside the coordinator, on each wave's reports; agents only obey.

A lane *stalls* in a wave in which it is in focus and gets no nearer to the goal. All else follows from stalls:

- **Opening.** A lane that `opens` runs alone at first, until it is given up. If it only stalls for long, the others
  join it, unless it `mends` an old plan.
- **Starting.** A lane starts when the first has stalled often enough, and is not *starved* of open states: then it
  is soon done, or needs what was withheld. While the first is alone and still finds states
  of novelty 1 that are as near as any, that is no stall: work is passing from agent to agent.
- **Focus.** A lane that `is_solo` has waves of its own, and the other lanes share the rest. Of these *groups*, the next
  wave goes to the one that has stalled least, for its share. One that drafts plans gets fewer, the more goals it has
  left than the first lane.
- **Resting.** While some agent finds novel states in a lane, the team may expand only so many others there. Few agents
  have useful work at a time, and the rest would drown it.
- **Releasing.** Each stall releases more withheld states. A long one ends the filter, later in a starved lane,
  whose waves are short. There it also ends directed sending, and the rest is released faster.
- **Restarting.** The restarting lane is given up after a number of stalls that grows each time.
- **Improving.** After a plan, the lane that `improves` runs alone until it is given up. Then the first lane goes on for
  a proof, beside the restarting one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mabfws.v1 import peer_pb2 as pb

Wave = Sequence[Sequence[pb.Report.Lane]]
"""For each lane, every agent's report."""

_FRUITLESS = 0.2  # what is left of a lane's share while its checks have dropped no state
_AGEING = 0.15  # what every wave counts for, so that slow and steady progress does not starve the other groups
_STALE_A_WAVE = 4000  # expansions, all agents together
_STALLS_TO_JOIN = 25
_FEW_OPEN = 100  # states an agent
_STALLS_TO_LIFT = 3  # a released state takes a whole wave for each hand-over
# The restarting lane gets this long to find a better plan, or before the first to get nearer, and longer each time.
_WAVES_TO_IMPROVE = 12
_WAVES_TO_PROGRESS = 3
_PATIENCE_GROWTH = 1.12

# Work in one turn of a lane. A gRPC message to each peer follows, and costs about the shortest turn.
_SHORTEST_TURN = 50_000  # for each agent
_GROWTH = 8  # a turn grows by this fraction of the plateau so far
_LONGEST_STEP = 5_000_000  # all turns together


def turn_length(agents: int, plateau: int, weight: float, all_weights: float) -> int:
    """Short while a lane gains ground, for quick hand-overs, and longer on a plateau, for large batches."""
    return int(weight * min(_SHORTEST_TURN * agents + plateau // _GROWTH, _LONGEST_STEP / max(all_weights, 1)))


@dataclass(slots=True)
class _Progress:
    fewest_goals: float = math.inf
    waves: int = 0  # in focus
    stalls: int = 0  # those since it last got nearer

    def note(self, fewest_goals: float, in_focus: bool) -> None:
        self.stalls = 0 if fewest_goals < self.fewest_goals else self.stalls + in_focus
        self.waves += in_focus
        self.fewest_goals = min(fewest_goals, self.fewest_goals)


@dataclass(slots=True)
class _Lane(_Progress):
    gains: int = 0
    novel: int = 0
    rests: bool = True
    starved: bool = False
    crowded: int = 0  # the stalls in which it was not
    dry: int = 0  # those in which it was, though nothing new was withheld
    lifted: bool = False  # it withholds nothing until it gets nearer

    def take(self, reports: Sequence[pb.Report.Lane], in_focus: bool, alone: bool) -> None:
        gains, novel = sum(report.gains for report in reports), sum(report.novel for report in reports)
        left = min((report.goals_left for report in reports if report.HasField("goals_left")), default=math.inf)
        stalls = self.stalls
        self.note(left, in_focus and not (alone and gains > self.gains))
        if in_focus:
            self.rests = novel > self.novel and not is_asleep(reports)
            few = sum(report.open_states for report in reports) < _FEW_OPEN * len(reports)
            self.starved = few and not all(report.idle for report in reports)
            self.lifted = self.stalls >= _STALLS_TO_LIFT and (self.lifted or self.starved)
        self.crowded = min(self.crowded + (self.stalls > stalls and not self.starved), self.stalls)
        self.dry = self.dry + (self.stalls > stalls and self.starved) if self.lifted else 0
        self.gains, self.novel = gains, novel

    def turn(self, number: int, agents: int) -> pb.Probe.Turn:
        release = int(1.5 ** min(self.stalls + 1 + 2 * self.dry, 23)) if self.stalls else 0
        return pb.Probe.Turn(
            lane=number,
            release=release,
            unfiltered=self.stalls + 2 * self.crowded >= 3 * _STALLS_TO_LIFT,
            undirected=self.lifted,
            stale=_STALE_A_WAVE // agents if self.rests else None,
        )


def _drafts(report: pb.Report.Lane) -> bool:
    return report.is_solo and not report.checks


def is_asleep(reports: Sequence[pb.Report.Lane]) -> bool:
    return all(report.asleep for report in reports) and not sum(report.sent - report.received for report in reports)


def first_turn(lane: int, agents: int) -> pb.Probe.Turn:
    """What agents do until the scheduler has had a wave."""
    return _Lane().turn(lane, agents)


class Scheduler:
    def __init__(self, agents: int) -> None:
        self._agents = agents
        self._focus: list[int] = []
        self._started = {0: _Lane()}
        self._groups: dict[int, _Progress] = {}  # by their first lane
        self._restarting: int | None = None
        self._improving = False  # there is a plan
        self._vain_epochs = 0
        self._waves = 0  # of best-first lanes only: longer waves delay the stalls that start more of them

    @property
    def interval(self) -> float:
        """Seconds until the next wave: short at first, and longer once the job has proved long or large."""
        return (0.04 if self._waves < 20 or self._improving else 0.12) * max(1, self._agents / 4)

    def turns(self) -> list[pb.Probe.Turn]:
        """What to do until the next wave."""
        return [self._started[number].turn(number, self._agents) for number in self._focus]

    def update(self, wave: Wave) -> bool:
        """Return whether the agents should hear of their turns at once."""
        openers = [number for number, reports in enumerate(wave) if reports[0].opens]
        self._focus = self._focus or openers[:1] or [0]
        self._started |= {number: _Lane() for number in openers if number not in self._started}
        before = self._standing_orders()
        alone = sum(not (wave[number][0].opens or wave[number][0].is_solo) for number in self._started) == 1
        self._waves += any(not (number in openers or _drafts(wave[number][0])) for number in self._focus)
        self._note_restarting(wave)
        groups: dict[int, list[int]] = {}
        for number, reports in enumerate(wave):
            is_due = self._started[0].crowded >= reports[0].after_stalls and not (
                self._improving or reports[0].improves
            )
            if number in self._started or is_due:
                self._started.setdefault(number, _Lane()).take(reports, number in self._focus, alone)
                if not any(report.given_up for report in reports):
                    groups.setdefault(number if reports[0].is_solo else 0, []).append(number)
        if self._improving:
            self._focus_after_plan(wave, any(report.improves and report.given_up for lane in wave for report in lane))
        else:
            opening = [n for n in groups.get(0, ()) if n in openers]
            opening = [n for n in opening if wave[n][0].mends or self._started[n].stalls < _STALLS_TO_JOIN]
            self._focus = opening[:1] or groups[self._next_group(groups, wave)]
        return before != self._standing_orders()

    def _standing_orders(self) -> list[tuple[int, bool, bool]]:
        return [(turn.lane, turn.HasField("stale"), turn.undirected) for turn in self.turns()]

    def _note_restarting(self, wave: Wave) -> None:
        self._restarting = next((number for number, reports in enumerate(wave) if reports[0].restarts), None)

    def _next_group(self, groups: dict[int, list[int]], wave: Wave) -> int:
        for group, lanes in groups.items():
            left = min(self._started[lane].fewest_goals for lane in lanes)
            self._groups.setdefault(group, _Progress()).note(left, group in self._focus)

        def wait(group: int) -> float:
            reports, progress = wave[group], self._groups[group]
            is_fruitless = reports[0].checks and not any(report.dead_ends for report in reports)
            share = reports[0].share * (_FRUITLESS if is_fruitless else 1) if group else 1
            behind = 1.0
            if _drafts(reports[0]) and progress.fewest_goals < math.inf:
                behind = (progress.fewest_goals + 1) / (self._started[0].fewest_goals + 1)
            return (progress.stalls / share + progress.waves * _AGEING) * behind

        return min(groups, key=wait)

    def is_waiting(self, wave: Wave) -> bool:
        """Whether nothing will happen before the next wave, which may then start at once."""
        return all(is_asleep(wave[number]) for number in self._focus if number < len(wave))

    def restarts(self) -> bool:
        """Whether the restarting lane is to start anew now."""
        if self._restarting is None or not (lane := self._started.get(self._restarting)):
            return False
        patience: float = _PATIENCE_GROWTH ** min(self._vain_epochs, 100)
        waited = lane.waves / _WAVES_TO_IMPROVE if self._improving else lane.stalls / _WAVES_TO_PROGRESS
        if waited <= patience:
            return False
        self._vain_epochs += 1
        self._started[self._restarting] = _Lane()
        return True

    def improve(self, wave: Wave) -> None:
        """There is a new best plan."""
        self._note_restarting(wave)
        self._vain_epochs = self._vain_epochs if self._improving else 0
        self._improving = True
        if self._restarting is not None:
            self._started[self._restarting] = _Lane()
        self._focus_after_plan(wave, False)

    def _focus_after_plan(self, wave: Wave, is_given_up: bool) -> None:
        improvers = [number for number, reports in enumerate(wave) if reports[0].improves and not is_given_up]
        self._focus = improvers or [0, *filter(None, [self._restarting])]
        for number in self._focus:
            self._started.setdefault(number, _Lane())
