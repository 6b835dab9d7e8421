"""Who runs next, and what a stall is. It runs beside the coordinator, on each wave's reports; agents only obey.

A search *stalls* in a wave in which it is in focus and gets no nearer to the goal. All else follows from stalls:

- **Running first.** A search that `runs_first` is alone until it is given up. If it only stalls for long, the others
  join it, unless it repairs an old plan.
- **Starting.** A search starts when the first has stalled often enough, and is not *starved* of open states: then it
  is soon done, or needs what was withheld. While the first is alone and still finds states
  of novelty 1 that are as near as any, that is no stall: work is passing from agent to agent.
- **Focus.** A search that `runs_alone` has waves of its own, and the other searches share the rest. Of these *groups*,
  the next wave goes to the one that has stalled least, for its share. One that builds partial plans gets fewer, the
  more goals it has left than the first search.
- **Throttling.** While some agent finds novel states in a search, the team may expand only so many others there. Few
  agents have useful work at a time, and the rest would drown it.
- **Releasing.** Each stall releases more withheld states. A long one ends the filter, later in a starved search,
  whose waves are short. There it also ends directed sending, and the rest is released faster.
- **Restarting.** The restarting search is given up after a number of stalls that grows each time.
- **Improving.** After a plan, the search that `improves` runs alone until it is given up. Then the first search goes on
  for a proof, beside the restarting one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mabfws.v1 import peer_pb2 as pb

Wave = Sequence[Sequence[pb.Report.Lane]]
"""For each search, every agent's report."""

_FRUITLESS = 0.2  # what is left of a search's share while its checks have dropped no state
_AGEING = 0.15  # what every wave counts for, so that slow and steady progress does not starve the other groups
_NOT_NOVEL_A_WAVE = 4000  # expansions, all agents together
_STALLS_TO_JOIN = 25
_FEW_OPEN = 100  # states an agent
_STALLS_TO_LIFT = 3  # a released state takes a whole wave for each hand-over
# The restarting search gets this long to find a better plan, or before the first to get nearer, and longer each time.
_WAVES_TO_IMPROVE = 12
_WAVES_TO_PROGRESS = 3
_PATIENCE_GROWTH = 1.12

# Work in one turn of a search. A gRPC message to each peer follows, and costs about the shortest turn.
_SHORTEST_TURN = 50_000  # for each agent
_GROWTH = 8  # a turn grows by this fraction of the plateau so far
_LONGEST_STEP = 5_000_000  # all turns together


def turn_length(agents: int, plateau: int, weight: float, all_weights: float) -> int:
    """Short while a search gains ground, for quick hand-overs, and longer on a plateau, for large batches."""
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
class _SearchProgress(_Progress):
    gains: int = 0
    novel: int = 0
    is_throttled: bool = True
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
            self.is_throttled = novel > self.novel and not is_asleep(reports)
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
            stale=_NOT_NOVEL_A_WAVE // agents if self.is_throttled else None,
        )


def _shares_plans(report: pb.Report.Lane) -> bool:
    return report.is_solo and not report.checks


def is_asleep(reports: Sequence[pb.Report.Lane]) -> bool:
    return all(report.asleep for report in reports) and not sum(report.sent - report.received for report in reports)


def first_turn(search: int, agents: int) -> pb.Probe.Turn:
    """What agents do until the scheduler has had a wave."""
    return _SearchProgress().turn(search, agents)


