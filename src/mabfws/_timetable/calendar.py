"""When each lock is held, and the earliest time at which a step fits between those holds and into its windows."""

from bisect import bisect_right, insort
from collections import defaultdict
from operator import itemgetter

from mabfws._model import Fact
from mabfws._recognition.model import Operation, Vehicle, Windows


class Calendar:
    def __init__(self, gap: int) -> None:
        self.gap = gap
        self._holds = defaultdict[Fact, list[tuple[int, int]]](list)  # in order, each with the gap after it

    def hold(self, lock: Fact, begins: int, ends: int) -> None:
        insort(self._holds[lock], (begins, ends + self.gap))

    def free_from(self, lock: Fact, time: int, duration: int) -> int:
        holds = self._holds[lock]
        for place in range(bisect_right(holds, time, key=itemgetter(1)), len(holds)):
            if time + duration + self.gap <= holds[place][0]:
                break
            time = holds[place][1]
        return time

    def earliest(self, operation: Operation, duration: int, vehicle: Vehicle, time: int) -> int | None:
        while True:
            begins = _within(operation.windows, time, 0)
            if begins is not None and vehicle.windows is not None:
                begins = _within(vehicle.windows, begins, duration * vehicle.shift_covers_steps)
            if begins is not None and operation.lock:
                begins = self.free_from(operation.lock, begins, duration)
            if begins is None or begins == time:
                return begins
            time = begins


def _within(windows: Windows, time: int, lasts: int) -> int | None:
    if windows is None:
        return time
    return next((max(time, opens) for opens, closes in windows if max(time, opens) + lasts <= closes), None)
