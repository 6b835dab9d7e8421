"""The vehicles in `OWNER-vehicles.csv`."""

from dataclasses import replace
from typing import Any

from mabfws._errors import InputError
from mabfws._fleet.model import Amount, Break, Vehicle, Window
from mabfws._fleet.sheets.clock import Clock
from mabfws._fleet.sheets.columns import KMH, METRES
from mabfws._fleet.sheets.numbers import Numbers, id_in, location_in, skills_in
from mabfws._fleet.sheets.orders import Orders
from mabfws._fleet.sheets.table import Row, Table
from mabfws._fleet.values import MOST_SECONDS


class Vehicles:
    def __init__(self, table: Table, orders: Orders) -> None:
        self.table, self.clock, self._numbers = table, Clock(table, orders.clock), Numbers(table)
        self._first_midnight = orders.clock.first_midnight
        self._has_ids = any(column.field == "id" for column in table.columns)
        self.vehicles = list(map(self._vehicle, table.rows, orders.amounts.capacities(table, self._numbers)))
        self.settings: dict[str, Any] = {}  # of the owner
        if blurs := [cell for _, cell in table.cells("blur")]:
            self.settings["blur"] = self._numbers.plain(blurs[0])
            if other := next((cell for cell in blurs if self._numbers.plain(cell) != self.settings["blur"]), None):
                raise other.error("differs from an earlier row's, but an owner has one blur")
        self._set_speeds()

    def _vehicle(self, row: Row, capacity: Amount) -> Vehicle:
        depot = location_in(row, "")
        start, end = location_in(row, "start") or depot, location_in(row, "end") or depot
        if not start and not end:
            raise InputError(f"{row.place}: has no coordinates; expected 'depot latitude' and 'depot longitude'")
        return Vehicle(
            id_in(row, self._has_ids),
            start=start,
            end=end,
            capacity=capacity,
            skills=frozenset(skills_in(row)),
            shift=self._shift(row),
            breaks=tuple(self._break(row, nth) for nth in sorted({c.nth for c in row.cells if c.side == "pause"})),
            description=row.text("description"),
            **self._prices(row),
            **self._limits(row),
        )

    def _shift(self, row: Row) -> Window | None:
        if len(shifts := self.clock.windows(row, "", "start", "end")) > 1:
            raise InputError(f"{row.place}: has several shifts; give each a row, with an id of its own")
        if not shifts and not self._first_midnight:
            return None
        opens, closes = shifts[0] if shifts else (0, MOST_SECONDS)
        return opens or min(self._first_midnight, closes), closes

    def _break(self, row: Row, nth: int) -> Break:
        """With a duration, its times are those between which it begins. Without one, they are the break itself."""
        windows = self.clock.windows(row, "pause", nth=nth)
        if cell := row.get("service", "pause", nth=nth):
            return Break(nth, windows=tuple(windows), service=self._numbers.duration(cell, self.clock.counts_seconds))
        if len(windows) != 1 or not 0 < windows[0][1] - windows[0][0] < 12 * 3600:
            raise InputError(f"{row.place}: a break needs its start and its end, or a column 'break duration (min)'")
        ((opens, closes),) = windows
        return Break(nth, windows=((opens, opens),), service=closes - opens)

    def _prices(self, row: Row) -> dict[str, Any]:
        names = ("fixed", "per_hour", "per_km", "per_mile")
        prices = {name: self._numbers.plain(cell) for name in names if (cell := row.get(name))}
        if "per_mile" in prices:
            prices["per_km"] = prices.get("per_km", 0) + prices.pop("per_mile") * 1000 / METRES["mile"]
        # VROOM's default of 1 a second would drown a rate in money.
        return {"per_hour": 0} | prices if "per_km" in prices else prices

    def _limits(self, row: Row) -> dict[str, Any]:
        numbers, is_vroom = self._numbers, self.clock.counts_seconds
        limits = {name: numbers.plain(cell) for name in ("max_tasks", "speed_factor") if (cell := row.get(name))}
        if cell := row.get("max_travel_time"):
            limits["max_travel_time"] = numbers.duration(cell, is_vroom)
        if cell := row.get("max_distance"):
            limits["max_distance"] = round(numbers.measure(cell, METRES, "m" if is_vroom else None, "(km) or (m)"))
        return limits

    def _set_speeds(self) -> None:
        """The owner's is the highest, and that of a vehicle which states none."""
        cells = {number: cell for number, row in enumerate(self.table.rows) if (cell := row.get("speed"))}
        speeds = {number: self._numbers.measure(cell, KMH, "kmh") for number, cell in cells.items()}
        for number, speed in speeds.items():
            if not 0.1 <= speed <= 2000:
                raise cells[number].error("is not a speed from 0.1 to 2,000 km/h")
            self.settings["speed"], vehicle = max(speeds.values()), self.vehicles[number]
            self.vehicles[number] = replace(vehicle, speed_factor=vehicle.speed_factor * speed / self.settings["speed"])
