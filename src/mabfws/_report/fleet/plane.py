"""The routes on a plane, coloured by owner."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from mabfws._fleet.model import Owner
from mabfws._report.charts import round_step
from mabfws._report.fleet.layout import Layout
from mabfws._report.fleet.names import Owners, vehicle_name, visit_name
from mabfws._report.markup import Html, badge, colour, section, tag
from mabfws._routes import Route, Unserved, Visit

_WIDTH, _MAX_HEIGHT, _MARGIN = 1200, 680, 24
_MIN_ARROWED = 40  # the length of a leg that has room for an arrow
_MAX_ROOMY = 200  # stops; more are drawn smaller

_Stops = list[tuple[Visit, complex]]


def plane(routes: Sequence[Route], unserved: Sequence[Unserved], models: Sequence[Owner], owners: Owners) -> Html:
    visits = [visit for route in routes for visit in route.visits if visit.kind != "break"]
    layout = Layout([*visits, *(stop for each in unserved for stop in each.stops)], models)

    def placed(stops: Sequence[Visit], owner: str) -> _Stops:
        points = ((stop, layout.point(stop, owner)) for stop in stops if stop.kind != "break")
        return [(stop, point) for stop, point in points if point is not None]

    served = [placed(route.visits, route.owner) for route in routes]
    left = [placed(each.stops, each.order.owner) for each in unserved]
    points = [point for stops in (*served, *left) for _, point in stops]
    if not points:
        return section("routes", "Routes", "The stops have no coordinates, so there is nothing to draw them by.")
    on_page, scale, height = _fit(points)
    served, left = ([[(stop, on_page(point)) for stop, point in stops] for stops in each] for each in (served, left))
    radius = 4 if len(points) <= _MAX_ROOMY else 2.5
    marks = [_route(route, stops, owners, radius) for route, stops in zip(routes, served, strict=True)]
    marks += _depots(routes, served, owners)
    for each, stops in zip(unserved, left, strict=True):
        marks += (tag("path", tag("title", str(each)), d=_cross(point), class_="left") for _, point in stops)
    lead = "A square is a depot, a ring a pickup, and a dot any other stop, in the colour of the order's owner."
    lead += " A cross is an order that is not served." * any(left)
    if layout.is_estimated:
        lead += " Places without coordinates are laid out from travel times, so this is no map."
    else:
        marks += _scale_bar(scale, height)
    if missing := len(visits) - sum(map(len, served)):
        lead += f" Stops without coordinates are left out: {missing:,}."
    choices = (
        tag("label", Html(f'<input type="checkbox" checked value="{owners[name]}">'), badge(owners[name], name))
        for name in dict.fromkeys(route.owner for route in routes)
    )
    kind = "plane" if len(points) <= _MAX_ROOMY else "plane crowded"
    picture = tag("svg", *marks, viewBox=f"0 0 {_WIDTH} {height}", role="img", aria_label="The routes", class_=kind)
    return section("routes", "Routes", lead, picture, tag("p", *choices, class_="legend"))


def _fit(points: Sequence[complex]) -> tuple[Callable[[complex], complex], float, int]:
    """What puts a point on the page, by how much that scales, and the picture's height."""
    low = complex(min(point.real for point in points), min(point.imag for point in points))
    extent = complex(max(point.real for point in points), max(point.imag for point in points)) - low
    scale = 1 / (max(extent.real / (_WIDTH - 2 * _MARGIN), extent.imag / (_MAX_HEIGHT - 2 * _MARGIN)) or 1)
    height = round(extent.imag * scale) + 2 * _MARGIN
    return lambda point: (point - low - extent / 2).conjugate() * scale + complex(_WIDTH, height) / 2, scale, height


def _xy(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def _route(route: Route, stops: _Stops, owners: Owners, radius: float) -> Html:
    points = [point for _, point in stops]
    arrows = "".join(_arrow(a, b, radius) for a, b in pairwise(points) if abs(b - a) >= _MIN_ARROWED)
    line = "M" + "L".join(map(_xy, points)) + arrows if points else ""
    dots = (
        tag(
            "circle",
            tag("title", f"{visit_name(stop)}, by {vehicle_name(route)}"),
            cx=f"{point.real:.1f}",
            cy=f"{point.imag:.1f}",
            r=radius,
            class_=f"{stop.kind} {colour(owners[stop.order.owner or route.owner])}",
        )
        for stop, point in stops
        if stop.order
    )
    number = owners[route.owner]
    path = tag("path", tag("title", vehicle_name(route)), d=line)
    return tag("g", path, *dots, class_=f"route {colour(number)}", data_owner=number)


def _arrow(a: complex, b: complex, size: float) -> str:
    tip, back = a + (b - a) * 0.55, (a - b) / abs(a - b) * size
    return f"M{_xy(tip + back * (1.5 + 0.9j))}L{_xy(tip)}L{_xy(tip + back * (1.5 - 0.9j))}"


def _depots(routes: Sequence[Route], served: Sequence[_Stops], owners: Owners) -> Iterator[Html]:
    """Owners who have one depot get squares round each other."""
    users: dict[tuple[int, int], dict[str, None]] = {}
    for route, stops in zip(routes, served, strict=True):
        for point in (point for stop, point in stops if not stop.order):
            users.setdefault((round(point.real), round(point.imag)), {})[route.owner] = None
    for (x, y), names in users.items():
        for ring, name in reversed(list(enumerate(names))):
            half, number = 7 + 3 * ring, owners[name]
            box = {"x": x - half, "y": y - half, "width": 2 * half, "height": 2 * half}
            yield tag("rect", tag("title", f"depot of {name}"), **box, class_=colour(number), data_owner=number)


def _cross(point: complex) -> str:
    return f"M{_xy(point - 5 - 5j)}l10 10m0 -10l-10 10"


def _scale_bar(scale: float, height: int) -> list[Html]:
    kilometres = round_step(60 / scale)
    return [
        tag("path", d=f"M4 {height - 8}v4h{kilometres * scale:.1f}v-4", class_="scale"),
        tag("text", f"{kilometres:g} km", x=8, y=height - 10),
    ]
