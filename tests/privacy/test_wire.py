"""What crosses the wire, and what a peer can do with it."""

import random
import re
from collections import defaultdict

import porters
import pytest
from jobs import BEST_FIRST, SENT_BY, alone, only, simulate
from larger_tasks import larger_task
from support import EXAMPLES

from mabfws import Status
from mabfws._pddl.loading import load_texts
from mabfws._privacy.policy import COORDINATOR
from mabfws._privacy.tokens import make_sealer
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._search import strategies
from mabfws.v1 import peer_pb2 as pb

SETTINGS = [{}, {"held": False}, {"optimize": True}, {"heuristic": "f6"}, {"search": "mafsb"}]


@pytest.fixture(autouse=True)
def checked_search_first(monkeypatch):
    """So that a small task uses every message of the best-first searches."""
    guided = [search for search in BEST_FIRST if search.check is strategies.Check.PUBLIC]
    only(monkeypatch, *guided, *(search for search in BEST_FIRST if not search.check))


def delivery():
    """The example, with agents that are private objects and a mark on every private name."""
    files = {path.name: path.read_text() for path in (EXAMPLES / "delivery").glob("*.pddl")}
    private = "(:private van van - carrier) (:private ferry ferry - carrier) (:private bike bike - carrier)"
    files["problem.pddl"] = files["problem.pddl"].replace("van ferry bike - carrier", private)
    words = r"\b(van|ferry|bike|garage|at|route|price|travel|load|unload)\b"
    return load_texts({name: re.sub(words, r"\1-secret", text) for name, text in files.items()})


def record(task, **options):
    received = defaultdict(list)

    def tap(_, to, data):
        received[to].append(data)
        return data

    job = simulate(task.factors, tap=tap, **options)
    assert job.outcome.status is Status.SOLVED
    return job, received


def kinds(messages):
    return {pb.Envelope.FromString(data).WhichOneof("body") for data in messages}


@pytest.mark.parametrize(
    ("searches", "options"), [*(((), options) for options in SETTINGS), *SENT_BY.values()], ids=str
)
def test_nobody_receives_a_private_name(searches, options, monkeypatch):
    if searches:
        alone(monkeypatch, *searches)
    task = delivery()
    job, received = record(task, **options)
    assert all("secret" in step.action for step in job.plan)
    assert set(received) == {COORDINATOR, 0, 1, 2}
    assert b"waiting books" in b"".join(received[1])  # so the recording would show a name
    for participant, messages in received.items():
        names = {word for factor in task.factors for word in factor.private_predicates | factor.private_objects}
        assert not [name for name in {"secret", *names} if name.encode() in b"".join(messages)], participant
    assert kinds(received[COORDINATOR]) <= {"report", "found", "done", "nudge"}
    assert b"waiting" not in b"".join(received[COORDINATOR])


@pytest.mark.parametrize("options", [*SETTINGS, {"held": False, "objective": "makespan"}], ids=str)
def test_nobody_receives_the_name_of_a_private_fluent(options, monkeypatch):
    monkeypatch.undo()
    _, received = record(porters.task(), **options)
    assert b"lifts" in b"".join(received[1])
    assert not [participant for participant, messages in received.items() if b"secret" in b"".join(messages)]
    assert b"lifts" not in b"".join(received[COORDINATOR])


@pytest.mark.parametrize("seed", range(40))
def test_damaged_values_never_cause_an_internal_error(seed):
    chance = random.Random(seed)

    def tap(_, __, data):
        envelope = pb.Envelope.FromString(data)
        if records := bytearray(envelope.batch.records):
            records[chance.randrange(len(records))] = chance.choice([0, 1, 128, 255])
            envelope.batch.records = bytes(records)
        return envelope.SerializeToString()

    job = simulate(porters.task().factors, tap=tap, held=False)
    assert not any(agent.failure for agent in job.agents)
    assert job.outcome.status is not Status.FAILED or "malformed" in job.outcome.reason


@pytest.mark.parametrize("name", ["joinery", "couriers", "regions"])
def test_nobody_receives_a_private_name_of_a_larger_task(name):
    task = larger_task(name)
    _, received = record(task, held=False)
    envelopes = [pb.Envelope.FromString(data) for messages in received.values() for data in messages]
    texts = [v for e in envelopes for _, v in getattr(e, e.WhichOneof("body")).ListFields() if isinstance(v, str)]
    words = set(" ".join(texts).split())
    assert len(words) > 5
    for factor in task.factors:
        assert factor.private_objects
        assert words.isdisjoint(
            {*factor.private_objects, *factor.private_predicates, *(a.name for a in factor.actions)}
        )


