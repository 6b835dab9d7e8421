"""What a site expects of a rolling plan, on a driven clock."""

from dataclasses import replace

import pytest
from days import Day, models_of, order_change, two_vendors
from sites import Order

from mabfws import Change, InputError
from mabfws._execution import state
from mabfws._execution.rolling import agent
from mabfws._execution.rolling.view import NO_ORDER, NO_VEHICLE, NOWHERE
from mabfws._model import TimedLiteral
from mabfws._privacy.policy import COORDINATOR
from mabfws.v1 import execution_pb2 as pb


def day_at(site=None, **options):
    day = Day(models_of(site or two_vendors()), **options)
    day.play()
    day.log.clear()
    return day


@pytest.mark.parametrize("share", ["trades", "plans"])
def test_a_new_order_goes_to_the_owner_that_adds_least_and_is_expected_when_it_is_done(share):
    for seed in range(3):
        day = day_at(share=share, seed=seed)
        day.add("low", "stores", "dock")
        day.add("high", "testing", "assembly")
        expected, repairs = day.status("high").expected, day.job.record.repairs
        assert (day.status("high").state, repairs) == ("assigned", 2)
        day.play(stop=lambda step: step.action == "collect" and "high" in step.arguments)
        assert day.status("high").state == "aboard"
        day.play()
        assert (day.carrier("low"), day.carrier("high")) == (["n1"], ["f1"])
        assert day.status("high").state == "done"
        assert day.status("high").expected == day.steps("deliver", "high")[0][0] + 5 == pytest.approx(expected, abs=0.1)


def test_an_urgent_order_goes_ahead_of_a_robots_queue():
    day = day_at(two_vendors(far={}))
    for number in range(3):
        day.add(f"o{number}", "stores", "dock", 10)
    day.add("urgent", "stores", "lobby", 10, priority=50)
    day.play()
    assert [step.arguments[1] for _, step in day.steps("deliver")].index("urgent") == 0


def test_an_order_waits_for_its_release_and_others_do_not_wait_for_it():
    day = day_at()
    day.add("later", "dock", "stores", release=1000)
    day.add("now", "dock", "stores")
    assert day.status("later").state == "waiting"
    day.play(999.9)
    assert (day.status("now").state, day.carrier("later")) == ("done", [])
    day.play(1000)
    assert [at for at, _ in day.steps("collect", "later")] == [1000]


def test_timed_literals_hold_on_the_jobs_clock():
    models = models_of(two_vendors(far={}))
    link = "links", "up", "lobby", "landing"
    closed = TimedLiteral(20, link, False), TimedLiteral(400, link)
    day = Day({name: replace(each, timed_literals=closed) for name, each in models.items()})
    day.add("parcel", "dock", "testing")
    day.play(399)
    assert day.steps("ride") == [] and day.status("parcel").expected > 430
    day.play(400)
    day.play()
    assert [at for at, _ in day.steps("ride")] == [400] and day.status("parcel").state == "done"


def test_an_order_is_only_for_its_owners():
    day = day_at()
    day.add("parcel", "dock", "stores", owners="far")
    day.play()
    assert day.carrier("parcel") == ["f1"]


def test_an_overrun_flags_an_order_before_it_is_late_and_moves_the_next_to_another_robot():
    day = day_at()
    day.lasts = lambda step: 5000 if step.arguments == ("n1", "dock", "hall0") else step.duration
    day.add("aboard", "dock", "stores", deadline=400)
    day.add("next", "stores", "dock")
    day.play(20)
    assert (day.status("aboard").state, day.state("near").statuses["(delivered next)"].vehicle) == ("aboard", "n1")
    for now in range(40, 381, 20):
        day.play(now)
    assert day.status("aboard").state == "late"
    day.play(1000)
    assert (day.carrier("next"), day.status("next").state) == (["f1"], "done")


def test_an_order_changes_robot_only_for_a_real_gain_and_not_once_it_is_pinned():
    site = two_vendors(near={"n1": "dock", "n2": "dock"})
    site.vendors["near"].robots["n2"].speed = 1.03
    day = day_at(site)
    day.amend(Change(vehicles_out="n2"), "near")
    day.add("slightly", "stores", "lobby", release=day.now + 10)
    day.amend(Change(vehicles_in="n2"), "near")
    day.play(day.now + 500)
    assert day.carrier("slightly") == ["n1"]
    day.amend(Change(vehicles_out="n2", facts=["(= (speed n1) 0.1)"]), "near")
    day.amend(Change(vehicles_out="f1"), "far")
    day.add("pinned", "stores", "dock")
    day.play(day.now + 201)
    day.add("much", "dock", "stores", 10)
    day.amend(Change(vehicles_in="n2", facts=["(= (speed n2) 50)"]), "near")
    day.play()
    assert (day.carrier("pinned"), day.carrier("much")) == (["n1"], ["n2"])


