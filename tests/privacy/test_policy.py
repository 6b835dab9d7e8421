"""The gate, and the places that must agree with it."""

import html
import json

import pytest
from jobs import simulate
from support import EXAMPLES, mabfws

from mabfws import MabfwsError, Options, Status, solve
from mabfws._pddl.loading import load
from mabfws._privacy.clauses import CLAUSES, Level
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._privacy.rolling_clauses import ROLLING_CLAUSES
from mabfws._privacy.routing_clauses import EVERY_CLAUSE, ROUTING_CLAUSES
from mabfws._protocol.transport.mailbox import Mailbox
from mabfws._report.page import render
from mabfws._search.states import StateExchange
from mabfws.v1 import agent_pb2, execution_pb2
from mabfws.v1 import peer_pb2 as pb

DELIVERY = EXAMPLES / "delivery"
AT_REACHABILITY = {"turns", "reads", "checks", "joint plans", "errands"}
AT_PLANS = {*AT_REACHABILITY, "distances", "path costs", "drafts"}
FROM_THE_COORDINATOR = {"probe", "pause", "resume", "stop", "cue", "leg", "payment", "restart", "awards"}
# Of messages that are also stored, or given to the agent's owner.
NEVER_SENT = {
    *(f"Announced.{name}" for name in ("gives", "is_inside", "since", "step", "then", "vehicle")),
    *(f"Beliefs.{name}_objects" for name in ("dropped", "known", "private")),
    *("Goal.is_own", "Goal.put_down", "Item.is_own", "OrderStatus.vehicle"),
}


def fields_under(message):
    for field in message.fields:
        is_received = message.name in ("Envelope", "Letter") and field.name in FROM_THE_COORDINATOR
        if not (field.GetOptions().deprecated or is_received or f"{message.name}.{field.name}" in NEVER_SENT):
            yield f"{message.name}.{field.name}"
            inner = field.message_type
            if inner and inner.GetOptions().map_entry:
                inner = inner.fields_by_name["value"].message_type
            yield from fields_under(inner) if inner else ()


def mailbox(share="states", **options):
    policy = Policy(Options(share=share, **options), Consent(), whole_task_held=False)
    policy.agree(share)
    return Mailbox(1, 3, policy)


def test_the_clauses_name_exactly_the_fields_that_an_agent_can_set():
    named = set().union(*(clause.named() for clause in EVERY_CLAUSE))
    messages = (pb.Envelope, execution_pb2.Letter, agent_pb2.FromAgent)
    assert named == {field for message in messages for field in fields_under(message.DESCRIPTOR)}


@pytest.mark.parametrize(
    ("to", "body", "permitted"),
    [
        (2, {"batch": pb.Batch(costs=b"1")}, {"optimize": True}),
        (2, {"batch": pb.Batch(hints=b"1")}, {"search": "siw"}),
        (2, {"replay": pb.Replay(saved={1: b"1"})}, {"optimize": True}),
        (2, {"replay": pb.Replay(values={1: pb.Spread()})}, None),
        (2, {"question": pb.Question()}, {"share": "reachability"}),
        (0, {"offer": pb.Offer(reads=[1])}, {"share": "reachability"}),
        (0, {"offer": pb.Offer(adds=[1])}, {"share": "reachability", "search": "mafsb"}),
        (0, {"footprints": pb.Footprints()}, {"share": "reachability"}),
        (2, {"scout": pb.Scout()}, {"share": "reachability"}),
        (2, {"offer": pb.Offer(masked=b"1")}, None),
        (2, {"trace": pb.Trace(cost=1)}, None),
        (0, {"reached": pb.Reached(facts="at van")}, None),
        (2, {"report": pb.Report()}, None),
        (COORDINATOR, {"batch": pb.Batch()}, None),
        (COORDINATOR, {"done": pb.Traced(order=pb.Order(cost=1))}, None),
    ],
)
def test_a_field_that_the_policy_does_not_name_cannot_be_sent(to, body, permitted):
    strict, lenient = mailbox(), mailbox(**permitted or {"share": "reachability", "optimize": True})
    for each in [strict] if permitted else [strict, lenient]:
        with pytest.raises(MabfwsError, match="disclosure policy"):
            each.send(to, **body)
        assert not each.outbox
    if permitted:
        lenient.send(to, **body)
        assert lenient.outbox


