"""When a job is routed, what it tells, and what it does with messages that cannot be."""

from collections import Counter
from copy import deepcopy
from random import Random

import pytest
from damage import damage
from jobs import factor_files, fleet, task_of
from routed_jobs import route
from sites import SECRET, Order, random_site
from support import seeds

from mabfws._errors import Status
from mabfws._pddl.loading import load_texts
from mabfws._plans.validate import validate_plan
from mabfws._privacy.policy import COORDINATOR, Consent
from mabfws._privacy.routing_clauses import EVERY_CLAUSE
from mabfws._protocol.routed.dealing import Dealing
from mabfws._recognition.model import NotRoutable

OF_ROUTING = ("survey", "holds", "steps", "menus", "leg_end", "leg", "routed")


def shop(durations, firms=2):
    """Each job has its operations in turn, and machine `m` belongs to firm `m % firms`."""
    domain = """(define (domain shop) (:requirements :factored-privacy :typing :durative-actions :numeric-fluents)
      (:types machine task) (:predicates (ready ?t - task) (then ?t ?u - task) (:private (idle ?m - machine)))
      (:functions (:private (takes ?m - machine ?t - task)))
      (:durative-action work :parameters (?m - machine ?t ?u - task) :duration (= ?duration (takes ?m ?u))
        :condition (and (at start (ready ?t)) (at start (then ?t ?u)) (at start (idle ?m)))
        :effect (and (at start (not (ready ?t))) (at end (ready ?u)) (at start (not (idle ?m))) (at end (idle ?m)))))"""
    steps = [(job, n, *each) for job, own in enumerate(durations) for n, each in enumerate(own)]
    tasks = " ".join(f"t{job}-{n}" for job, own in enumerate(durations) for n in range(len(own) + 1))
    public = [f"(ready t{job}-0)" for job in range(len(durations))]
    public += [f"(then t{job}-{n} t{job}-{n + 1})" for job, n, _, _ in steps]
    goals = " ".join(f"(ready t{job}-{len(own)})" for job, own in enumerate(durations))
    files = {"domain.pddl": domain}
    for firm in range(firms):
        own = [each for each in steps if each[2] % firms == firm]
        machines = sorted({f"m{machine}" for _, _, machine, _ in own})
        init = [*public, *(f"(idle {m})" for m in machines)]
        init += [f"(= (takes m{machine} t{job}-{n + 1}) {lasts})" for job, n, machine, lasts in own]
        files[f"problem-firm{firm}.pddl"] = f"""(define (problem p) (:domain shop)
          (:objects {tasks} - task (:private {" ".join(machines)} - machine))
          (:init {" ".join(init)}) (:goal (and {goals})) (:metric minimize (total-time)))"""
    return load_texts(files)


@pytest.mark.parametrize("share", ["trades", "plans"])
def test_a_flow_shop_of_two_machines_ends_when_johnsons_rule_says(share):
    random = Random(4)
    jobs = [(random.randint(1, 20), random.randint(1, 20)) for _ in range(8)]
    first = second = 0
    for a, b in sorted(jobs, key=lambda job: (job[0] > job[1], job[0] if job[0] <= job[1] else -job[1])):
        first, second = first + a, max(first + a, second) + b
    task = shop([[(0, a), (1, b)] for a, b in jobs])
    job = route(task, share=share, optimize=True, time_limit=1)
    assert second <= validate_plan(task, job.plan).duration < second * (1.01 if share == "plans" else 1.1)
    assert bool(job.bodies("machines")) == (share == "plans")


@pytest.mark.parametrize("family", ["couriers", "robots", "regions", "workshops"])
def test_fleets_without_durations_get_valid_plans_at_the_cost_that_is_told(family):
    task = fleet(family, 5, 10)
    job = route(task, delay=5)
    assert job.is_routed and validate_plan(task, job.plan).cost == job.outcome.cost


@pytest.mark.parametrize("share", ["states", "reachability"])
def test_one_owner_below_trades_keeps_everyone_from_routing(share):
    site = random_site(0, vendors=2, orders=2, shelves=0)
    job = route(site.task, share="trades", held=False, consents=[Consent(), Consent(share)])
    assert job.outcome.status is Status.SOLVED
    assert not any(job.bodies(kind) for kind in OF_ROUTING)
    assert {sender for sender, _, _ in job.bodies("terms")} == {0} and job.outcome.share == share


def test_a_small_task_at_plans_is_left_to_the_general_search():
    job = route(random_site(0, vendors=2, orders=2, shelves=0).task, share="plans")
    assert job.outcome.status is Status.SOLVED and not job.bodies("terms")


def test_the_general_search_takes_over_where_routing_gives_up(monkeypatch):
    task, deal = fleet("robots", 3, 3), Dealing.deal

    def give_up_in_one(self, told, me, *rest):
        if me == 1:
            raise NotRoutable("it cannot")
        return deal(self, told, me, *rest)

    monkeypatch.setattr(Dealing, "deal", give_up_in_one)
    job = route(task)
    validate_plan(task, job.plan)
    assert {"survey", "pool"} <= set(job.outcome.disclosed) and not job.bodies("leg")


