"""The report of a job whose models are fleets."""

import itertools
import math
import random
import re
from dataclasses import replace

import pytest
from browser import browse, needs_browser
from support import EXAMPLES

from mabfws._cli import main
from mabfws._errors import Status
from mabfws._fleet.model import Job, Matrix, Owner, Stop, Vehicle
from mabfws._report.fleet.clock import Clock
from mabfws._report.fleet.layout import Layout, embed
from mabfws._report.fleet.page import render_fleets
from mabfws._result import AgentProgress, Result
from mabfws._routes import OrderId, Reason, Route, Settlement, Unserved, Visit

NAMES = ("east", "north", "west")


def made_up(routes=3, stops=4, names=NAMES, day=0):
    """Each route has a break, and its first stop is an order of the next owner."""
    dice, made = random.Random(1), []
    for number in range(routes):
        owner, time = number % len(names), day + 8 * 3600
        depot = (10 + owner / 10, 50 + owner % 2 / 10)
        visits = [Visit("start", location=depot, arrival=time)]
        for stop in range(stops):
            order = OrderId("job", 100 * number + stop, names[(owner + (not stop)) % len(names)])
            place, opens = (10 + dice.random() / 4, 50 + dice.random() / 8), time + 1800
            times = {"arrival": time + 1200, "waiting": 600, "service": 600, "windows": ((opens, opens + 3600),)}
            visits.append(Visit("job", order.id, order, place, **times))
            time += 2400
        visits.append(Visit("break", 1, arrival=time + 300, service=1800))
        visits.append(Visit("end", location=depot, arrival=time + 3000, travel=6000, distance=40_000, cost=100.5))
        made.append(Route(names[owner], number, tuple(visits)))
    left = Unserved(OrderId("job", 77, names[0]), Reason.TOO_HEAVY, (Visit("job", 77, location=(10.1, 50.05)),))
    return Result(
        Status.PARTIAL,
        cost=100.5 * routes,
        agents=tuple(AgentProgress(name, messages_to=(5, 6, 7), bytes_to=(50, 60, 70)) for name in names),
        share="trades",
        disclosed=("terms", "bundles"),
        has_fleets=True,
        routes=tuple(made),
        unserved=(left,),
        settlements=tuple(Settlement(name, 134, 100.5, 0) for name in names),
    )


def sections(page):
    return re.findall(r'<section id="(\w+)"', page)


def rows(page, name):
    body = re.search(rf'<section id="{name}".*?<tbody>(.*?)</tbody>', page)[1]
    return [
        [re.sub("<.*?>", "", cell) for cell in re.findall("<t[dh].*?</t[dh]>", row)] for row in body.split("</tr>")
    ][:-1]


def test_the_holders_page_has_every_owners_figures(tmp_path):
    made_up().write_report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert sections(page) == [
        "routes",
        "unserved",
        "settlement",
        "owners",
        "servers",
        "timeline",
        "traffic",
        "disclosure",
    ]
    assert rows(page, "owners") == [
        [name, "1", "4", "40.0 km", "1:40 h", "0:40 h", "0:40 h", "100.50"] for name in NAMES
    ]
    assert rows(page, "servers") == [["east", "3", "", "1"], ["north", "1", "3", ""], ["west", "", "1", "3"]]
    assert rows(page, "unserved")[0][:3] == ["east", "job 77", "too heavy"]
    assert [row[0] for row in rows(page, "disclosure")] == ["terms", "bundles"]
    assert "100.50 (25.0%)" in page


def test_an_owners_page_claims_nothing_of_the_others_and_a_clients_has_no_route():
    whole = made_up()
    given = ((OrderId("job", 200, "east"), "west"),)
    own = replace(whole, routes=whole.routes[:1], served_by=given, settlements=whole.settlements[:1], cost=None)
    page = render_fleets(own, "east")
    assert [row[0] for name in ("owners", "settlement") for row in rows(page, name)] == ["east", "east"]
    assert rows(page, "servers") == [["east", "3", "1"], ["north", "1", ""]]
    assert "saved by pooling" not in page
    page = render_fleets(replace(whole, routes=(), unserved=(), settlements=(), cost=None), "job")
    assert sections(page) == ["routes", "traffic", "disclosure"]
    assert "<svg" not in page and "<dt>total cost" not in page and "<dt>vehicles" not in page


@pytest.mark.parametrize(
    ("day", "stops", "text"),
    [
        (0, 4, "08:20"),
        (86_400, 4, "day 2 08:20"),
        (1_772_409_600, 4, "08:20"),
        (1_772_409_600, 30, "02 Mar 08:20"),
        (7, 4, "30,007"),
    ],
)
def test_times_are_written_as_they_seem_meant(day, stops, text):
    routes = made_up(1, stops, day=day).routes
    assert Clock(routes).time(routes[0].visits[1].arrival) == text


def matrix_of(points):
    return Matrix([[round(abs(a - b)) for b in points] for a in points])