class Scheduler:
    def __init__(self, agents: int) -> None:
        self._agents = agents
        self._focus: list[int] = []
        self._started = {0: _SearchProgress()}
        self._groups: dict[int, _Progress] = {}  # by their first search
        self._restarting: int | None = None
        self._improving = False  # there is a plan
        self._vain_epochs = 0
        self._waves = 0  # of best-first searches only: longer waves delay the stalls that start more of them

    @property
    def interval(self) -> float:
        """Seconds until the next wave: short at first, and longer once the job has proved long or large."""
        return (0.04 if self._waves < 20 or self._improving else 0.12) * max(1, self._agents / 4)

    def turns(self) -> list[pb.Probe.Turn]:
        """What to do until the next wave."""
        return [self._started[number].turn(number, self._agents) for number in self._focus]

    def update(self, wave: Wave) -> bool:
        """Return whether the agents should hear of their turns at once."""
        run_first = [number for number, reports in enumerate(wave) if reports[0].opens]
        self._focus = self._focus or run_first[:1] or [0]
        self._started |= {number: _SearchProgress() for number in run_first if number not in self._started}
        before = self._instructions()
        alone = sum(not (wave[number][0].opens or wave[number][0].is_solo) for number in self._started) == 1
        self._waves += any(not (number in run_first or _shares_plans(wave[number][0])) for number in self._focus)
        self._note_restarting(wave)
        groups: dict[int, list[int]] = {}
        for number, reports in enumerate(wave):
            is_due = self._started[0].crowded >= reports[0].after_stalls and not (
                self._improving or reports[0].improves
            )
            if number in self._started or is_due:
                self._started.setdefault(number, _SearchProgress()).take(reports, number in self._focus, alone)
                if not any(report.given_up for report in reports):
                    groups.setdefault(number if reports[0].is_solo else 0, []).append(number)
        if self._improving:
            self._focus_after_plan(
                wave, any(report.improves and report.given_up for search in wave for report in search)
            )
        else:
            still_first = [n for n in groups.get(0, ()) if n in run_first]
            still_first = [n for n in still_first if wave[n][0].mends or self._started[n].stalls < _STALLS_TO_JOIN]
            self._focus = still_first[:1] or groups[self._next_group(groups, wave)]
        return before != self._instructions()

    def _instructions(self) -> list[tuple[int, bool, bool]]:
        return [(turn.lane, turn.HasField("stale"), turn.undirected) for turn in self.turns()]

    def _note_restarting(self, wave: Wave) -> None:
        self._restarting = next((number for number, reports in enumerate(wave) if reports[0].restarts), None)

    def _next_group(self, groups: dict[int, list[int]], wave: Wave) -> int:
        for group, searches in groups.items():
            left = min(self._started[search].fewest_goals for search in searches)
            self._groups.setdefault(group, _Progress()).note(left, group in self._focus)

        def wait(group: int) -> float:
            reports, progress = wave[group], self._groups[group]
            is_fruitless = reports[0].checks and not any(report.dead_ends for report in reports)
            share = reports[0].share * (_FRUITLESS if is_fruitless else 1) if group else 1
            behind = 1.0
            if _shares_plans(reports[0]) and progress.fewest_goals < math.inf:
                behind = (progress.fewest_goals + 1) / (self._started[0].fewest_goals + 1)
            return (progress.stalls / share + progress.waves * _AGEING) * behind

        return min(groups, key=wait)

    def is_waiting(self, wave: Wave) -> bool:
        """Whether nothing will happen before the next wave, which may then start at once."""
        return all(is_asleep(wave[number]) for number in self._focus if number < len(wave))

    def restarts(self) -> bool:
        """Whether the restarting search is to start anew now."""
        if self._restarting is None or not (search := self._started.get(self._restarting)):
            return False
        patience: float = _PATIENCE_GROWTH ** min(self._vain_epochs, 100)
        waited = search.waves / _WAVES_TO_IMPROVE if self._improving else search.stalls / _WAVES_TO_PROGRESS
        if waited <= patience:
            return False
        self._vain_epochs += 1
        self._started[self._restarting] = _SearchProgress()
        return True

    def improve(self, wave: Wave) -> None:
        """There is a new best plan."""
        self._note_restarting(wave)
        self._vain_epochs = self._vain_epochs if self._improving else 0
        self._improving = True
        if self._restarting is not None:
            self._started[self._restarting] = _SearchProgress()
        self._focus_after_plan(wave, False)

    def _focus_after_plan(self, wave: Wave, is_given_up: bool) -> None:
        improvers = [number for number, reports in enumerate(wave) if reports[0].improves and not is_given_up]
        self._focus = improvers or [0, *filter(None, [self._restarting])]
        for number in self._focus:
            self._started.setdefault(number, _SearchProgress())
