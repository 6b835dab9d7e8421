"""What crosses the wire while a plan is carried out, and what may come in."""

import random
import re
from collections import defaultdict
from contextlib import suppress

import pytest
from support import EXAMPLES

from mabfws import Change, InputError, Options, Status
from mabfws._local.execution import LocalExecution, Memory
from mabfws._options import SEARCH_SHARES
from mabfws._pddl.loading import load_texts
from mabfws._privacy.policy import COORDINATOR
from mabfws._simulator.simulator import Disturbances, Simulator
from mabfws.v1 import execution_pb2 as pb


def models(*changes):
    files = {path.name: path.read_text() for path in (EXAMPLES / "delivery").glob("*.pddl")}
    for old, new in changes:
        files = {name: text.replace(old, new) for name, text in files.items()}
    words = r"\b(garage|at|route|price|travel|load|unload|carrying)\b"
    task = load_texts({name: re.sub(words, r"\1-secret", text) for name, text in files.items()})
    return {factor.agent: factor for factor in task.factors}


@pytest.mark.parametrize("share", SEARCH_SHARES)
def test_no_private_name_is_sent_and_the_coordinator_gets_no_fact(share):
    received = defaultdict(bytes)

    def tap(_, to, data):
        received[to] += data
        return data

    causes = []
    for seed in range(4):
        disturbances = Disturbances(failures=0.25, orders=3, losses=seed % 2, crashes=2)
        run = Simulator(models(), Options(share=share, seed=seed), disturbances, tap=tap).run()
        causes += (cause for repair in run.repairs for cause in repair.causes)
    assert sum("secret" in cause for cause in causes) > 10
    assert b"waiting books" in received[1]
    assert not any(b"secret" in data for data in received.values())
    assert b"waiting" not in received[COORDINATOR]


def settled(tap, *changes):
    execution = LocalExecution("job", models(*changes), Options(), Memory(), lambda: 0, 1, tap)
    execution.linger = 1000
    execution.connect()
    while not execution.record.revision or not execution.is_quiet:
        execution.advance()
    return execution


@pytest.mark.parametrize(
    "change", [Change(facts="(= (price-secret van town harbour) 77)"), Change(facts="(route-secret van town farm)")]
)
def test_a_private_change_that_the_plan_survives_is_told_to_nobody(change):
    sent = []
    execution = settled(lambda *message: sent.append(message) or message[-1])
    sent.clear()
    execution.amend(execution.index_of("van"), change)
    for _ in range(20):
        execution.advance()
    assert sent == []


def test_an_owners_constant_is_not_sent_though_its_function_is_public():
    sent = []
    public = (
        "(:private ?c - carrier\n      (price ?c - carrier ?from ?to - place) - number))",
        "(price ?c - carrier ?from ?to - place) - number)",
    )
    execution = settled(lambda *message: sent.append(message[-1]) or message[-1], public)
    assert not execution.states[0].belief.model.is_private_term(("price-secret", "van", "town", "harbour"))
    execution.amend(
        execution.index_of("van"), Change(facts=["(= (price-secret van town harbour) 77)", "(waiting honey pier)"])
    )
    while execution.record.revision < 2:
        execution.advance()
    news = [news for data in sent for news in pb.Letter.FromString(data).standing.news]
    assert {fact for each in news for fact in each.facts} == {"(waiting honey pier)"}


def test_a_step_is_not_handed_out_and_nothing_is_told_unless_it_is_stored(monkeypatch):
    sent = []
    execution = settled(lambda *message: sent.append(pb.Letter.FromString(message[-1])) or message[-1])
    for index, state in enumerate(execution.states):
        monkeypatch.setattr(state._log, "add", lambda _: 1 / 0)
        execution.attend(index)
    while not execution.has_ended:
        execution.advance()
        assert not list(execution.dispatches())
    assert execution.result().status is Status.FAILED
    assert not any(envelope.notice.HasField("is_clear") for envelope in sent)


def test_any_text_as_a_change_is_taken_or_refused_and_never_fails_the_job():
    rng, taken = random.Random(1), 0
    words = [
        "(",
        "(",
        ")",
        ")",
        "and",
        "or",
        "not",
        "=",
        ">=",
        "forall",
        "exists",
        "?x",
        "-",
        "parcel",
        "waiting",
        "books",
    ]
    words += [
        "town",
        "van",
        "at-secret",
        "price-secret",
        "total-cost",
        "3",
        "1e99",
        "1/0",
        ";",
        "\n",
        "é",
        "(waiting honey pier)",
    ]
    execution = settled(None)
    for _ in range(300):
        text = " ".join(["(", *rng.choices(words, k=rng.randint(0, 4)), ")"][rng.random() < 0.1 :])
        field = rng.choice(["facts", "goals", "goals", "withdraw", "objects"])
        change = Change(**{field: {rng.choice(words): rng.choice(words)} if field == "objects" else text})
        with suppress(InputError):
            execution.amend_as_client(change) if rng.random() < 0.5 else execution.amend(2, change)
            taken += 1
        while not execution.is_quiet:
            execution.advance()
        assert not execution.has_ended, change
    assert taken > 3


def test_news_of_peers_steps_gives_the_same_state_in_any_order():
    worlds = []
    for order in (sorted, reversed):
        state = settled(None).states[0]
        for position in order([position for position, item in state.pending.items() if not item.step]):
            state.note(pb.Entry(done=position))
        worlds.append(state.belief.state)
    assert worlds[0] == worlds[1]
