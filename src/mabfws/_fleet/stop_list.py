"""A plan as a list of stops for drivers, in CSV."""

import csv
import io
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from mabfws._fleet.values import CONTROL, MOST_SECONDS
from mabfws._fleet.vroom_output import nearest
from mabfws._routes import OrderId, Route, Unserved, Visit

COLUMNS = (
    *("owner", "vehicle", "stop", "type", "id", "order", "order owner", "description"),
    *("arrival", "begin", "departure", "window", "latitude", "longitude", "location_index", "load", "km", "note"),
)
_TIMESTAMPS = 10**8  # from here on a time counts from 1970, as no plan takes three years
_FORMULA = tuple("=+-@'")


def stop_list(routes: Sequence[Route], unserved: Sequence[Unserved], served_by: Sequence[tuple[OrderId, str]]) -> bytes:
    writer = csv.DictWriter(file := io.StringIO(), COLUMNS)
    writer.writeheader()
    for route in routes:
        writer.writerows(_rows(route))
    for left in unserved:
        writer.writerows(_stop(stop, left.order) | {"note": f"not served: {left.reason}"} for stop in left.stops)
    driven = {visit.order for route in routes for visit in route.visits}
    for order, name in served_by:
        if order not in driven:
            writer.writerow({"id": _text(order.id), **_order(order), "note": f"served by {name}"})
    text = file.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # without the mark, Excel takes it for a code page


def clock_text(seconds: float) -> str:
    """Without a date, the hours go on past 24."""
    if (whole := nearest(seconds)) >= _TIMESTAMPS:
        return f"{datetime.fromtimestamp(whole, UTC):%Y-%m-%d %H:%M:%S}"
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def _text(value: object) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    text = CONTROL.sub(" ", str(value))
    return "'" * text.lstrip().startswith(_FORMULA) + text


def _order(order: OrderId | None) -> dict[str, object]:
    return {"order": f"{order.kind} {order.id}", "order owner": _text(order.owner)} if order else {}


def _stop(visit: Visit, order: OrderId | None) -> dict[str, object]:
    longitude, latitude = visit.location or ("", "")
    return {
        "type": visit.kind,
        "id": "" if visit.id is None else _text(visit.id),
        **_order(order),
        "description": _text(visit.description),
        "window": " or ".join(map(_window_text, visit.windows)),
        "latitude": latitude,
        "longitude": longitude,
        "location_index": visit.index,
    }


def _window_text(window: tuple[int, int]) -> str:
    opens, closes = window
    if opens == closes:
        return f"at {clock_text(opens)}"
    if closes == MOST_SECONDS:
        return f"from {clock_text(opens)}" if opens else "any time"
    return f"{clock_text(opens)} to {clock_text(closes)}" if opens else f"until {clock_text(closes)}"


def _rows(route: Route) -> Iterator[dict[str, object]]:
    for number, visit in enumerate(route.visits, route.visits[0].kind != "start"):
        begin = visit.arrival + visit.waiting
        yield _stop(visit, visit.order) | {
            "owner": _text(route.owner),
            "vehicle": _text(route.vehicle),
            "stop": number,
            "arrival": clock_text(visit.arrival),
            "begin": clock_text(begin),
            "departure": clock_text(begin + visit.setup + visit.service),
            "load": " | ".join(f"{part:.3f}".rstrip("0").rstrip(".") for part in visit.load),
            "km": "" if visit.distance is None else f"{visit.distance / 1000:.1f}",
        }
