"""Start-up: agents ground together and exchange their initial tokens.

It goes in rounds. Each agent sends one message to the lead agent, which merges them and answers each, so a round takes
messages in proportion to the agents and not to their square.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any

from mabfws._grounding.grounder import Grounder
from mabfws._grounding.task import GroundTask, Layout, Summary
from mabfws._grounding.together import Pool
from mabfws._options import Options
from mabfws._privacy.tokens import make_sealer
from mabfws._protocol.post import LEAD, Post, require
from mabfws._protocol.wire import facts_from_text, facts_to_text, rows_from_proto, rows_to_proto
from mabfws._search import kernel
from mabfws._search.strategies import is_default
from mabfws.v1 import peer_pb2 as pb

KINDS = frozenset({"reached", "summary", "layout", "ready"})


class ShareRefusedError(Exception):
    """The search that was asked for discloses more than this agent's owner allows."""


@dataclass(frozen=True, slots=True)
class Prepared:
    """All that an agent needs to search."""

    task: GroundTask
    layout: Layout
    relaxed: kernel.Relaxation
    tokens: kernel.Tokens
    share: str
    hopeless: bool  # some agent has a goal that is out of everyone's reach


class Startup:
    def __init__(self, post: Post, make_grounder: Callable[[], Grounder], options: Options, allow: str) -> None:
        self.prepared: Prepared | None = None
        self.unreachable_goals: tuple[str, ...] = ()
        self.disclosed = pb.Counters()
        self._post = post
        self._rounds = self._take_part(make_grounder, options, allow)
        self._sent = ""  # the kind of this round's message
        self._offers: dict[int, Any] = {}  # the lead's
        self._pool: Pool | None = None
        self._answer: Any = None  # the lead's to itself

    def begin(self) -> None:
        self._advance(None)

    def handle(self, sender: int, kind: str, body: Any) -> None:
        require(self._sent, "a start-up message after start-up")
        if self._post.me != LEAD:
            require(sender == LEAD and kind == self._sent.replace("summary", "layout"), "a message out of turn")
            self._advance(body)
            return
        require(kind == self._sent and sender not in self._offers, "a message out of turn")
        require(kind != "ready" or [len(token) for token in body.tokens] == [24], "not one token")
        self._offers[sender] = body
        if len(self._offers) == self._post.agents:
            kind, answers = self._merge(kind, [self._offers.pop(agent) for agent in range(self._post.agents)])
            for peer in self._post.peers:
                self._post.send(peer, **{kind: answers[peer]})
            self._answer = answers[LEAD]

    def catch_up(self) -> None:
        """The lead does its own share of a round here, once its answers have left for the others to work on."""
        answer, self._answer = self._answer, None
        if answer is not None:
            self._advance(answer)

    @property
    def is_behind(self) -> bool:
        return self._answer is not None

    def _advance(self, answer: Any) -> None:
        try:
            self._sent, body = self._rounds.send(answer)
        except StopIteration as end:
            self._sent, self.prepared = "", end.value
        else:
            self._post.send(LEAD, **{self._sent: body})

    def _take_part(
        self, make_grounder: Callable[[], Grounder], options: Options, allow: str
    ) -> Generator[tuple[str, Any], Any, Prepared]:
        allows = options.share == allow == "reachability"
        if options.search == "mafsb" and not allows:
            raise ShareRefusedError
        grounder = make_grounder()
        init, fresh = grounder.public_init(), grounder.grow(())
        self.disclosed.public_facts = len(init) + len(fresh)
        news = yield (
            "reached",
            pb.Reached(init=facts_to_text(init), facts=facts_to_text(fresh), allows_reachability=allows),
        )
        allows = allows and news.allows_reachability
        while not news.complete:
            fresh = grounder.grow(facts_from_text(news.facts))
            self.disclosed.public_facts += len(fresh)
            news = yield "reached", pb.Reached(facts=facts_to_text(fresh))

        summary = grounder.summarise(allows and (is_default(options) or options.search == "mafsb"))
        self.disclosed.public_goals = len(summary.goals) + len(summary.negated_goals)
        layout = _read_layout((yield "summary", _write_summary(summary)), self._post.agents)
        require(layout.reads or options.search != "mafsb", "a layout without the facts that agents read")
        task = grounder.finish(layout)
        self.unreachable_goals = tuple(task.unreachable_goals)
        self.disclosed.private_goals = len(task.private_goals)
        compiled = kernel.Task(task, is_default(options))
        relaxed = kernel.Relaxation(compiled)
        tokens = kernel.Tokens(compiled, self._post.me, self._post.agents, make_sealer())
        ready = yield "ready", pb.Ready(tokens=[tokens.initial()], hopeless=bool(task.unreachable_goals))
        tokens.start(list(ready.tokens))
        return Prepared(task, layout, relaxed, tokens, "reachability" if allows else "states", ready.hopeless)

    def _merge(self, kind: str, offers: Sequence[Any]) -> tuple[str, Sequence[Any]]:
        if kind == "ready":
            ready = pb.Ready(tokens=[offer.tokens[0] for offer in offers], hopeless=any(o.hopeless for o in offers))
            return kind, [ready] * len(offers)
        if kind == "summary":
            assert self._pool
            return "layout", [_write_layout(self._pool.layout(list(map(_read_summary, offers))))] * len(offers)
        parsed = {text: facts_from_text(text) for text in dict.fromkeys(offer.init for offer in offers)}
        self._pool = self._pool or Pool(parsed.values())
        news = self._pool.merge([parsed[offer.init] + facts_from_text(offer.facts) for offer in offers])
        allows = all(offer.allows_reachability for offer in offers)
        complete = not any(news)
        return kind, [pb.Reached(facts=facts_to_text(f), allows_reachability=allows, complete=complete) for f in news]


def _write_summary(summary: Summary) -> pb.Summary:
    return pb.Summary(
        deletes=facts_to_text(summary.deletes),
        goals=facts_to_text(summary.goals),
        negated_goals=facts_to_text(summary.negated_goals),
        closes=summary.closes,
        reads=None if summary.reads is None else facts_to_text(summary.reads),
        adds=None if summary.adds is None else facts_to_text(summary.adds),
    )


def _read_summary(message: pb.Summary) -> Summary:
    return Summary(
        deletes=facts_from_text(message.deletes),
        goals=facts_from_text(message.goals),
        negated_goals=facts_from_text(message.negated_goals),
        closes=message.closes,
        reads=facts_from_text(message.reads) if message.HasField("reads") else None,
        adds=facts_from_text(message.adds) if message.HasField("adds") else None,
    )


def _write_layout(layout: Layout) -> pb.Layout:
    return pb.Layout(
        facts=facts_to_text(layout.facts),
        init=layout.init,
        goals=layout.goals,
        negated_goals=layout.negated_goals,
        reads=rows_to_proto(layout.reads),
        adds=rows_to_proto(layout.adds),
    )


def _read_layout(message: pb.Layout, agents: int) -> Layout:
    facts = facts_from_text(message.facts)
    init, goals, negated = list(message.init), list(message.goals), list(message.negated_goals)
    reads, adds = rows_from_proto(message.reads), rows_from_proto(message.adds)
    require(len(reads) == len(adds) in (0, agents), "a layout for another number of agents")
    require(len(set(facts)) == len(facts), "a layout with a fact twice")
    for numbers in (init, goals, negated, *reads, *adds):
        require(max(numbers, default=-1) < len(facts), "a layout with a fact that does not exist")
    return Layout(facts, init, goals, negated, reads, adds)
