"""The core plans each route as if it were alone. What timetables have shown of the others comes in as estimates: the
queue at each lock, when each order is handed over, and by when it is wanted."""

import math
from collections import defaultdict
from collections.abc import Mapping
from random import Random
from statistics import fmean
from typing import NamedTuple

from mabfws._model import Fact
from mabfws._timetable.phases import Event, Phases
from mabfws._timetable.timetable import Timetable

_QUEUE = 1.5  # times the mean wait at a lock, as whoever takes it makes others wait too
_MEMORY = 0.7  # the share of an estimate of a queue that outlasts a timetable
_LONGEST_LEAD = 0.3  # of the plan's duration
_URGENCY = 8
_CAUTION = 1.15  # once a vehicle has been stranded, all are taken to be so much slower
_WIDEST_STEP = 8
SERVES_ALL = 1e9  # a worth


class Lesson(NamedTuple):
    """What a timetable has shown."""

    timetable: Timetable
    wanted: dict[int, int]  # by the request that ends in each hand-over
    events: list[list[Event]]  # by agent, with phases


class Estimates:
    def __init__(self, phases: Phases | None, vehicles: int) -> None:
        """With `phases` it needs no times."""
        self.phases = phases
        self.horizon = 0  # the last timetable's end
        self.handed: Mapping[int, int] = {}
        self.wanted: Mapping[int, int] = {}
        self.queues: dict[Fact | None, float] = {}
        self.leads = [0] * vehicles  # in the queues
        self.caution = 1.0
        self.worth = 1.0  # times its weight is the price of leaving an order out

    def take_care(self, failed: Timetable) -> bool:
        """This and `learn` return whether the core must be told anew."""
        self.caution *= _CAUTION if failed.stranded is not None else 1
        return failed.stranded is not None

    def learn(self, lesson: Lesson, horizon: int, draws: Random) -> bool:
        """All agents have the same `draws`."""
        self.horizon = horizon or self.horizon
        if self.phases:
            self.phases.move(lesson.events, draws)
            return True
        waits = defaultdict[Fact | None, list[int]](list)
        for entry in lesson.timetable.entries():
            if entry.operation.lock:
                waits[entry.operation.lock].append(entry.waited)
        for lock, each in waits.items():
            self.queues[lock] = _MEMORY * self.queues.get(lock, 0) + (1 - _MEMORY) * _QUEUE * fmean(each)
        self._draw_leads(lesson.timetable, draws)
        self.handed, self.wanted = lesson.timetable.handed, lesson.wanted
        return bool(waits or lesson.wanted)

    def draw_worth(self, best: float, agents: int, draws: Random) -> None:
        """Near that of the best plan, which at first serves all that it can.

        The core has a sum over vehicles in place of the makespan, so how its price compares with a weight is unknown.
        """
        self.worth = (agents if best == SERVES_ALL else best) * _WIDEST_STEP ** draws.uniform(-1, 1) ** 3

    def _draw_leads(self, timetable: Timetable, draws: Random) -> None:
        """Each timetable tries another order at the locks. Vehicles that end late, or miss a deadline, go first."""
        longest = _LONGEST_LEAD * self.horizon * draws.random() ** 2
        for number, journey in enumerate(timetable.journeys):
            lateness = 1 if journey.missed() else journey.clock / (self.horizon or math.inf)
            self.leads[number] = round(longest * min(lateness, 1) ** _URGENCY)

    @property
    def margin(self) -> float:
        """Before a deadline, for queues that are longer than usual."""
        return 2 * max(self.queues.values(), default=0)