@pytest.mark.parametrize("how", [{"share": "states"}, {"allow": ["reachability", "states", "reachability"]}])
def test_the_strictest_agent_decides_what_is_shared(how):
    assert {"question", "footprints"} <= kinds(record(delivery(), held=False)[1][0])
    job, received = record(delivery(), held=False, **how)
    messages = [data for participant in received.values() for data in participant]
    assert kinds(messages).isdisjoint({"question", "answer", "footprints", "timetable"})
    assert not any(pb.Envelope.FromString(data).offer.reads for data in messages)
    assert job.outcome.share == "states"


def test_mafsb_is_refused_by_an_owner_who_allows_only_states():
    outcome = simulate(delivery().factors, search="mafsb", allow=["reachability", "states", "reachability"]).outcome
    assert (outcome.status, outcome.culprit) == (Status.BAD_INPUT, 1)


def test_tokens_tell_only_equality():
    seal, other_job = make_sealer(), make_sealer()
    tokens = [seal(state) for state in (b"", b"\1", b"\1" * 800)]
    assert {len(token) for token in tokens} == {16}
    assert len(set(tokens)) == 3
    assert seal(b"\1") == tokens[1] != other_job(b"\1")


def spoil(kind, change):
    """Run a job in which agent 2 changes its messages of one kind to agent 0."""

    def tap(sender, to, data):
        envelope = pb.Envelope.FromString(data)
        if (sender, to) == (2, 0) and envelope.WhichOneof("body") == kind:
            change(getattr(envelope, kind))
        return envelope.SerializeToString()

    return simulate(delivery().factors, tap=tap, held=False)


def forge(batch):
    batch.tokens = bytes([batch.tokens[0] ^ 1]) + batch.tokens[1:] if batch.tokens else b""


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("batch", forge),
        ("batch", lambda batch: setattr(batch, "records", batch.records[:-1])),
        ("batch", lambda batch: setattr(batch, "records", batch.records + b"\0")),
        ("batch", lambda batch: setattr(batch, "records", b"\xff" * len(batch.records))),
        ("batch", lambda batch: setattr(batch, "tokens", b"")),
        ("batch", lambda batch: setattr(batch, "count", 2**32 - 1)),
        ("batch", lambda batch: setattr(batch, "lane", 99)),
        ("batch", lambda batch: setattr(batch, "epoch", 5)),
        ("batch", lambda batch: setattr(batch, "costs", bytes(20))),
        ("batch", lambda batch: setattr(batch, "hints", batch.hints + b"\0")),
        ("seed", lambda seed: setattr(seed, "seed", b"short")),
        ("offer", lambda offer: setattr(offer, "masked", offer.masked[8:])),
        ("offer", lambda offer: offer.reads.append(10**6)),
        ("question", forge),
        ("question", lambda question: setattr(question, "news", b"\xff" * 12)),
        ("answer", lambda answer: setattr(answer, "goals_reached", b"")),
        ("ready", lambda ready: ready.tokens.append(b"")),
        ("footprints", lambda footprints: footprints.reads.add()),
    ],
)
def test_a_forged_or_malformed_message_fails_the_job_and_names_its_sender(kind, change):
    outcome = spoil(kind, change).outcome
    assert (outcome.status, outcome.culprit) == (Status.FAILED, 2)
    assert outcome.message("abc") == "agent 'c' sent a forged token or a malformed message"


@pytest.mark.parametrize("seed", range(60))
def test_damaged_batches_never_cause_an_internal_error(seed):
    chance = random.Random(seed)

    def damage(batch):
        records = bytearray(batch.records)
        records[chance.randrange(len(records))] ^= 1 << chance.randrange(8)
        batch.records = bytes(records)

    job = spoil("batch", damage)
    assert not any(agent.failure for agent in job.agents)
    assert job.outcome.status is not Status.FAILED or "malformed" in job.outcome.reason


