"""The windows in a file's rows, in seconds: from midnight, or from 1970 where the orders have dates."""

import re
from collections.abc import Iterator
from datetime import date, timedelta

from mabfws._errors import InputError
from mabfws._fleet.model import Window
from mabfws._fleet.sheets.columns import SECONDS
from mabfws._fleet.sheets.moments import NUMERIC_DATE, Moment, moments_in, serial_day
from mabfws._fleet.sheets.table import Cell, Row, Table
from mabfws._fleet.values import MOST_SECONDS

_FIELDS = ("date", "earliest", "latest", "window")
_DAY, _EPOCH = 86_400, date(1970, 1, 1)
_EVENING = 18 * 3600  # a window that begins this late may end on the next day; 9:00-5:00 is more likely a slip
_SERIAL = re.compile(r"[3-6][0-9]{4}(\.[0-9]+)?")


class Clock:
    """The orders' clock depends on no other file, so that every owner reads the same orders."""

    def __init__(self, table: Table, orders: "Clock | None" = None) -> None:
        self._table = table
        cells = [(column.field, cell) for column, cell in table.cells(*_FIELDS)]
        self._order: str | None = _order_of_dates([cell for _, cell in cells]) or (orders._order if orders else None)
        read = {cell: moments_in(cell, self._order, field == "window") for field, cell in cells}
        bare = [m.bare for field, cell in cells if field != "date" for m in read[cell] if m.bare]
        self._has_serials = any("." in number and _SERIAL.fullmatch(number) for number in bare)
        self._has_hhmm = any(re.fullmatch(r"0[0-9]{3}", number) for number in bare)
        self.counts_seconds: bool = (
            (not self._has_serials and any(number.isdigit() and int(number) > 2400 for number in bare))
            or any(SECONDS.get(cell.unit) == 1 or cell.text.startswith("[") for _, cell in cells)
            or bool(orders and orders.counts_seconds and (bare or not cells))
        )
        self._moments = {cell: [self._explained(cell, field, m) for m in read[cell]] for field, cell in cells}
        offsets = (m.offset for moments in self._moments.values() for m in moments if m.offset is not None)
        self._offset: int | None = orders._offset if orders and orders._offset is not None else next(offsets, None)
        firsts = [(field, m.day) for field, cell in cells for m in self._moments[cell][:1] if m.day]
        self.days = sorted({day for field, day in firsts if field != "latest"} or {day for _, day in firsts})
        self.has_times = bool(cells)
        self._known_days = self.days or (orders.days if orders else [])
        # Orders without dates count from the midnight of the day on which the vehicles work.
        self.is_shifted = bool(orders and orders.has_times and not orders.days and self.days)
        if self.is_shifted and len(self.days) > 1:
            raise InputError(f"{table.path}: has shifts on several days, but the orders' times have no dates; add them")

    @property
    def first_midnight(self) -> int:
        return self._midnight(self.days[0]) if self.days else 0

    def windows(self, row: Row, *sides: str, nth: int | None = None) -> list[Window]:
        """Those of the first side that has any, or else the whole of the row's day."""
        dated = row.get("date", *sides, "")
        day = self._one(dated).day if dated else None
        numbers = [nth] if nth else sorted({column.nth for column in row.cells if column.field in _FIELDS})
        found = []
        for n in numbers:
            earliest, latest = row.get("earliest", *sides, nth=n), row.get("latest", *sides, nth=n)
            if cell := row.get("window", *sides, nth=n):
                if both := earliest or latest:
                    raise both.error(f"and {cell.text!r} both give the window; keep one")
                found += [self._window(cell, *ends, day) for ends in self._ranges(cell)]
            elif cell := latest or earliest:
                opens, closes = (self._one(end) if end else None for end in (earliest, latest))
                found.append(self._window(cell, opens, closes, day))
        if dated and not found and not nth:
            moment = self._one(dated)
            found.append(self._window(dated, moment, moment, day))
        return found

    def _one(self, cell: Cell) -> Moment:
        if len(moments := self._moments[cell]) != 1:
            raise cell.error("is not one time or one date with its year, such as 08:30 or 2026-03-04")
        return moments[0]

    def _ranges(self, cell: Cell) -> Iterator[tuple[Moment | None, Moment | None]]:
        moments, text = self._moments[cell], cell.text.lower()
        if len(moments) == 1:
            is_end, is_start = re.search(r"\b(before|by|until|till)\b", text), re.search(r"\b(after|from)\b|-$", text)
            if moments[0].bare and not (is_end or is_start):
                raise cell.error("may be a time or a duration; write it as 08:00, or call the column 'service (min)'")
            yield None if is_end else moments[0], None if is_start else moments[0]
        elif len(moments) % 2:
            raise cell.error("is not a list of windows, such as 08:00-12:00; 14:00-17:00")
        for opens, closes in zip(moments[::2], moments[1::2], strict=False):
            later = (opens.time or 0) + _DAY // 2
            is_afternoon = closes.half == "p" and not opens.half and later <= (closes.time or 0)  # as in 1-3 pm
            yield opens._replace(time=later) if is_afternoon else opens, closes

    def _window(self, cell: Cell, opens: Moment | None, closes: Moment | None, day: date | None) -> Window:
        own_day = (opens and opens.day) or day or (closes and closes.day) or self._only_day(cell)
        # Where a side is open, the row's date bounds it, if it has one.
        first = self._seconds(opens, own_day, 0) if opens else self._midnight(day)
        last = self._midnight(day) + _DAY - 1 if day else MOST_SECONDS
        last = self._seconds(closes, own_day, _DAY - 1) if closes else last
        if last < first and opens and closes and (opens.time or 0) >= _EVENING and closes.day in (None, opens.day):
            last += _DAY
            self._table.warnings.append(f"{cell.place}: {cell.text!r} is taken to end on the next day")
        if last < first:
            raise cell.error("ends the window before it begins; write 17:00 for 5 pm, and 26:00 for 2:00 the next day")
        return max(first, 0), last

    def _only_day(self, cell: Cell) -> date | None:
        if len(self._known_days) > 1:
            days = f"{self._known_days[0]} to {self._known_days[-1]}"
            raise cell.error(f"has no date, but other times are on several days, from {days}; add a column 'date'")
        return self._known_days[0] if self._known_days else None

    def _midnight(self, day: date | None) -> int:
        return (day - (self.days[0] if self.is_shifted else _EPOCH)).days * _DAY if day else 0

    def _seconds(self, moment: Moment, day: date | None, otherwise: int) -> int:
        shift = 0 if moment.offset is None else (self._offset or 0) - moment.offset
        return self._midnight(moment.day or day) + (otherwise if moment.time is None else moment.time) + shift

    def _explained(self, cell: Cell, field: str, moment: Moment) -> Moment:
        if not (number := moment.bare):
            if field == "date" and not moment.day:
                raise cell.error("is not a date")
            return moment._replace(time=None) if field == "date" and not moment.time else moment
        value, whole, (hours, _, minutes) = float(number), number.isdigit(), number.partition(".")
        if _SERIAL.fullmatch(number) and (field == "date" or self._has_serials):
            return Moment(serial_day(value), round(value % 1 * _DAY) or None)
        if field == "date" and not moment.day:
            raise cell.error("is not a date with its year, such as 2026-03-04")
        if cell.unit in SECONDS and SECONDS[cell.unit] < 3600:
            time = round(value * SECONDS[cell.unit])
        elif whole and self.counts_seconds:
            time = int(number)
        elif whole and len(number) <= 2 and value <= 24:
            time = 3600 * int(number)
        elif whole and self._has_hhmm and len(number) in (3, 4) and value % 100 < 60:
            time = 3600 * int(number[:-2]) + 60 * int(number[-2:])
        elif hours == "0" and len(minutes) != 2:  # the part of a day, as spreadsheets keep times
            time = round(value * _DAY)
        elif hours != "0" and len(minutes) == 2 and int(minutes) < 60 and value <= 24:
            time = 3600 * int(hours) + 60 * int(minutes)
        else:
            raise cell.error("may be a clock time or a count; write it as 08:30, or add (s) to the column's title")
        if time > MOST_SECONDS:
            raise cell.error("is too late a time")
        return Moment(_EPOCH + timedelta(time // _DAY), time % _DAY) if time >= 10**8 else moment._replace(time=time)


def _order_of_dates(cells: list[Cell]) -> str | None:
    """Of day and month in 03/04/2026, as a title or another date shows it."""
    shown: dict[str, Cell] = {}
    for cell in cells:
        if cell.unit in ("dmy", "mdy"):
            return cell.unit
        for first, _, second, _ in NUMERIC_DATE.findall(cell.text):
            if (int(first) > 12) != (int(second) > 12):
                shown.setdefault("dmy" if int(first) > 12 else "mdy", cell)
    if len(shown) > 1:
        raise shown["mdy"].error(f"has the month first, but {shown['dmy'].place} has the day first")
    return next(iter(shown), None)
