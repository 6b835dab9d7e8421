"""What crosses the wire in the timeline search, and what an agent does with a malformed message there."""

import itertools
import random
import struct

import porters
import pytest
from damage import damage
from jobs import simulate
from secret_shifts import door, everything, factors
from support import seeds

from mabfws import Status
from mabfws._privacy.policy import COORDINATOR
from mabfws.v1 import peer_pb2 as pb

NEW_CLAUSES = {"rules", "timelines", "clock", "stamps", "attempts"}
MALFORMED = "sent a forged token or a malformed message"
TASKS = {"everything": factors(everything()), "door": factors(door())}


def run(models, change=lambda sender, to, envelope: None, **options):
    """The job, which is stopped if it stalls, and each envelope that an agent sent, with its recipient."""
    sent, rounds = [], itertools.count()

    def tap(sender, to, data):
        change(sender, to, envelope := pb.Envelope.FromString(data))
        sent.extend([(to, envelope)] * (sender != COORDINATOR))
        return envelope.SerializeToString()

    return simulate(models, tap=tap, until=lambda _: next(rounds) > 300, **{"held": False} | options), sent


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
    ids=str,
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
    ids=str,
)
def test_the_result_lists_no_clause_of_another_search(options, more):
    always = {"greeting", "offers", "pool", "numbers", "start", "states", "order", "counters", "outcome", "service"}
    assert set(run(TASKS["everything"], **options)[0].outcome.disclosed) == always | NEW_CLAUSES - {"stamps"} | more


@pytest.mark.parametrize("options", [{"share": "states"}, {"share": "reachability", "optimize": True}, {}], ids=str)
def test_a_task_of_whole_steps_gets_no_clause_field_or_note_of_the_timeline_search(options):
    job, sent = run(porters.task().factors, **options)
    assert job.outcome.status is Status.SOLVED and NEW_CLAUSES.isdisjoint(job.outcome.disclosed)
    assert not any(timelines_in(e) or "(timeline)" in e.pooled.facts or e.report.has_timeline for _, e in sent)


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


def setting(**fields):
    def change(timeline):
        for name, value in fields.items():
            timeline.ClearField(name)
            timeline.MergeFrom(pb.Timeline(**{name: value}))

    return change


@pytest.mark.parametrize(
    ("share", "change"),
    [
        ("plans", setting(public=b"")),
        ("plans", lambda timeline: setattr(timeline, "public", b"\xff" * len(timeline.public))),
        ("plans", lambda timeline: setattr(timeline, "tokens", b"\0" * 4 + timeline.tokens[4:])),
        ("plans", setting(handles=[1])),
        ("plans", setting(handles=[7, 7])),
        ("plans", setting(handles=[0, 7], unseen=0)),
        ("plans", setting(owed=2**31)),
        ("plans", setting(unseen=2)),
        ("plans", setting(penalty=b"\xff" * 16)),
        ("plans", setting(cost=b"\x7f" * 16)),
        ("plans", setting(cost=b"\1" + bytes(16))),
        ("plans", setting(end=2**64 - 1)),
        ("plans", setting(stamps=b"\0")),
        ("plans", setting(stamps=struct.pack("<Iq", 2**31, 5))),
        ("plans", setting(stamps=struct.pack("<Iq", 0, 2**63 - 1))),
        ("plans", setting(holds=struct.pack("<iiq", 1, -1, 5))),
        ("plans", setting(holds=struct.pack("<iiq", 1, 0, 2**63 - 1))),
        ("plans", setting(latest=5)),
        ("states", setting(latest=2**64 - 1)),
        ("states", setting(keepers=[2])),
        ("states", setting(stamps=struct.pack("<Iq", 0, 5))),
        ("states", setting(cost=b"\1" + bytes(15))),
    ],
)
def test_a_malformed_timeline_ends_the_job_and_names_its_sender(share, change):
    def spoil(sender, _, envelope):
        for timeline in envelope.timelines.timelines if sender == 1 else ():
            change(timeline)

    assert run(TASKS["everything"], spoil, share=share)[0].outcome.message("ab") == f"agent 'b' {MALFORMED}"


