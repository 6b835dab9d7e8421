"""The audit of a task in PDDL that is planned as routing."""

import json

import pytest
from support import EXAMPLES

from mabfws._audit.routed.observer import Duration, Observer, Point, Public
from mabfws._audit.told import Told
from mabfws._cli import main
from mabfws._timetable.requests import Request
from mabfws.v1 import peer_pb2 as pb

SHOP = """(define (domain shop) (:requirements :factored-privacy :typing :durative-actions :numeric-fluents)
  (:types job stage machine)
  (:predicates (reached ?j - job ?s - stage) (next ?s ?t - stage)
               (:private (idle ?m - machine) (does ?m - machine ?s - stage)))
  (:functions (:private (takes ?j - job ?s - stage)))
  (:durative-action work :parameters (?m - machine ?j - job ?s ?t - stage) :duration (= ?duration (takes ?j ?s))
    :condition (and (at start (idle ?m)) (at start (does ?m ?s)) (at start (reached ?j ?s)) (at start (next ?s ?t)))
    :effect (and (at start (not (idle ?m))) (at start (not (reached ?j ?s)))
                 (at end (idle ?m)) (at end (reached ?j ?t)))))"""
LIFT, DOOR, GAP = ("free", "lift"), ("free", "door"), 2000


@pytest.fixture
def audit(capsys):
    def run(*words):
        assert main(["audit", *map(str, words)]) == 0
        output = capsys.readouterr()
        return {level["share"]: level for level in json.loads(output.out)["levels"]} if "--json" in words else output

    return run


@pytest.fixture
def shop(tmp_path):
    """Each of three firms has one machine, for one stage of eight jobs."""
    (tmp_path / "domain.pddl").write_text(SHOP)
    jobs = range(8)
    for n in range(3):
        facts = " ".join(f"(reached j{j} s0) (= (takes j{j} s{n}) {2 + j + n})" for j in jobs)
        (tmp_path / f"problem-firm{n}.pddl").write_text(
            f"""(define (problem p) (:domain shop)
            (:objects {" ".join(f"j{j}" for j in jobs)} - job s0 s1 s2 s3 - stage (:private m{n} - machine))
            (:init (idle m{n}) (does m{n} s{n}) (next s0 s1) (next s1 s2) (next s2 s3) {facts})
            (:goal (and {" ".join(f"(reached j{j} s3)" for j in jobs)})) (:metric minimize (total-time)))"""
        )
    return tmp_path


def figures(level, column):
    return [tuple(row[column].values()) for row in level["agents"]]


def observer(*timetables):
    told = Told()
    for leg, holds in enumerate(timetables):
        locks, begins, ends = zip(*holds, strict=True)
        told.hear(pb.Envelope(holds=pb.Holds(leg=leg, locks=locks, begins=begins, ends=ends)))
    return Observer(told, Public([LIFT, DOOR], [Request(("a",), ("b",))], GAP, set(), False))


def test_a_way_that_is_driven_twice_shows_its_time_and_a_single_move_its_duration():
    once = [(0, 0, 30_000_000), (1, 47_004_000, 52_004_000)]
    again = [(lock, begins + 9_000_000, ends + 9_000_000) for lock, begins, ends in once]
    assert observer(once, once).trips() == {}
    peer = observer(once, again)
    assert peer.trips() == {(Point("lock", LIFT), Point("lock", DOOR)): 17_004_000}
    assert peer.durations() == {Duration(None, 3000), Duration(None, 500), Duration(None, 1700)}


def test_holds_count_as_two_vehicles_only_if_they_overlap_in_one_timetable():
    assert observer([(0, 0, 30), (1, 30, 40)], [(1, 10, 20)]).vehicles() == 1
    assert observer([(0, 0, 30), (1, 10, 20)]).vehicles() == 2


def test_at_trades_a_shop_shows_all_but_its_last_stage_and_at_plans_everything(audit, shop):
    levels = audit(shop, "--objective", "makespan", "--json")
    assert list(levels) == ["trades", "plans"]
    assert figures(levels["trades"], "durations") == [(8, 8, 0), (8, 8, 0), (0, 8, 0)]
    assert figures(levels["plans"], "durations") == [(8, 8, 0)] * 3
    assert figures(levels["plans"], "vehicles") == [(1, 1, 0)] * 3


def test_the_site_shows_hand_overs_and_has_no_price(audit):
    (level,) = audit(EXAMPLES / "site", "--share", "trades", "--json").values()
    cart, hauler, sterile = level["agents"]
    assert (level["status"], level["routed"]) == ("solved", True)
    assert cart["durations"]["rebuilt"] and sterile["durations"]["rebuilt"] and not hauler["durations"]["rebuilt"]
    assert (cart["durations"]["of"], cart["trips"]["of"], cart["vehicles"]["of"]) == (8, 4, 2)
    assert not any(row["rate"] or row["charge"] or row["vehicles"]["wrong"] for row in level["agents"])


def test_a_partner_brackets_a_rate_but_not_within_the_blur(audit):
    (level,) = audit(EXAMPLES / "couriers", "--share", "trades", "--json").values()
    assert 5.8 < min(row["rate"]["partner"]["percent"] for row in level["agents"]) < 50
    assert not any(row["durations"] or row["charge"] for row in level["agents"])


def test_trades_is_a_level_of_its_own_only_where_it_is_routed(audit, tmp_path):
    text = audit(EXAMPLES / "delivery", "--hide-costs").out
    assert "--share trades (solved, routed;" in text and "--share reachability (solved)" in text
    problem = (EXAMPLES / "delivery/problem.pddl").read_text()
    (tmp_path / "problem.pddl").write_text(problem.replace("(:metric", "(:constraints (sometime (and))) (:metric"))
    text, warning = audit(EXAMPLES / "delivery/domain.pddl", tmp_path / "problem.pddl", "--hide-costs")
    assert "routed" not in text and "--share trades" not in text
    assert "routing was begun and not ended" in warning
