import json
from dataclasses import replace

import pytest
from recognition.simple_routes import fleet_of, services_of
from recognition.spellings import LOADS, SITE, UNLOADS, VANS, WITH_DOCK, action, respelt, task_of
from support import ROOT, mabfws

from mabfws._model import TRUE
from mabfws._recognition.description import describe
from mabfws._recognition.driver import Driver
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import ANYWHERE, NotRoutable
from mabfws._recognition.structure import read_structure
from mabfws._timetable.requests import positions_of

ROAD = "(at start (road ?a ?b))"
REFUSED = {
    "'drive' has a quantified condition": [(ROAD, "(at start (forall (?o - order) (not (done ?o))))")],
    "'give' changes 'load' by an amount that depends on 'charge'": [
        (UNLOADS, "(at end (decrease (load ?r) (charge ?r)))")
    ],
    "'give' changes the public function 'kilos'": [(UNLOADS, f"{UNLOADS} (at end (increase (kilos ?o) 1))")],
    "'take' has a bound on 'load' that depends on more": [("(kilos ?o)) (most ?r)", "(kilos ?o)) (metres ?p ?p)")],
    "'ride' holds several locks at once": [
        ("(at start (free ?l))", "(at start (free ?l)) (at start (quiet ?b))"),
        ("(at end (free ?l))", "(at end (free ?l)) (at start (not (quiet ?b))) (at end (quiet ?b))"),
        (";public", "(quiet ?p - place)"),
    ],
    "'drive' takes or gives back several locks": [
        (ROAD, f"{ROAD} (at start (clear ?b))"),
        ("(at start (decrease (charge", "(at start (not (clear ?b))) (at end (clear ?a)) (at start (decrease (charge"),
        (";public", "(clear ?p - place)"),
        (";init", "(clear yard) (clear top)"),
    ],
    "'take' depends on 'done', a stage that it does not change": [
        ("(at start (waiting ?o ?p))", "(at start (waiting ?o ?p)) (at start (done ?other))"),
        ("take :parameters (?r - robot ?o", "take :parameters (?r - robot ?other ?o"),
    ],
    "'take' has a conditional effect": [(LOADS, f"(when (at start (for ?o ?p)) {LOADS})")],
    "a timed literal changes the function 'speed'": [(";init", "(at 5 (= (speed r1) 1))")],
    "both actions and timed literals change": [(";init", "(at 5 (waiting o1 yard))")],
    "of the kind 'sometime'": [(";constraints", "(:constraints (sometime (at r1 roof)))")],
    "a preference asks for more than the optional goal .done o2.": [
        ("(done o2) (done o3)", "(preference extra (and (done o2) (done o3)))"),
        ("(total-time)", "(is-violated extra)"),
    ],
    "out of its vehicle's reach": [("(road top roof)", ""), (";goal", "(at r1 roof)")],
}


@pytest.mark.parametrize("reason", REFUSED)
def test_what_is_not_routing_is_refused_with_the_reason(reason):
    with pytest.raises(NotRoutable, match=reason):
        fleet_of(task_of(respelt(SITE, *REFUSED[reason])))


def test_vehicles_share_a_network_unless_their_moves_differ():
    assert [(v.network, v.kind) for v in fleet_of(task_of(SITE)).vehicles] == [(0, 0), (0, 0)]
    slower = fleet_of(task_of(respelt(SITE, ("(= (speed r2) 2)", "(= (speed r2) 1)"))))
    assert ([v.network for v in slower.vehicles], slower.positions) == ([0, 1], 4)
    vans = fleet_of(task_of(VANS))
    assert [vehicle.network for vehicle in vans.vehicles] == [0, 0, 1]
    assert [max(move.cost for move in network.moves) for network in vans.networks] == [7, 9]
    assert all(vehicle.ends == (vehicle.start,) for vehicle in vans.vehicles)