def test_an_impossible_order_is_set_aside_with_its_reason_and_served_when_the_world_changes():
    day = day_at()
    day.add("anvil", "dock", "stores", 500)
    day.add("parcel", "dock", "stores")
    assert (day.status("anvil").state, day.status("anvil").reason) == ("set aside", NO_VEHICLE)
    day.play()
    assert day.status("parcel").state == "done"
    day.amend(Change(facts="(= (payload f1) 500)"), "far")
    day.play()
    assert (day.status("anvil").state, day.carrier("anvil")) == ("done", ["f1"])


def test_a_step_that_an_acknowledged_change_forbids_is_not_handed_out_while_agents_plan():
    day = day_at()
    day.add("parcel", "testing", "dock", owners="far")
    day.play(stop=lambda step: step.arguments == ("f1", "testing", "hall1"))
    ((_, _, index, step),) = day.ends
    assert step.arguments == ("f1", "hall1", "landing")
    day.job.amend_as_client(Change(facts="(not (links up landing lobby))"))
    day.job.report(index, day.ends.pop()[-1].position, False, ())
    day.play()
    assert day.steps("ride") == [] and day.status("parcel").state == "set aside"


def test_a_drive_is_handed_out_in_the_middle_of_a_revision():
    day = day_at()
    day.add("low", "dock", "stores")
    job, (_, _, index, step) = day.job, day.ends.pop()
    job.amend_as_client(order_change("more", Order("testing", "assembly", 1)))
    while not all(each._is_agreed and each._placing for each in job._agents):
        job.advance()
    revision = job.record.revision
    job.report(index, step.position, False, ())
    job.advance()
    assert [each.action for _, each, _ in job.dispatches()] == ["drive"]
    assert job.record.revision == revision


def test_the_lift_goes_to_whoever_is_there():
    day = day_at()
    day.lasts = lambda step: 1000 if step.arguments == ("n1", "hall0", "lobby") else step.duration
    day.add("upward", "dock", "testing", owners="near")
    day.add("down", "testing", "dock", owners="far")
    day.play()
    assert [step.arguments[0] for _, step in day.steps("ride")] == ["f1", "n1"]
    assert day.steps("ride")[0][0] < 200


def test_robots_that_reach_the_lift_together_take_turns():
    day = day_at(two_vendors(near={"n1": "lobby", "n2": "lobby"}, far={"f1": "lobby"}))
    day.amend(Change(goals=["(stands n1 landing)", "(stands n2 landing)"]), "near")
    day.amend(Change(goals="(stands f1 landing)"), "far")
    day.play()
    begins = [at for at, _ in day.steps("ride")]
    assert [later - begins[0] for later in begins] == [0, 30, 60]


def test_idle_robots_charge():
    day = day_at(two_vendors(1000))
    day.amend(Change(facts="(= (charge n1) 600)"), "near")
    assert day.ends == []
    day.amend(Change(facts="(= (charge n1) 300)"), "near")
    day.play()
    assert [step.action for _, step in day.log] == ["drive", "drive", "recharge"]


def test_an_order_that_is_withdrawn_while_aboard_is_put_down_and_the_client_is_told_where():
    day = day_at()
    day.add("parcel", "assembly", "dock")
    day.play(stop=lambda step: step.action == "collect")
    day.amend(Change(withdraw="(delivered parcel)"))
    day.play()
    ((at, _),) = day.steps("hand-over", "parcel", "shelf")
    status = day.status("parcel")
    assert (status.state, status.put_down, status.expected) == ("withdrawn", "(waiting parcel shelf)", at + 5)


def test_a_robot_is_taken_out_alone_and_its_orders_go_to_others():
    day = day_at()
    day.add("aboard", "dock", "stores")
    day.add("next", "stores", "dock")
    day.play(day.now + 6)
    day.amend(Change(vehicles_out="n1"), "near")
    before = len(day.log)
    day.play()
    assert not any("n1" in step.arguments for _, step in day.log[before:])
    assert (day.carrier("next"), day.status("aboard").reason) == (["f1"], NOWHERE)
    day.amend(Change(vehicles_in="n1"), "near")
    day.play()
    assert day.status("aboard").state == "done"
    with pytest.raises(InputError, match="'n2' is no vehicle of this agent's"):
        day.amend(Change(vehicles_out="n2"), "near")