@pytest.mark.parametrize(
    ("to", "body"),
    [
        (2, {"supply": pb.Supply(distances=b"1")}),
        (2, {"scout": pb.Scout(false_facts=b"1")}),
        (2, {"fitting": pb.Fitting()}),
        (2, {"fair": pb.Fair()}),
        (0, {"chains": pb.Chains()}),
        (2, {"rota": pb.Rota()}),
        (0, {"footprints": pb.Footprints(costs=[b"1"])}),
        (0, {"footprints": pb.Footprints(spans=[b"1"])}),
        (COORDINATOR, {"done": pb.Traced(timetable=pb.Timetable(duration=b"1"))}),
    ],
)
def test_what_plans_adds_cannot_be_sent_at_a_lower_level_even_where_costs_can(to, body):
    with pytest.raises(MabfwsError, match="disclosure policy"):
        mailbox("reachability", optimize=True).send(to, **body)
    lenient = mailbox("plans", optimize=True)
    lenient.send(to, **body)
    assert lenient.outbox


def test_no_peers_word_lifts_an_owners_consent():
    policy = Policy(Options(optimize=True), Consent("states", hide_costs=True), whole_task_held=False)
    policy.agree("plans")
    assert {clause.level for clause in policy.in_force} == {Level.STATES}


def test_a_fault_in_the_search_that_would_leak_fails_the_job_instead(monkeypatch):
    exchange, sent = StateExchange, []
    monkeypatch.setattr(
        "mabfws._protocol.searches.instance.StateExchange",
        lambda registry, **how: exchange(registry, **how | {"costs": True}),
    )
    tap = lambda _, __, data: sent.append(pb.Envelope.FromString(data)) or data  # noqa: E731
    job = simulate(load(DELIVERY).factors, tap=tap, share="reachability")
    assert job.outcome.status is Status.FAILED
    assert not any(envelope.batch.costs for envelope in sent)


def test_check_shows_the_policy_of_routing_only_when_asked_or_in_json():
    listed = json.loads(mabfws("check", DELIVERY, "--json").stdout)
    for key, clauses in (("routing_policy", ROUTING_CLAUSES), ("rolling_policy", ROLLING_CLAUSES)):
        assert [tuple(row.values()) for row in listed[key]] == [(c.name, c.level, c.to, c.text) for c in clauses]
    for flags in ([], ["--routing"]):
        text = " ".join(mabfws("check", DELIVERY, *flags).stdout.split())
        shown = {clause for clause in EVERY_CLAUSE if f"{clause.name}, to {clause.to}. {clause.text}." in text}
        assert shown == {*CLAUSES, *(*ROUTING_CLAUSES, *ROLLING_CLAUSES) * len(flags)}


@pytest.mark.parametrize("searches", [False, True])
def test_the_report_of_a_routed_job_counts_states_only_if_a_search_took_over(tmp_path, searches):
    metric = "(:constraints (sometime (and))) " * searches + "(:metric"
    (tmp_path / "problem.pddl").write_text((DELIVERY / "problem.pddl").read_text().replace("(:metric", metric))
    result = solve(DELIVERY / "domain.pddl", tmp_path / "problem.pddl", in_process=True, share="trades")
    page = html.unescape(render(result, "delivery"))
    assert {clause.name for clause in EVERY_CLAUSE if clause.text.replace("`", "") in page} == set(result.disclosed)
    assert {"routable", "survey"} <= set(result.disclosed)
    assert "at the level <code>trades</code>" in page
    signs = ("a search took over", "States sent", "states expanded", "tokens")
    assert {sign in page for sign in signs} == {searches}


def test_check_shows_the_policy():
    listed = json.loads(mabfws("check", DELIVERY, "--json").stdout)["policy"]
    assert [tuple(row.values()) for row in listed] == [(c.name, c.level, c.to, c.text) for c in CLAUSES]
    text = " ".join(mabfws("check", DELIVERY).stdout.split())
    assert all(f"{clause.name}, to {clause.to}. {clause.text}." in text for clause in CLAUSES)


@pytest.mark.parametrize(
    ("options", "more"),
    [
        ({"share": "states"}, {"turns"}),
        ({"share": "reachability"}, AT_REACHABILITY),
        ({"hide_costs": True}, AT_REACHABILITY),
        ({}, AT_PLANS),
        ({"objective": "makespan"}, {*AT_PLANS, "shortening", "rotas", "times", "duration"}),
        ({"heuristic": "f6"}, {"costs"}),
        ({"search": "mafsb"}, {"reads", "adds", "costs"}),
        ({"share": "states", "optimize": True}, {"turns", "shortening", "costs"}),
    ],
)
def test_the_result_and_its_report_show_the_clauses_that_were_in_force(options, more):
    result = solve(DELIVERY, in_process=True, **options)
    always = {"greeting", "offers", "pool", "start", "states", "order", "counters", "outcome", "service", "parts"}
    assert set(result.disclosed) == always | more
    page = html.unescape(render(result, "delivery"))
    assert {clause.name for clause in CLAUSES if clause.text.replace("`", "") in page} == always | more
