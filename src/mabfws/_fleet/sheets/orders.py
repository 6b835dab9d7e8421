"""The orders in `orders.csv`. A row with one place is a job, and one with two is a shipment."""

from typing import Any, NamedTuple

from mabfws._errors import InputError
from mabfws._fleet.model import Amount, Job, Location, Order, Shipment, Stop
from mabfws._fleet.sheets.amounts import Amounts
from mabfws._fleet.sheets.clock import Clock
from mabfws._fleet.sheets.columns import ORDERS, words_in
from mabfws._fleet.sheets.numbers import Numbers, id_in, location_in, skills_in
from mabfws._fleet.sheets.table import Row, Table

_SHARINGS = {"private": "private", "no": "private", "offered": "offered", "offer": "offered", "common": "common"}


class Listed(NamedTuple):
    order: Order
    owner: str  # empty if every owner lists it
    row: Row


class Orders:
    def __init__(self, table: Table) -> None:
        self.table, self.clock, self._numbers = table, Clock(table), Numbers(table)
        self.amounts = Amounts(table, self._numbers)
        self._has_ids = any(column.field == "id" for column in table.columns)
        self.listed = list(map(self._listed, table.rows))

    def _listed(self, row: Row) -> Listed:
        owner, cell = row.text("owner"), row.get("sharing")
        sharing = "private" if owner else "common"
        if cell and not (sharing := _SHARINGS.get(cell.text.lower(), "")):
            raise cell.error("is not private, offered or common")
        if cell and sharing != "common" and not owner:
            raise cell.error("needs an owner; name it in a column 'owner'")
        terms: dict[str, Any] = {"sharing": sharing, "skills": skills_in(row)}
        terms |= {name: self._numbers.plain(cell) for name in ("priority", "penalty") if (cell := row.get(name))}
        return Listed(self._order(row, terms), "" if sharing == "common" else owner, row)

    def _order(self, row: Row, terms: dict[str, Any]) -> Order:
        source, target, only = (location_in(row, side) for side in ("pickup", "delivery", ""))
        if source and target and only:
            raise InputError(f"{row.place}: has three places; an order has one, or a pickup and a delivery")
        amounts = {side: self.amounts.of_order(row, side) for side in ("", "pickup", "delivery")}
        match [place for place in (source, only, target) if place]:
            case [first, second]:
                if len(different := set(filter(None, amounts.values()))) > 1:
                    raise InputError(f"{row.place}: has different amounts, but a shipment delivers what it picks up")
                stops = self._stop(row, "pickup", first), self._stop(row, "delivery", second)
                return Shipment(*stops, amount=next(iter(different), ()), **terms)
            case [place]:
                return self._job(row, place, "pickup" if source else "delivery" if target else "", amounts, terms)
        hint = "expected the columns 'latitude' and 'longitude', as mabfws does not look addresses up"
        raise InputError(f"{row.place}: has no coordinates; {hint}")

    def _job(self, row: Row, place: Location, side: str, amounts: dict[str, Amount], terms: dict[str, Any]) -> Job:
        if cell := row.get("type"):
            said = {ORDERS.sides.get(word) for word in words_in(cell.text)} - {None}
            if len(said) > 1 or cell.text.lower() == "shipment":
                raise cell.error("needs two places, but the row has the coordinates of one")
            if not said and cell.text.lower() not in ("job", "service"):
                self.table.warnings.append(f"{cell.place}: {cell.text!r} is ignored, as it is no pickup or delivery")
            side = side or str(next(iter(said), ""))
        timed = {key.side: cell for key, cell in row.cells.items() if key.field in ("earliest", "latest", "window")}
        side = side or ("pickup" if "pickup" in timed and "delivery" not in timed else "delivery")
        if cell := timed.get(other := "delivery" if side == "pickup" else "pickup"):
            raise cell.error(f"is a time of the {other}, which has no coordinates")
        if amounts[""] and amounts[side]:
            raise InputError(f"{row.place}: gives the amount of its {side} twice")
        amounts = amounts | {side: amounts[side] or amounts[""]}
        return Job(self._stop(row, side, place), delivery=amounts["delivery"], pickup=amounts["pickup"], **terms)

    def _stop(self, row: Row, side: str, place: Location) -> Stop:
        times = {name: row.get(name, side, "") for name in ("setup", "service")}
        setup, service = (self._numbers.duration(t, self.clock.counts_seconds) if t else 0 for t in times.values())
        return Stop(
            id_in(row, self._has_ids, side, "", "pickup", "delivery"),
            place,
            windows=tuple(self.clock.windows(row, side, "")),
            setup=setup,
            service=service,
            description=", ".join(filter(None, (row.text("description"), row.text("description", side)))),
        )
