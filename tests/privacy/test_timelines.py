"""What crosses the wire in the timeline search."""

import porters
import pytest
from secret_shifts import calling, door, everything, factors, run

from mabfws import Options, Status
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.control.coordinator import Coordinator
from mabfws.v1 import peer_pb2 as pb

NEW_CLAUSES = {"rules", "timelines", "clock", "stamps", "attempts"}
TASKS = {"everything": factors(everything()), "door": factors(door())}


def timelines_in(envelope):
    ends = (message.timeline for message in (envelope.trace, envelope.order) if message.HasField("timeline"))
    return [*envelope.timelines.timelines, *ends]


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize(
    ("options", "fields", "penalty"),
    [
        ({"share": "states"}, {"latest"}, 1),
        ({"share": "states", "optimize": True}, {"latest", "cost"}, 11),
        ({"share": "reachability"}, {"stamps", "holds"}, 1),
        ({"hide_costs": True}, {"stamps", "holds"}, 1),
        ({"allow": ["plans", "states"]}, {"latest"}, 1),
        ({}, {"stamps", "holds", "cost"}, 11),
    ],
    ids=lambda value: str(sorted(value) if isinstance(value, set) else value),
)
def test_each_level_sends_only_its_fields_and_no_private_name(options, fields, penalty, held):
    job, sent = run(TASKS["everything"], held=held, **options)
    assert job.outcome.status is Status.SOLVED
    timelines = [timeline for _, envelope in sent for timeline in timelines_in(envelope)]
    always = {"public", "tokens", "handles", "owed", "unseen", "penalty", "end"}
    assert {field.name for timeline in timelines for field, _ in timeline.ListFields()} == always | fields
    assert max(int.from_bytes(timeline.penalty, "little") for timeline in timelines) == penalty * 10**18
    to_peers, to_coordinator = (
        b"".join(e.SerializeToString() for to, e in sent if (to == COORDINATOR) == side) for side in (False, True)
    )
    assert b"soon" in to_peers and b"soon" not in to_coordinator
    assert not [w for w in (b"secret", b"own-", b"running(", b"duration(", b"tally(") if w in to_peers + to_coordinator]


@pytest.mark.parametrize("share", ["states", "reachability", "plans"])
def test_a_restart_sends_no_private_name_and_lists_the_clauses_of_both_searches(share):
    job, sent = run(TASKS["door"], share=share)
    assert job.outcome.status is Status.SOLVED
    assert sum(envelope.HasField("seed") for _, envelope in sent) == 4
    assert not any(b"secret" in envelope.SerializeToString() for _, envelope in sent)
    assert {"turns", "timelines"} <= set(job.outcome.disclosed)
    assert ("reads" in job.outcome.disclosed) == ("stamps" in job.outcome.disclosed) == (share != "states")


@pytest.mark.parametrize(
    ("options", "more"),
    [
        ({"share": "states"}, set()),
        ({"share": "reachability", "optimize": True}, {"stamps", "costs"}),
        ({"held": True}, {"stamps", "path costs", "parts"}),
    ],
    ids=["states", "optimized", "held"],
)
def test_the_result_lists_no_clause_of_another_search(options, more):
    always = {"greeting", "offers", "pool", "numbers", "start", "states", "order", "counters", "outcome", "service"}
    assert set(run(TASKS["everything"], **options)[0].outcome.disclosed) == always | NEW_CLAUSES - {"stamps"} | more


@pytest.mark.parametrize("options", [{"share": "states"}, {"share": "reachability", "optimize": True}, {}], ids=str)
def test_a_task_of_whole_steps_gets_no_clause_field_or_note_of_the_timeline_search(options):
    job, sent = run(porters.task().factors, **options)
    assert job.outcome.status is Status.SOLVED and NEW_CLAUSES.isdisjoint(job.outcome.disclosed)
    assert not any(timelines_in(e) or "(timeline)" in e.pooled.facts or e.report.has_timeline for _, e in sent)


def test_a_report_before_the_pool_is_complete_lists_no_clause_of_one_search_alone():
    agent = Agent(TASKS["everything"][1], 1, 2, Policy(Options(), Consent(), whole_task_held=False), on_part=print)
    (coordinator := Coordinator(2, Options())).tick()
    agent.mailbox.arrive(COORDINATOR, dict(coordinator.mailbox.take_outbox())[1])
    agent.step()
    disclosed = pb.Envelope.FromString(dict(agent.mailbox.take_outbox())[COORDINATOR]).report.disclosed
    assert "pool" in disclosed and "turns" not in disclosed


def test_what_a_start_up_told_is_listed_though_no_search_followed_it():
    files = calling()
    files["problem-ann.pddl"] = files["problem-ann.pddl"].replace("(:goal (inside))", "(:goal (called))")
    job, sent = run(factors(files))
    assert job.outcome.status is Status.SOLVED and any(envelope.offer.reads for _, envelope in sent)
    assert "reads" in job.outcome.disclosed


def test_the_end_of_a_shift_that_no_step_runs_into_changes_no_time_that_is_sent():
    def times(shift_ends):
        _, sent = run(factors(everything(shift_ends)))
        return [(t.public, t.end, t.stamps, t.holds) for _, envelope in sent for t in timelines_in(envelope)]

    assert times(400) == times(900) != times(12)


def test_an_agent_alone_may_hide_its_costs():
    files = {name: text for name, text in door("(open) (at 1 (secret-shift))").items() if "bob" in name}
    assert run(factors(files), share="states")[0].outcome.cost == 12.002


@pytest.mark.parametrize("weight", ["(* 3 ", "(* 11 "])
def test_a_weight_that_no_message_holds_is_bad_input(weight):
    job, _ = run(factors({name: text.replace(weight, f"(* {10**24} ") for name, text in everything().items()}))
    assert job.outcome.status is Status.BAD_INPUT
    assert "has a weight past 1e+18" in str(job.agents[job.outcome.culprit].failure)