def test_targets_are_in_reach_and_not_too_heavy():
    fleet = fleet_of(task_of(respelt(SITE, ("(joins up hall top) (joins up top hall)", ""), *WITH_DOCK)))
    assert list(fleet.targets(("waiting", "o1", "yard"))) == [("at-dock", "o1")]
    assert list(fleet.targets(("at-dock", "o3"), {("done", "o3"), ("done", "o1")})) == [("done", "o3")]
    assert not fleet.targets(("at-dock", "unknown"))
    assert not fleet_of(task_of(respelt(SITE, ("(kilos o1) 4", "(kilos o1) 10")))).targets(("waiting", "o1", "yard"))


def test_a_vendor_that_only_hands_over_needs_no_goals():
    (factor,) = task_of(respelt(SITE, (action(SITE, "give"), ""), *WITH_DOCK)).factors
    fleet = Fleet(read_structure(replace(factor, goal=TRUE)))
    assert (fleet.goals, list(fleet.targets(("waiting", "o1", "yard")))) == ([], [("at-dock", "o1")])
    assert fleet.public_changes == {"waiting", "at-dock", "free"}
    assert fleet.public_constants == {"joins", "sited", "kilos"}


def test_a_factor_without_actions_is_an_empty_fleet():
    fleet = Fleet(read_structure(replace(task_of(SITE).factors[0], actions=())))
    assert (fleet.vehicles, fleet.networks, fleet.starts, len(fleet.goals)) == ([], [], [], 3)


def test_the_driver_refuses_what_the_model_does():
    fleet = fleet_of(task_of(respelt(SITE, ("(at r1 hall)", "(at r1 yard)"), ("(kilos o2) 5", "(kilos o2) 6"))))
    services, driver = services_of(fleet), Driver(fleet, 0)
    assert driver.take(services["done", "o1"].handlings[0], 0) == [("take", ("r1", "o1", "yard"), 2_000_000, 0, 0)]
    with pytest.raises(NotRoutable, match="'give' does not fit its vehicle's position"):
        driver.take(services["done", "o1"].handlings[1], 0)
    with pytest.raises(NotRoutable, match=r"does not hold in \(take r1 o2 yard\)"):
        driver.take(services["done", "o2"].handlings[0], 0)


def test_the_description_has_the_models_own_names():
    assert describe(task_of(SITE).factors[0]) == [
        "vehicles: r1, r2",
        "positions: 4, by at",
        "moves: drive, ride",
        "stages: aboard, done, waiting",
        "services: take + give",
        "loads: load",
        "batteries: charge",
        "recharges: refill",
        "locks: free in ride",
    ]


def test_check_says_what_is_routing_only_when_asked():
    examples = ROOT / "src" / "mabfws" / "_examples"
    plain, asked = (mabfws("check", examples / "delivery", *flags).stdout for flags in ([], ["--routing"]))
    assert asked.startswith(f"{plain}\nrouting of agent bike\n  vehicles: bike\n")
    report = json.loads(mabfws("check", examples / "warehouse", "--agents", "robot", "--routing", "--json").stdout)
    assert set(map(tuple, report["routing"].values())) == {
        ("not routing: the action 'tip-out' has a quantified effect",)
    }


def test_settings_that_multiply_the_moves_are_given_up_early():
    switches = "".join(
        f"(:action flip{n} :parameters (?r - robot) :precondition (not (on{n} ?r)) :effect (on{n} ?r))"
        f"(:action flop{n} :parameters (?r - robot) :precondition (on{n} ?r) :effect (not (on{n} ?r)))"
        for n in range(12)
    )
    predicates = " ".join(f"(on{n} ?r - robot)" for n in range(12))
    with pytest.raises(NotRoutable, match="too many combinations of places and settings"):
        fleet_of(task_of(respelt(SITE, (";actions", switches), (";private", predicates))))


def test_a_step_that_can_be_taken_anywhere_is_put_where_the_last_was():
    task = task_of(respelt(SITE, ("(over all (at ?r ?p)) (at start (aboard ?o ?r))", "(at start (aboard ?o ?r))")))
    taking, giving = handlings = services_of(fleet_of(task))["done", "o1"].handlings
    assert giving.position == ANYWHERE and positions_of(handlings) == [taking.position] * 2
