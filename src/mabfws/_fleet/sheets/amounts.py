"""The dimensions of amounts, which the orders' columns fix, and the vehicles' capacities in them."""

from mabfws._fleet.model import Amount
from mabfws._fleet.sheets.columns import KILOGRAMS, LITRES, Column
from mabfws._fleet.sheets.numbers import Numbers
from mabfws._fleet.sheets.table import Cell, Row, Table
from mabfws._fleet.values import MOST_AMOUNT

_Dimension = tuple[str, int]


class Amounts:
    def __init__(self, orders: Table, numbers: Numbers) -> None:
        self._numbers = numbers
        self._units: dict[_Dimension, str] = {}
        self._titles = _titles(orders)
        for column, cell in orders.cells("amount"):
            if unit := numbers.with_unit(cell)[1]:
                self._units.setdefault((column.dimension, column.nth), unit)

    def of_order(self, row: Row, side: str) -> Amount:
        cells = {key: row.cells.get(Column("amount", side, key[1], key[0])) for key in self._titles}
        amount = tuple(self._value(cell, key, self._numbers) if cell else 0 for key, cell in cells.items())
        return amount if any(amount) else ()

    def capacities(self, vehicles: Table, numbers: Numbers) -> list[Amount]:
        """Of each row. A vehicle has no limit where it states none."""
        matches, capacities = self._matches(vehicles), []
        for row in vehicles.rows:
            capacity = dict.fromkeys(self._titles, float(MOST_AMOUNT))
            for key, (dimension, nth) in matches.items():
                if cell := row.cells.get(Column("amount", "", nth, dimension)):
                    capacity[key] = self._value(cell, key, numbers)
                else:
                    vehicles.warnings.append(f"{row.place}: no capacity for {self._titles[key].text!r}, so no limit")
            capacities.append(tuple(capacity.values()))
        return capacities

    def _matches(self, vehicles: Table) -> dict[_Dimension, _Dimension]:
        titles = _titles(vehicles)
        matches = {key: key for key in self._titles if key in titles}
        wanted, spare = ([key for key in keys if key not in matches] for keys in (self._titles, titles))
        unnamed = [keys for keys in (spare, wanted) if keys and all(name == "amount" for name, _ in keys)]
        if wanted and spare and unnamed:
            if len(wanted) != len(spare):
                names = " and ".join(repr(self._titles[key].text) for key in wanted)
                raise titles[spare[0]].error(f"cannot be matched with the orders' {names}; give both the same names")
            return matches | dict(zip(wanted, spare, strict=True))
        for key in wanted if vehicles.rows else ():
            vehicles.warnings.append(f"{vehicles.path}: no capacity for {self._titles[key].text!r}, so no limit")
        for key in spare:
            vehicles.warnings.append(f"{titles[key].place}: {titles[key].text!r} is ignored, as no order has that")
        return matches

    def _value(self, cell: Cell, key: _Dimension, numbers: Numbers) -> float:
        (value, unit), wanted = numbers.with_unit(cell), self._units.get(key)
        if not 0 <= value <= MOST_AMOUNT:
            raise cell.error(f"is not an amount from 0 to {MOST_AMOUNT:,}")
        if unit and wanted and unit.removesuffix("s") != wanted.removesuffix("s"):
            if not (units := next((units for units in (KILOGRAMS, LITRES) if {unit, wanted} <= units.keys()), None)):
                raise cell.error(f"is in {unit}, but the orders count in {wanted}")
            return round(value * units[unit] / units[wanted], 3)
        return value


def _titles(table: Table) -> dict[_Dimension, Cell]:
    """Of the dimensions that some row has, in the order of the columns."""
    filled = sorted({column for column, _ in table.cells("amount")})
    titles: dict[_Dimension, Cell] = {}
    for head, title in table.columns.items():
        for column in filled:
            if column == head or (column not in table.columns and column._replace(nth=head.nth) == head):
                titles.setdefault((column.dimension, column.nth), title)
    return titles