def test_a_goal_that_is_no_order_gets_the_general_search_once_the_fleet_is_idle():
    day = day_at()
    day.add("parcel", "dock", "stores")
    day.amend(Change(goals="(or (stands f1 testing) (stands f1 shelf))"), "far")
    assert list(day.state("far").left_out.values()) == [NO_ORDER]
    day.play()
    day.add("more", "stores", "dock")
    day.play()
    assert day.steps(None, "f1")[0][0] > day.steps("deliver", "parcel")[0][0]
    assert day.state("far").belief.unmet() == [] and day.status("more").state == "done"


def test_finished_orders_leave_the_state_and_come_back_when_they_are_named(monkeypatch):
    monkeypatch.setattr(state, "CUT_BYTES", 2000)
    monkeypatch.setattr(agent, "KEPT_ORDERS", 2)
    day, sizes = day_at(), []
    for number in range(30):
        day.add(f"o{number}", *["dock", "stores"][:: 1 - number % 2 * 2])
        day.play()
        sizes.append(sum(map(len, day.job._storage.log(1).entries())))
    near = day.state("near")
    assert min(sizes[20:]) < 1.2 * min(sizes[5:15])
    assert "o3" not in near.belief.model.objects and len(near.belief.terms) < 9
    assert len(near.kept_steps()) == near.steps_done > 100
    day.job.crash(1)
    day.job.attend(1)
    day.job.connect()
    day.amend(Change(withdraw="(delivered o2)"))
    day.amend(Change(facts=["(not (delivered o3))", "(waiting o3 lobby)"]))
    day.play()
    assert (len(day.carrier("o3")), day.status("o3").state) == (2, "done")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (Change(goals="(delivered first)", release=9, deadline=5), "before the release"),
        (Change(goals="(delivered first)", deadline=float("nan")), "must be a time"),
        (Change(facts="(shelf dock)", priority=1), "for the goals or orders of the same change"),
        (Change(vehicles_out="n1"), "only an owner"),
    ],
)
def test_bad_terms_are_refused(change, said):
    with pytest.raises(InputError, match=said):
        day_at().amend(change)


def test_the_clock_does_not_go_back():
    with pytest.raises(InputError, match="cannot go back"):
        day_at().job.set_clock(1)


def test_the_coordinator_hears_only_of_the_clients_orders():
    heard = []

    def tap(_, to, data):
        heard.extend([data] * (to == COORDINATOR))
        return data

    day = day_at(tap=tap)
    day.add("parcel", "dock", "testing")
    day.amend(order_change("owners", Order("stores", "dock", 1)), "near")
    day.play()
    told = [each for data in heard for each in pb.Letter.FromString(data).reply.orders.changed]
    assert {each.goal for each in told} == {"(delivered parcel)"} and not any(each.vehicle for each in told)
    assert not any(word in data for data in heard for word in (b"owners)", b"first)", b"hall0", b"stands"))
    assert day.state("far").statuses["(delivered owners)"].state == "done"


def test_without_best_effort_a_first_plan_that_lacks_a_goal_runs_no_step():
    site = two_vendors()
    site.orders["first"].kilograms = 500
    closed = (TimedLiteral(20, ("links", "up", "lobby", "landing"), False),)
    with pytest.raises(AssertionError, match="no routes were found for all the goals"):
        Day({name: replace(each, timed_literals=closed) for name, each in models_of(site).items()})
    assert Day(models_of(site), best_effort=True).job.record.is_partial


def test_a_slight_drift_of_a_battery_leaves_the_routes_and_many_add_up():
    day = day_at(two_vendors(range_=1000))
    near, upsets = day.state("near"), []
    for charge in (960, 930, 890, 880):
        day.amend(Change(facts=f"(= (charge n1) {charge})"), "near")
        upsets.append(near.upsets)
    assert [each - upsets[0] for each in upsets] == [0, 0, 1, 1]


def test_the_lead_times_of_the_whole_job_outlast_the_orders_that_are_set_apart_and_a_restart(monkeypatch):
    monkeypatch.setattr(state, "CUT_BYTES", 0)
    monkeypatch.setattr(agent, "KEPT_ORDERS", 1)
    monkeypatch.setattr(agent, "_AT_ONCE", 1)
    day, leads = day_at(), []
    first = day.state("far").lead_times.plus(day.state("far").belief.terms.values())
    for number in range(5):
        day.add(f"o{number}", "stores", "dock")
        day.play()
        leads.append(day.status(f"o{number}").expected - day.status(f"o{number}").release)
    day.amend(Change(facts="(addressed o0 dock)"))
    day.job.crash(day.job.index_of("far"))
    far, client = day.state("far"), day.job.record.lead_times
    assert far.lead_times.orders and (client.orders, client.sum) == (5, pytest.approx(sum(leads)))
    assert far.lead_times.plus(far.belief.terms.values()) == (first.orders + 5, pytest.approx(first.sum + sum(leads)))