def spoil_message(monkeypatch, kind, change):
    """Change each message of this kind from whoever first sends one, and return the job and that agent."""
    searches, options = SENT_BY[kind]
    alone(monkeypatch, *searches)
    senders = []

    def tap(sender, to, data):
        envelope = pb.Envelope.FromString(data)
        if envelope.HasField(kind) and senders.append(sender) is None and sender == senders[0]:
            change(getattr(envelope, kind))
        return envelope.SerializeToString()

    return simulate(delivery().factors, tap=tap, held=False, **options), senders[0]


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("scout", lambda scout: setattr(scout, "facts", b"\xff" * 4)),
        ("scout", lambda scout: setattr(scout, "begins", False)),
        ("scout", lambda scout: setattr(scout, "lane", 2)),
        ("supply", lambda supply: setattr(supply, "facts", supply.facts + b"\0")),
        ("supply", lambda supply: setattr(supply, "distances", b"\xff" * len(supply.distances))),
        ("baton", lambda baton: baton.due.append(3)),
        ("trail", lambda trail: setattr(trail, "begins", False)),
        ("fitting", lambda fitting: fitting.turns.extend([pb.Fit()] * 3)),
        ("fitting", lambda fitting: setattr(fitting.turns[-1], "matters", b"\xff" * 12)),
        ("fitting", lambda fitting: fitting.turns[-1].sides.append(0)),
        ("fair", lambda fair: fair.lengths.append(1)),
        ("fair", lambda fair: fair.sides.append(7)),
        ("chains", lambda chains: chains.chains.add()),
        ("rota", lambda rota: rota.gaps.append(1)),
        ("rota", lambda rota: rota.items.reverse()),
        ("rota", lambda rota: rota.able.pop()),
        ("rota", lambda rota: setattr(rota, "to", rota.by)),
        ("rota", lambda rota: setattr(rota, "by", 3)),
        ("rota", lambda rota: rota.swaps.add(gives=[99])),
    ],
)
def test_a_malformed_message_of_subgoals_or_partial_plans_ends_the_job_and_names_its_sender(kind, change, monkeypatch):
    job, sender = spoil_message(monkeypatch, kind, change)
    assert job.outcome.status is (Status.SOLVED if job.costs else Status.FAILED)  # a plan in hand is never lost
    assert job.outcome.message("abc").endswith(f"agent '{'abc'[sender]}' sent a forged token or a malformed message")


@pytest.mark.parametrize("how", [{"allow": ["plans", "reachability", "plans"]}, {"hides": [1]}], ids=str)
def test_the_objective_makespan_is_refused_by_an_owner_who_does_not_share_plans(how):
    outcome = simulate(delivery().factors, objective="makespan", **how).outcome
    assert (outcome.status, outcome.culprit) == (Status.BAD_INPUT, 1)


@pytest.mark.parametrize("how", [{"allow": ["plans", "reachability", "plans"]}, {"hides": [1]}], ids=str)
def test_one_such_owner_keeps_everyone_from_telling_costs_and_partial_plans(how, monkeypatch):
    monkeypatch.undo()
    job, received = record(delivery(), held=False, **how)
    envelopes = [pb.Envelope.FromString(data) for participant in received.values() for data in participant]
    assert any(envelope.supply.facts for envelope in envelopes)
    assert not any(
        e.supply.distances or e.batch.costs or e.footprints.costs or e.HasField("fitting") for e in envelopes
    )
    assert (job.outcome.share, job.outcome.duration) == ("reachability", None)


def test_a_damaged_masked_list_fails_the_job_and_blames_nobody():
    outcome = spoil("offer", lambda offer: setattr(offer, "masked", offer.masked[::-1])).outcome
    assert (outcome.status, outcome.culprit) == (Status.FAILED, None)
    assert "do not add up" in outcome.reason


@pytest.mark.parametrize("options", [{"optimize": True}, {"width": 2}, {"heuristic": "f6"}, {"search": "siw"}], ids=str)
def test_a_search_that_needs_costs_is_refused_by_an_owner_who_hides_them(options):
    sent = []
    job = simulate(delivery().factors, hides=[1], tap=lambda s, _, data: sent.append((s, data)) or data, **options)
    assert (job.outcome.status, job.outcome.culprit) == (Status.BAD_INPUT, 1)
    assert job.outcome.message("abc") == "this search discloses costs, which agent 'b' does not allow"
    assert kinds(data for sender, data in sent if sender == 1) == {"fault"}
    assert simulate(delivery().factors, hides=[1]).outcome.status is Status.SOLVED


@pytest.mark.parametrize("stranger", range(3))
@pytest.mark.parametrize(("greeting", "version"), [(0, 1), (VERSION + 1, VERSION + 1)])
def test_an_agent_of_another_version_is_refused_by_name_before_any_search(stranger, greeting, version):
    sent = []

    def tap(sender, to, data):
        envelope = pb.Envelope.FromString(data)
        if sender == stranger and not envelope.sequence:
            envelope.version = greeting
        sent.append(data)
        return envelope.SerializeToString()

    outcome = simulate(delivery().factors, tap=tap).outcome
    assert outcome.status is Status.FAILED and not outcome.lost
    said = f"agent '{'abc'[stranger]}' speaks protocol version {version}, and this job needs version {VERSION}"
    assert outcome.message("abc").startswith(said)
    assert kinds(sent).isdisjoint({"layout", "ready", "batch"})