def test_an_order_that_nobody_can_serve_is_left_to_the_search_to_rule_out():
    site = random_site(0, vendors=2, orders=1, shelves=0)
    site.orders["stray"] = Order("cleanroom", "dock", 1)
    job = route(site.task)
    assert not job.plan and {"survey", "pool"} <= set(job.outcome.disclosed)
    assert job.outcome.status in (Status.UNSOLVABLE, Status.EXHAUSTED)


def eventful_site():
    site = random_site(5, orders=6, shelves=2)
    site.orders["aboard"] = Order(next(iter(site.vendors["vendor0"].robots)), "cleanroom", 2)
    site.orders["optional"] = Order("dock", "cleanroom", 2, worth=60)
    return site


def test_no_private_name_is_sent_and_each_field_is_in_a_clause_that_the_result_lists():
    site = eventful_site()
    job = route(site.task, held=False, repair=route(site.task).plan[:30])
    site.check(job.plan)
    data = b" ".join(envelope.SerializeToString() for _, _, envelope in job.sent)
    assert b"order1" in data
    for word in (f"{SECRET}-", "stands", "aisle", "aboard order", "collect"):
        assert word.encode() not in data
    named = set().union(*(clause.named() for clause in EVERY_CLAUSE if clause.name in job.outcome.disclosed))
    for kind in ("survey", "holds", "steps", "leg_end", "routed"):
        used = {f"{body.DESCRIPTOR.name}.{f.name}" for _, _, body in job.bodies(kind) for f, _ in body.ListFields()}
        assert used and used <= named


def test_other_private_names_change_nothing_that_is_sent():
    site, renamed = eventful_site(), eventful_site()
    for vendor in renamed.vendors.values():
        vendor.aisles = {tuple(p.replace(SECRET, "zz") for p in aisle): m for aisle, m in vendor.aisles.items()}
    assert route(site.task, held=False).sent == route(renamed.task, held=False).sent


def test_the_survey_does_not_depend_on_speeds_or_batteries():
    site, other = eventful_site(), eventful_site()
    for robot in (robot for vendor in other.vendors.values() for robot in vendor.robots.values()):
        robot.speed, robot.range, robot.handling = 2 * robot.speed, 2 * robot.range, 2 * robot.handling
    one, two = (sorted(map(str, route(each.task, held=False).bodies("survey"))) for each in (site, other))
    assert one == two


@pytest.mark.parametrize(("owners", "is_told"), [(2, False), (3, True)])
def test_where_owners_keep_their_models_only_one_plan_is_given_out_and_its_total_only_among_three(owners, is_told):
    job = route(fleet("regions", owners, 12), held=False, optimize=True, time_limit=0.3)
    assert job.is_routed and Counter(sender for sender, _, _ in job.bodies("routed")) == dict.fromkeys(range(owners), 1)
    assert (job.outcome.cost is not None) == is_told


def test_a_lock_that_a_peer_claims_while_it_is_held_ends_the_job_with_the_culprit():
    def claim_from_the_start(sender, to, envelope):
        if sender == 1 and envelope.holds.locks:
            envelope.holds.begins[0], envelope.holds.ends[0] = 0, 10**12

    outcome = route(random_site(1, orders=14).task, tap=claim_from_the_start).outcome
    assert (outcome.status, outcome.culprit) == (Status.FAILED, 1)


@pytest.mark.parametrize("kind", ["survey", "holds", "steps", "leg_end", "routed"])
def test_a_damaged_message_raises_nothing_and_is_never_taken_for_no_plan(kind):
    task, ends = eventful_site().task, Counter()
    for seed in seeds(6):
        chance, seen = Random(f"{kind} {seed}"), []
        turn = chance.randrange(3)

        def tap(sender, to, envelope):
            if envelope.HasField(kind) and sender != COORDINATOR:
                seen.append(deepcopy(envelope))  # noqa: B023
                while len(seen) == turn + 1 and envelope == seen[-1]:  # noqa: B023
                    damage(getattr(envelope, kind), chance)  # noqa: B023

        ends[route(task, held=False, tap=tap, time_limit=0.1).outcome.status] += 1
    assert ends.keys() <= {Status.SOLVED, Status.FAILED, Status.TIME_LIMIT}


def test_a_task_that_cannot_be_routed_says_so_when_it_is_to_be_optimized_with_hidden_costs():
    files = factor_files("ann", [("win", "", "(won) (not (fresh))", 1)], public="won fresh", goal="(or (won) (fresh))")
    (agent,) = route(task_of(files), optimize=True).agents
    assert "could not be routed; `mabfws check --routing` says" in str(agent.failure)


def test_at_plans_a_first_plan_is_routed_only_where_there_are_locks_or_windows():
    task = shop([[(0, 1 + job), (1, 2)] for job in range(8)])
    assert not route(task, share="plans").bodies("survey")
    assert route(random_site(0, orders=8).task, share="plans").is_routed
