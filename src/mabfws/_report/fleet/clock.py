"""A plan's times as its dispatcher would write them: dates, times of the day, or plain seconds."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from mabfws._report.charts import round_step
from mabfws._report.figures import exact
from mabfws._routes import Route, Visit

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_DATES = (10**8, 10**11)  # as seconds since 1970, these are the years from 1973 to 5138
_GAPS = [n * _MINUTE for n in (1, 2, 5, 10, 15, 30)] + [n * _HOUR for n in (1, 2, 3, 6, 12)]
_TICKS = 12  # at most


def ends(visit: Visit) -> float:
    return visit.arrival + visit.waiting + visit.setup + visit.service


class Clock:
    def __init__(self, routes: Sequence[Route]) -> None:
        visits = [visit for route in routes for visit in route.visits]
        self.first = min((visit.arrival for visit in visits), default=0)
        self.last = max(map(ends, visits), default=0)
        self._has_dates = _DATES[0] <= self.first <= self.last < _DATES[1]
        # People open windows on the minute. Where they do not, the unit may not even be the second.
        on_the_minute = all(opens % _MINUTE == 0 for visit in visits for opens, _ in visit.windows)
        self._has_minutes = self._has_dates or (on_the_minute and self.last - self.first >= 10 * _MINUTE)

    @property
    def note(self) -> str:
        if self._has_dates:
            return f"It begins on {_moment(self.first):%Y-%m-%d}, and times are in no time zone but that of the input."
        return "Times are hours and minutes." if self._has_minutes else "Times are seconds."

    def time(self, seconds: float) -> str:
        if not self._has_minutes or seconds >= _DATES[1]:
            return exact(round(seconds, 2))
        day, minutes = divmod(int(seconds // _MINUTE), _DAY // _MINUTE)
        text = f"{minutes // 60:02}:{minutes % 60:02}"
        if self._has_dates:
            return text if day == self.first // _DAY == self.last // _DAY else f"{_moment(seconds):%d %b} {text}"
        return f"day {day + 1} {text}" if day else text

    def length(self, seconds: float) -> str:
        minutes = round(seconds / _MINUTE)
        return f"{minutes // 60:,}:{minutes % 60:02} h" if self._has_minutes else f"{seconds:,.0f} s"

    def windows(self, visit: Visit) -> str:
        return ", ".join(f"{self.time(opens)} to {self.time(closes)}" for opens, closes in visit.windows)

    def ticks(self, first: float, last: float) -> Iterator[float]:
        least = (last - first) / _TICKS
        gap = max(1, round_step(least))
        if self._has_minutes:
            gap = next((gap for gap in _GAPS if gap >= least), _DAY * max(1, round_step(least / _DAY)))
        return (gap * number for number in range(math.ceil(max(first, 0) / gap), math.ceil(last / gap)))


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