@pytest.mark.parametrize(("field", "value"), [("lane", 2), ("attempt", 9)])
def test_so_do_timelines_of_another_search(field, value):
    def spoil(sender, _, envelope):
        if sender == 1 and envelope.HasField("timelines"):
            setattr(envelope.timelines, field, value)

    assert run(TASKS["everything"], spoil)[0].outcome.message("ab") == f"agent 'b' {MALFORMED}"


def test_a_trace_with_more_than_the_level_allows_is_not_passed_on():
    def spoil(sender, _, envelope):
        if sender == 0 and envelope.HasField("trace"):
            envelope.trace.timeline.cost = b"\1" + bytes(15)

    assert run(TASKS["everything"], spoil, share="states")[0].outcome.message("ab") == f"agent 'a' {MALFORMED}"


def rule(text):
    return f"(rule) digest 0 1 {text}"


@pytest.mark.parametrize(
    "note",
    [
        "(timeline) 3",
        "(at) 1",
        "(at) -1 + lit",
        "(at) 1 + ?x",
        "(at) 1 ? lit",
        "(at) 1 =1/0 trips",
        "(at) 1 + running(0)",
        "(at) 1 + =",
        "(watched) fact",
        "(watched) term tally(0)",
        "(rule) digest x 1 []",
        rule("[[]]"),
        rule('[[],["never","0",["and"],["and"]]]'),
        rule('[["wish","-1"],["always","0",["and"],["and"]]]'),
        rule('[["wish","2000000000000000000"],["always","0",["and"],["and"]]]'),
        rule('[[],["within","-1",["and"],["and"]]]'),
        rule('[[],["always","0",[1,["%","1","2"],"0"],["and"]]]'),
        pytest.param(rule('[[],["always","0",' + '["and",' * 5000 + '["or"]' + "]" * 5000 + ',["and"]]]'), id="deep"),
    ],
)
def test_a_malformed_note_ends_the_job_and_names_agent_0(note):
    def spoil(_, __, envelope):
        if "(timed)" in envelope.pooled.facts:
            envelope.pooled.facts += f"\n{note}"

    job, _ = run(TASKS["everything"], spoil)
    assert (job.outcome.message("ab"), job.agents[1].failure) == (f"agent 'a' {MALFORMED}", None)


@pytest.mark.parametrize("is_hopeless", [False, True])
@pytest.mark.parametrize(("field", "value"), [("splits", 0), ("splits", 3), ("attempt", 2**32 - 1)])
def test_a_malformed_restart_ends_the_job_and_every_agent_hears_of_that(field, value, is_hopeless):
    def spoil(_, __, envelope):
        if envelope.HasField("restart"):
            setattr(envelope.restart, field, value)

    files = door(porter_needs="(at start (secret-shift))" * is_hopeless)
    job, _ = run(factors(files), spoil)
    assert job.outcome.reason.endswith(MALFORMED)
    for to, data in job.coordinator.mailbox.take_outbox():
        job.agents[to].mailbox.arrive(COORDINATOR, data)
    for agent in job.agents:
        agent.step()
        assert not agent.is_busy


def test_a_peer_cannot_restart_the_job():
    def spoil(sender, _, envelope):
        if sender == 1 and envelope.HasField("timelines"):
            envelope.restart.splits = 2

    assert run(TASKS["everything"], spoil)[0].outcome.message("ab") == f"agent 'b' {MALFORMED}"


@pytest.mark.parametrize("seed", seeds(12))
def test_a_damaged_message_is_refused_or_harmless_to_its_reader(seed):
    chance, kind = random.Random(seed), ("timelines", "timelines", "trace", "order")[seed % 4]

    def spoil(_, __, envelope):
        if envelope.HasField(kind) and chance.random() < 0.5:
            damage(getattr(envelope, kind), chance)

    job, _ = run(TASKS["everything"], spoil, share=chance.choice(["states", "plans"]))
    assert not [agent.failure for agent in job.agents if agent.failure]
