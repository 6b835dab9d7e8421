"""Fleet models that are carried out, with orders that arrive on the way. The checks use only the models' JSON."""

import json
import os
import random
from collections import Counter, defaultdict

import pytest
from days import Day
from fleet_inputs import random_models

from mabfws import Change, InputError, Options
from mabfws._fleet.loading import owner_from_text
from mabfws._fleet.order_objects import orders_in
from mabfws._simulator.day import Arrival
from mabfws._simulator.simulator import Disturbances, Simulator
from mabfws.fleet import Job, Owner, Shipment, Stop, Vehicle

SEEDS = int(os.environ.get("MABFWS_TEST_DAYS", 24))
WEST, MIDDLE, EAST = (9.0, 48.0), (9.05, 48.0), (9.1, 48.0)


def listed(name, model):
    """Each order by its name in steps."""
    for kind in ("job", "shipment"):
        for order in model[f"{kind}s"]:
            whose = "" if order.get("sharing") == "common" else f"-of-{name}"
            yield f"{kind}-{order.get('pickup', {}).get('id') if kind == 'shipment' else order['id']}{whose}", order


def hold_back(models, rng):
    """Some of each owner's own orders, but for those that tell it where a row of its matrices is."""
    later = []
    for name, model in models.items():
        for kind in ("jobs", "shipments") if "matrices" not in model else ():
            for order in [each for each in model[kind] if each.get("sharing") != "common" and rng.random() < 0.4]:
                model[kind].remove(order)
                later.append((rng.uniform(0, 2000), name, Change(orders=orders_in(json.dumps({kind: [order]})))))
    return sorted(later, key=lambda each: each[0])


def spot_of(model, word):
    if "," in word:
        return {"location": list(map(float, word.split(",")))}
    stops = [*model["jobs"], *(each[key] for each in model["shipments"] for key in ("pickup", "delivery"))]
    rows = {stop["location_index"]: stop["location"] for stop in stops}
    rows |= {each[f"{key}_index"]: each[key] for each in model["vehicles"] for key in ("start", "end") if key in each}
    return {"location": rows[int(word)], "location_index": int(word)}


def check_vehicle(model, vehicle, steps, orders, is_punctual):
    """Return the orders that it completes."""
    here, load, done, free_at = vehicle.get("start"), Counter(), [], vehicle.get("time_window", [0])[0]
    made = Counter()
    for at, step in steps:
        assert at >= free_at - 1e-6, step
        free_at = at + step.duration
        if step.action == "drive":
            assert here is None or spot_of(model, step.arguments[1])["location"] == here, step
            here = spot_of(model, step.arguments[2])["location"]
        if step.action in ("drive", "break"):
            continue
        order = orders[name := step.arguments[1]]
        assert here == spot_of(model, step.arguments[2])["location"] and {*order.get("skills", ())} <= {
            *vehicle["skills"]
        }
        is_job, made[name] = name.startswith("job"), made[name] + 1
        up, down = (order.get(key, ()) for key in (("pickup", "delivery") if is_job else ("amount", "amount")))
        is_stop = step.action == "job" or not is_job
        stop = (order if is_job else order[step.action]) if is_stop else {}
        assert here == stop.get("location", here), step
        windows = stop.get("time_windows", [[0, 1e12]])
        assert at >= windows[0][0] and (not is_punctual or any(a <= at <= b + 1 for a, b in windows)), step
        if step.action == "job":
            load.update(dict(enumerate(up))), load.subtract(dict(enumerate(down)))
        elif step.action == "pickup":
            load.update(dict(enumerate(down)))
        else:
            load.subtract(dict(enumerate(up)))
        assert all(0 <= load[n] <= most for n, most in enumerate(vehicle.get("capacity", ()))), step
        done += [name] * (made[name] == (1 + any(up) + any(down) if is_job else 2))
    assert not +load and (not steps or here == vehicle.get("end", here))
    assert sum(made.values()) <= vehicle.get("max_tasks", 99)
    assert sum(step.action == "break" for _, step in steps) == len(vehicle["breaks"]) * bool(steps)
    return done


