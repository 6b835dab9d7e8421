"""Owners from CSV. Each has its own vehicles, its own orders, and those that have no owner."""

from collections.abc import Sequence

from mabfws._errors import InputError
from mabfws._fleet.checks import Draft
from mabfws._fleet.model import Owner
from mabfws._fleet.sheets.columns import ORDERS, VEHICLES
from mabfws._fleet.sheets.orders import Orders
from mabfws._fleet.sheets.table import Table, read_table
from mabfws._fleet.sheets.vehicles import Vehicles
from mabfws._fleet.values import Path
from mabfws._pddl.syntax import suggest


def read_sheets(orders_path: str | None, fleets: Sequence[tuple[str, str]]) -> list[Draft]:
    """`fleets` are the names of owners, with their files of vehicles."""
    if not orders_path:
        raise InputError(f"{fleets[0][1]}: has no orders.csv beside it; name both files, or their folder")
    orders = Orders(read_table(orders_path, ORDERS))
    if not fleets:
        raise InputError(f"{orders_path}: has no OWNER-vehicles.csv beside it; name both files, or their folder")
    read = [(name, Vehicles(read_table(path, VEHICLES), orders)) for name, path in fleets]
    if len(days := {fleet.clock.days[0]: fleet.table.path for _, fleet in read if fleet.clock.is_shifted}) > 1:
        raise InputError(f"{orders_path}: its times have no dates, but {' and '.join(days.values())} differ in theirs")
    drafts = [_draft(name, orders, fleet) for name, fleet in read]
    names = {_key(name): name for name, _ in fleets}
    for _, owner, row in orders.listed:
        if owner and _key(owner) not in names:
            warning = f"{row.place}: '{owner}' has no file of vehicles, so it only gives orders"
            draft = _draft(owner, orders, None)
            drafts.append(draft._replace(warnings=(*draft.warnings, warning + suggest(owner, names.values()))))
            names[_key(owner)] = owner
    return drafts


def read_own_sheets(name: str, orders_path: str | None, vehicles_path: str | None) -> Draft:
    if not orders_path:
        raise InputError(f"{vehicles_path}: has no orders.csv beside it; name both files, or their folder")
    orders = Orders(read_table(orders_path, ORDERS))
    if not vehicles_path and not any(_key(listed.owner) == _key(name) for listed in orders.listed):
        raise InputError(f"{orders_path}: has no order of '{name}', and there is no {name}-vehicles.csv beside it")
    return _draft(name, orders, Vehicles(read_table(vehicles_path, VEHICLES), orders) if vehicles_path else None)


def _key(name: str) -> str:
    """A file's name may have a dash where the owner's has a space."""
    return "".join(filter(str.isalnum, name.casefold())) or name


def _draft(name: str, orders: Orders, fleet: Vehicles | None) -> Draft:
    own = [listed for listed in orders.listed if not listed.owner or _key(listed.owner) == _key(name)]
    tables: list[Table] = [orders.table, *([fleet.table] if fleet else [])]
    source = fleet.table.path if fleet else f"{orders.table.path} ('{name}')"
    rows = {"orders": [listed.row for listed in own], "vehicles": tables[-1].rows}

    def place(path: Path) -> str:
        field = [key for key in path if isinstance(key, str)][-1]
        if len(path) == 1:
            return f"{source}: {field}"
        row = rows[str(path[0])][int(path[1])]
        return cell.place if (cell := row.get(field)) else f"{row.place}: {field}"

    vehicles, settings = (tuple(fleet.vehicles), fleet.settings) if fleet else ((), {})
    owner = Owner(name, vehicles, tuple(listed.order for listed in own), **settings)
    return Draft(owner, source, place, tuple(dict.fromkeys(text for table in tables for text in table.warnings)))
