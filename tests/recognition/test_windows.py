import pytest
from recognition.simple_routes import fleet_of, plan_for, services_of
from recognition.spellings import SITE, SITES, VANS, action, respelt, task_of

from mabfws._plans.validate import validate_plan
from mabfws._recognition.driver import Driver
from mabfws._recognition.model import FOREVER, TICKS, Deadline

GAP = 2_000
GIVES = "(at start (for ?o ?p))"
IN_TIME = [
    (";public", "(early ?o - order) (punctual ?o - order) (late ?o - order)"),
    (";init", "(early o1) (at 50 (not (early o1)))"),
]
PUNCTUAL = ("(at end (done ?o))", "(at end (done ?o)) (when (at end (early ?o)) (at end (punctual ?o)))")
LATE = ("(at end (done ?o))", "(at end (done ?o)) (when (at end (not (early ?o))) (at end (late ?o)))")


def delivery(*changes):
    return services_of(fleet_of(task_of(respelt(SITE, *changes))))["done", "o1"].handlings[1]


@pytest.mark.parametrize(
    ("condition", "seconds"),
    [
        ("(at start (open ?p))", [(10, 20), (30, 32), (40, None)]),
        ("(over all (open ?p))", [(10, 17), (40, None)]),
        ("(at end (open ?p))", [(7, 17), (27, 29), (37, None)]),
        ("(over all (not (open ?p)))", [(None, 7), (20, 27), (32, 37)]),
    ],
)
def test_timed_literals_give_windows(condition, seconds):
    literals = " ".join(f"(at {time} (open roof))" for time in (10, 30, 40))
    literals += " (at 20 (not (open roof))) (at 32 (not (open roof)))"
    handling = delivery((GIVES, f"{GIVES} {condition}"), (";public", "(open ?p - place)"), (";init", literals))
    assert handling.windows == tuple(
        (a * TICKS + GAP if a else 0, b * TICKS - GAP if b else FOREVER) for a, b in seconds
    )


@pytest.mark.parametrize("time", ["at start", "over all"])
def test_vehicles_with_other_shifts_share_a_network(time):
    changes = [(";needs", f"({time} (fit ?r))"), (";private", "(fit ?r - robot)")]
    task = task_of(respelt(SITE, *changes, (";init", "(fit r1) (at 5 (fit r2)) (at 900 (not (fit r2)))")))
    fleet = fleet_of(task)
    assert [(v.network, v.kind, v.windows) for v in fleet.vehicles] == [
        (0, 0, None),
        (0, 0, ((5_002_000, 899_998_000),)),
    ]
    assert fleet.vehicles[1].shift_covers_steps == (time == "over all")
    assert {move.windows for move in fleet.networks[0].moves} == {None}
    assert validate_plan(task, plan_for(task).steps).cost > 5


def test_a_lift_of_two_steps_has_the_windows_of_both():
    fleet = fleet_of(
        task_of(
            respelt(
                SITE,
                *SITES["enter and leave"],
                (
                    ":condition (at start (inside ?r ?l ?b))",
                    ":condition (and (at start (inside ?r ?l ?b)) (at start (on ?l)))",
                ),
                (";public", "(on ?l - lift)"),
                (";init", "(at 10 (on up)) (at 20 (not (on up)))"),
            )
        )
    )
    assert {move.windows for move in fleet.networks[0].moves if move.lock} == {((7_000_000, 16_996_000),)}


def test_an_order_may_appear_late_and_go_again():
    fleet = fleet_of(
        task_of(respelt(SITE, ("(waiting o1 yard)", "(at 8 (waiting o1 yard)) (at 60 (not (waiting o1 yard)))")))
    )
    assert {start.stage[1]: start.release for start in fleet.starts} == {"o1": 8 * TICKS + GAP, "o2": 0, "o3": 0}
    assert services_of(fleet)["done", "o1"].handlings[0].windows == ((0, 60 * TICKS - GAP),)


@pytest.mark.parametrize(("effect", "goal"), [(PUNCTUAL, "(punctual o1)"), (LATE, "(not (late o1))")])
def test_a_fact_that_is_noted_in_time_is_a_deadline(effect, goal):
    metric = ("(total-time)", "(+ (total-time) (is-violated soon))")
    soft = delivery(*IN_TIME, effect, (";goal", f"(preference soon {goal})"), metric)
    assert (soft.windows, soft.deadlines) == (None, (Deadline(47 * TICKS - GAP, 0),))
    hard = delivery(*IN_TIME, effect, (";goal", goal))
    assert (hard.windows, hard.deadlines) == (((0, 47 * TICKS - GAP),), ())


@pytest.mark.parametrize(("begins", "name"), [(47 * TICKS - GAP, "give-early"), (47 * TICKS, "give")])
def test_a_second_action_for_being_in_time_is_a_deadline(begins, name):
    early = respelt(
        action(SITE, "give"),
        ("give", "give-early"),
        (";needs", "(at end (early ?o))"),
        (";does", "(at end (punctual ?o))"),
    )
    wish = [(";goal", "(preference soon (punctual o1))"), ("(total-time)", "(is-violated soon)")]
    fleet = fleet_of(
        task_of(respelt(SITE, *IN_TIME, *wish, (";actions", early), ("(waiting o1 yard)", "(waiting o1 roof)")))
    )
    take, give = services_of(fleet)["done", "o1"].handlings
    assert (give.windows, give.deadlines) == (None, (Deadline(47 * TICKS - GAP, 0),))
    driver = Driver(fleet, 1)
    assert [call.action for call in driver.take(take, 0) + driver.take(give, begins)] == ["take", name]


def test_within_is_a_deadline():
    metric = ("(total-time)", "(+ (total-time) (is-violated soon))")
    both = "(:constraints (and (within 90 (done o1)) (preference soon (within 50 (done o1)))))"
    handling = delivery((";constraints", both), metric)
    assert (handling.windows, handling.deadlines) == (((0, 87 * TICKS),), (Deadline(47 * TICKS, 0),))


def test_a_goal_on_a_clock_ends_the_shift():
    fleet = fleet_of(task_of(respelt(VANS, (";goal", "(<= (clock v2) 40)"))))
    assert [(v.windows, v.shift_covers_steps) for v in fleet.vehicles[:2]] == [
        (None, False),
        (((0, 40 * TICKS),), True),
    ]