def check(whole, log, statuses, is_punctual):
    orders = dict(each for name, model in whole.items() for each in listed(name, model))
    by_vehicle = defaultdict(list)
    for at, step in log:
        by_vehicle[step.agent, int(step.arguments[0])].append((at, step))
    done = Counter(
        order
        for name, model in whole.items()
        for each in model["vehicles"]
        for order in check_vehicle(model, each, by_vehicle[name, each["id"]], orders, is_punctual)
    )
    states = {each.goal[6:-1]: each.state for each in statuses}
    assert states.keys() == orders.keys() and set(done.values()) <= {1}
    assert states == {name: "done" if name in done else "set aside" for name in orders}
    return Counter(states.values())


def fleet_day(seed):
    rng, whole = random.Random(seed), random_models(seed, 1 + seed % 3)
    first = json.loads(json.dumps(whole))
    later = hold_back(first, rng)
    owners = {name: owner_from_text(json.dumps(model), name) for name, model in first.items()}
    shifts = [each["time_window"][0] for model in whole.values() for each in model["vehicles"] if "time_window" in each]
    start = min(shifts, default=0)
    if seed % 2:
        day = [Arrival(start + at, change, owner) for at, owner, change in later]
        disturbances = Disturbances(delays=0.1, failures=0.02, crashes=2)
        run = Simulator(owners, Options(share="trades", seed=seed, time_limit=0.05), disturbances, day=day).run()
        assert run.status.has_plan, run.message
        log = [(each.began, each.step) for each in run.happened if not each.has_failed]
        return check(whole, log, run.orders, False)
    day = Day(owners, start=start, objective="cost", seed=seed, time_limit=0.05)
    for at, owner, change in later:
        day.play_through(start + at)
        day.amend(change, owner)
    day.play_through()
    return check(whole, day.log, day.job.event_log.orders(), True)


def test_routes_keep_to_the_models_and_each_order_is_done_once_or_set_aside():
    seen = Counter()
    for seed in range(SEEDS):
        print("seed", seed)
        seen += fleet_day(seed)
    assert seen["done"] > seen["set aside"] > 0


def two_carriers():
    vans = {"west": WEST, "east": EAST}
    owners = {name: Owner(name, (Vehicle("Van", start=home, end=home, capacity=(5,)),)) for name, home in vans.items()}
    return Day(owners, objective="cost")


def test_the_clients_order_goes_to_the_nearer_owner_and_is_brought_back_if_it_is_withdrawn():
    day = two_carriers()
    day.amend(Change(orders=Shipment(Stop(7, EAST), Stop(8, MIDDLE), amount=(2,)), deadline=60))
    assert day.status("shipment-7").state == "late"
    day.play(stop=lambda step: step.action == "pickup")
    day.amend(Change(withdraw="(done shipment-7)"))
    day.play()
    assert [(step.agent, step.action) for _, step in day.log] == [
        ("east", each) for each in ("pickup", "drive", "drive", "return")
    ]
    assert (day.status("shipment-7").state, day.status("shipment-7").put_down) == ("withdrawn", "(returned shipment-7)")


def test_nothing_of_a_private_order_leaves_its_owner():
    sent = []
    vans = (Vehicle(1, start=WEST),)
    day = Day({name: Owner(name, vans) for name in "ab"}, lambda *m: sent.append(m[-1]) or m[-1], objective="cost")
    day.amend(Change(orders=Job(Stop("hidden", MIDDLE))), "a")
    day.play()
    assert [step.arguments for _, step in day.steps("job")] == [("1", "job-hidden-of-a", "9.05,48.0")]
    assert not any(word in data for data in sent for word in (b"hidden", b"order:", b"9.05"))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (Change(orders=Job(Stop(1))), "location"),
        (Change(orders=Job(Stop(1, WEST), delivery=(1, 2))), "has 2 numbers"),
        (Change(orders="tea"), "Job or Shipment"),
        (Change(objects={"tea": "parcel"}), "give it orders"),
        (Change(facts="(at van moon)"), "is no vehicle"),
        (Change(facts="(at %56an moon)"), "is not like a place"),
    ],
)
def test_bad_changes_are_refused(change, said):
    with pytest.raises(InputError, match=said):
        two_carriers().amend(change, "west")