@pytest.mark.parametrize(("count", "height"), [(1, 1), (2, 1), (3, 1), (60, 1), (60, 0.05), (60, 0)])
def test_travel_times_on_a_plane_give_that_plane_back(count, height):
    dice = random.Random(count)
    points = [complex(dice.random(), height * dice.random()) * 10_000 for _ in range(count)]
    found = embed(matrix_of(points), range(count))
    assert len(found) == count
    for a, b in itertools.combinations(range(count), 2):
        assert abs(found[a] - found[b]) == pytest.approx(abs(points[a] - points[b]), abs=150)


@pytest.mark.parametrize("sharing", ["common", "private"])
def test_owners_who_number_places_differently_are_joined_by_common_orders_or_else_drawn_apart(sharing):
    dice = random.Random(2)
    stops, depots = [complex(dice.random(), dice.random()) * 10_000 for _ in range(8)], {"a": 0, "b": 3000 + 4000j}
    models = []
    for name, order in (("a", range(8)), ("b", range(7, -1, -1))):
        jobs = tuple(Job(Stop(stop, index=row), sharing=sharing) for row, stop in enumerate(order, 1))
        matrix = matrix_of([depots[name], *(stops[stop] for stop in order)])
        models.append(Owner(name, (Vehicle(1, start_index=0),), jobs, matrices={"car": matrix}))
    layout = Layout([Visit("start", index=0)], models)
    a, b = ([layout.point(Visit("start", index=row), name) for row in range(9)] for name in "ab")
    if sharing == "common":
        assert abs(a[0] - b[0]) == pytest.approx(5000, abs=20)
        assert all(abs(p - q) < 20 for p, q in zip(a[1:], b[:0:-1], strict=True))
    else:
        assert max(point.real for point in a) < min(point.real for point in b)
    routes = (Route("a", 1, (Visit("start", index=0), Visit("job", 0, OrderId("job", 0), index=1, arrival=9))),)
    result = Result(Status.SOLVED, has_fleets=True, routes=routes)
    assert "nothing to draw them by" in render_fleets(result, "task")
    assert "laid out from travel times" in render_fleets(replace(result, _fleets=tuple(models)), "task")


@needs_browser
def test_the_picture_and_the_timeline_are_to_scale_and_names_stay_text(tmp_path):
    names = ('"><img src=x>', "</script><b id=bold>&amp;é", "west")
    result = made_up(50, 10, names)
    seen = browse(
        tmp_path,
        render_fleets(result, "task"),
        """const shapes = (selector) => all(selector).map(box), root = page.documentElement;
        const seen = {dots: shapes(".route circle"), plane: box(all(".plane")[0]), rows: shapes(".days .agent.c0"),
            ...Object.fromEntries(["waiting", "service", "window"].map((k) => [k, shapes(`.days .c0 .${k}`)]))};
        all("#routes input")[0].click();
        all(".days .service")[0].dispatchEvent(new Event("pointerover", {bubbles: true}));
        return {...seen, shown: shapes(".route").filter((route) => route.width).length,
            detail: all(".detail")[0].textContent, overflow: root.scrollWidth - root.clientWidth,
            strays: all("img, #bold, [src], [href]").length};""",
    )
    assert (seen["overflow"], seen["strays"], seen["shown"], len(seen["dots"])) == (0, 0, 33, 500)
    assert seen["detail"].startswith(names[0]) and "begins 08:30; leaves 08:40; open 08:30 to 09:30" in seen["detail"]
    plane, places = seen["plane"], [visit.location for route in result.routes for visit in route.visits if visit.order]
    assert all(
        plane["left"] < d["x"] < plane["right"] and plane["top"] < d["y"] < plane["bottom"] for d in seen["dots"]
    )
    dots = [complex(dot["x"], -dot["y"]) for dot in seen["dots"]]
    true = [complex(east * math.cos(math.radians(50.06)), north) for east, north in places]
    scale = abs(dots[1] - dots[0]) / abs(true[1] - true[0])
    assert all(abs(dot - dots[0] - scale * (at - true[0])) < 3 for dot, at in zip(dots, true, strict=True))
    assert len(seen["service"]) == 170
    for n, (waits, serves, window) in enumerate(zip(seen["waiting"], seen["service"], seen["window"], strict=True)):
        assert seen["rows"][n // 10]["top"] < serves["top"] < window["top"] < seen["rows"][n // 10]["bottom"]
        assert [serves["left"], window["left"]] == pytest.approx([waits["right"]] * 2, abs=1.5)
        assert n % 10 == 9 or window["width"] == pytest.approx(6 * waits["width"], abs=3)


def test_the_bundled_carriers_save_by_pooling_and_their_page_shows_it(tmp_path):
    flags = ["--share", "trades", "--hide-costs", "--settle", "--in-process", "--report", str(tmp_path / "day.html")]
    assert main(["solve", str(EXAMPLES / "carriers"), *flags]) == 0
    page = (tmp_path / "day.html").read_text(encoding="utf-8")
    assert sum(int(row[2]) for row in rows(page, "owners")) == 42
    assert [row[0] for row in rows(page, "settlement")] == list(NAMES)
    assert 2 < float(re.search(r"saved by pooling</dt><dd>.*?\((.*?)%", page)[1]) < 40
