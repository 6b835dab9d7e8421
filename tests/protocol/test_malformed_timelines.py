"""Malformed messages of the timeline search. `make test-sanitized` also finds bad reads by them."""

import random
import struct

import pytest
from damage import damage
from secret_shifts import door, everything, factors, run
from support import seeds

from mabfws._privacy.policy import COORDINATOR
from mabfws.v1 import peer_pb2 as pb

MALFORMED = "sent a forged token or a malformed message"
MODELS = factors(everything())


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

    assert run(MODELS, spoil, share=share)[0].outcome.message("ab") == f"agent 'b' {MALFORMED}"


@pytest.mark.parametrize(("field", "value"), [("lane", 2), ("attempt", 9)])
def test_so_do_timelines_of_another_search(field, value):
    def spoil(sender, _, envelope):
        if sender == 1 and envelope.HasField("timelines"):
            setattr(envelope.timelines, field, value)

    assert run(MODELS, spoil)[0].outcome.message("ab") == f"agent 'b' {MALFORMED}"


def test_a_trace_with_more_than_the_level_allows_is_not_passed_on():
    def spoil(sender, _, envelope):
        if sender == 0 and envelope.HasField("trace"):
            envelope.trace.timeline.cost = b"\1" + bytes(15)

    assert run(MODELS, spoil, share="states")[0].outcome.message("ab") == f"agent 'a' {MALFORMED}"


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

    job, _ = run(MODELS, spoil)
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

    assert run(MODELS, spoil)[0].outcome.message("ab") == f"agent 'b' {MALFORMED}"


@pytest.mark.parametrize("seed", seeds(12))
def test_a_damaged_message_is_refused_or_harmless_to_its_reader(seed):
    chance, kind = random.Random(seed), ("timelines", "timelines", "trace", "order")[seed % 4]

    def spoil(_, __, envelope):
        if envelope.HasField(kind) and chance.random() < 0.5:
            damage(getattr(envelope, kind), chance)

    job, _ = run(MODELS, spoil, share=chance.choice(["states", "plans"]))
    assert not [agent.failure for agent in job.agents if agent.failure]
