"""Parcels that pass along a corridor of owners, in both directions."""

from pathlib import Path

import pytest
from routed_jobs import route

from mabfws._pddl.loading import load_texts
from mabfws._plans.validate import validate_plan
from mabfws._timetable.convoys import Convoys
from mabfws._timetable.requests import Request

DOMAIN = Path(__file__).parents[2] / "benchmarks/domains/haulage.pddl"
FARE = 10


def corridor(owners, parcels, room):
    """So many parcels go from each end to the other."""
    names, ends = [f"c{n}" for n in range(owners)], {"east": (0, owners), "west": (owners, 0)}
    trips = {f"{way}{n}": trip for way, trip in ends.items() for n in range(parcels)}
    init = [f"(next n{n} n{n + 1})" for n in range(room)] + [f"(lies {p} g{a})" for p, (a, _) in trips.items()]
    for n, name in enumerate(names):
        init += [f"(road {name} {way}) (= (fare {name} {way}) {FARE})" for way in (f"g{n} g{n + 1}", f"g{n + 1} g{n}")]
        init.append(f"(at {name} g{n}) (room {name} n{room})")
    gates, counts = (" ".join(f"{word}{n}" for n in range(last + 1)) for word, last in (("g", owners), ("n", room)))
    problem = f"""(define (problem p) (:domain haulage)
      (:objects {" ".join(names)} - carrier {gates} - place {counts} - count {" ".join(trips)} - parcel)
      (:init {" ".join(init)}) (:goal (and {" ".join(f"(lies {p} g{b})" for p, (_, b) in trips.items())}))
      (:metric minimize (total-cost)))"""
    return load_texts({"domain.pddl": DOMAIN.read_text(), "problem.pddl": problem})


def convoys(*paths):
    requests = [Request((), (), 0, n, len(path) - 1 - n) for path in paths for n in range(len(path))]
    return Convoys(requests, [(agent,) for path in paths for agent in path])


@pytest.mark.parametrize("room", [2, 3])
def test_a_vehicle_of_a_corridor_seldom_drives_empty(room):
    owners, trips = 6, 4
    task = corridor(owners, trips * room, room)
    job = route(task, optimize=True, time_limit=3)
    least = owners * 2 * trips * (FARE + 2 * room)
    assert job.is_routed and least <= validate_plan(task, job.plan).cost <= least + owners * FARE


def test_convoys_take_turns_in_direction_and_keep_each_orders_hand_overs_in_order():
    east, west = (0, 1, 2, 3), (3, 2, 1, 0)
    groups = list(filter(None, convoys(east, east, east, west).handovers(2)))
    assert groups == [[0, 4], [1, 5], [2, 6], [12], [13], [14], [8], [9], [10]]


@pytest.mark.parametrize(
    "paths",
    [
        [(0, 1, 2, 3), (0, 1, 2, 3)],
        [(0, 1, 2), (2, 1, 0)],
        [(0, 1, 0, 2), (2, 0, 1, 0)],
        [(0, 1, 2, 3), (3, 2, 1, 0), (4, 5, 6, 7), (8, 9, 10, 11)],
    ],
    ids=["one direction", "short", "an owner twice", "few share their owners"],
)
def test_they_are_tried_only_in_a_corridor(paths):
    assert not convoys(*paths).are_worth_trying and convoys((0, 1, 2, 3), (3, 2, 1, 0)).are_worth_trying
