"""One owner's routes with times. Its vehicles advance together, and take locks in the order in which they get there."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from mabfws._recognition.model import Handling
from mabfws._timetable.calendar import Calendar
from mabfws._timetable.journey import Entry, Journey, Stranded
from mabfws._timetable.requests import Services
from mabfws._timetable.travel import Travel


class Timetable:
    def __init__(
        self, services: Services, travels: Sequence[Travel], sequences: Sequence[Sequence[int]], leads: Sequence[int]
    ) -> None:
        """Peers' holds go into its `calendar`, and the requests that they complete into `handed`.

        A vehicle takes its locks as if it got there earlier by its lead. A further sequence has what is left out.
        """
        self._leads = leads
        self.services, self._travels, self.sequences = services, travels, sequences[: len(leads)]
        self._left_out = {request for sequence in sequences[len(leads) :] for request in sequence}
        self.calendar = Calendar(services.fleet.gap)
        self.handed: dict[int, int] = {}
        self.stranded: int | None = None  # the vehicle
        self.journeys = [
            Journey(services, number, sequence, travels[vehicle.network], self.calendar, self.handed)
            for number, (vehicle, sequence) in enumerate(zip(services.fleet.vehicles, self.sequences, strict=True))
        ]
        self._under_way: dict[int, Iterator[None]] = {n: journey.steps() for n, journey in enumerate(self.journeys)}

    @property
    def is_done(self) -> bool:
        return not self._under_way

    def _ready(self) -> list[tuple[int, int]]:
        journeys = ((number, self.journeys[number]) for number in self._under_way)
        return [(max(each.clock - self._leads[number], 0), number) for number, each in journeys if not each.is_waiting]

    @property
    def next_time(self) -> int | None:
        """None if all are done, or wait for an order."""
        return min(self._ready(), default=(None,))[0]

    def advance(self, until: float) -> list[Entry]:
        """Return the new entries."""
        made: list[Entry] = []
        while self.stranded is None and (ready := self._ready()) and min(ready)[0] <= until:
            number = min(ready)[1]
            journey, count = self.journeys[number], len(self.journeys[number].entries)
            try:
                next(self._under_way[number])
            except StopIteration:
                del self._under_way[number]
            except Stranded:
                self.stranded = number
            made += (new := journey.entries[count:])
            for entry in new:
                if entry.gives is not None:
                    self.handed.setdefault(entry.gives, entry.ends)
        return made

    def direct_service(self, request: int) -> tuple[Sequence[Handling], int]:
        """Its handlings, and how long they take with nothing in between."""
        vehicle = next(number for number, sequence in enumerate(self.sequences) if request in sequence)
        handlings = self.services.of(request, vehicle)
        travel = self._travels[self.services.fleet.vehicles[vehicle].network]
        ways = filter(None, (travel.way(a.position, b.position) for a, b in pairwise(handlings)))
        return handlings, sum(each.duration for each in handlings) + sum(way.duration for way in ways)

    def break_deadlock(self) -> None:
        for number in self._under_way:
            self.journeys[number].bring_forward()

    def entries(self) -> Iterator[Entry]:
        return (entry for journey in self.journeys for entry in journey.entries)

    @property
    def end(self) -> int:
        return max((journey.entries[-1].ends for journey in self.journeys if journey.entries), default=0)

    @property
    def goal_times(self) -> int:
        """Their sum."""
        requests = self.services.requests
        return sum(
            entry.ends for entry in self.entries() if entry.gives is not None and not requests[entry.gives].after
        )

    def missed(self) -> set[int]:
        """The factor's preferences whose deadlines it misses, or whose orders it leaves out."""
        forgone = (self.services.forgone(self.services.requests[request]) for request in self._left_out)
        return set[int]().union(*forgone, *(journey.missed() for journey in self.journeys))
