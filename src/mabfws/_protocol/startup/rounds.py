"""Start-up: agents ground together and exchange their initial tokens.

It goes in rounds. Each agent sends one message to the leader, which merges them and answers each, so a round takes
messages in proportion to the agents and not to their square.
"""

from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

from mabfws._core.task import Relaxation, Task
from mabfws._grounding.fluents import TIMELINE_NOTES, kinds_of_task, notes_in
from mabfws._grounding.grounder import Grounder
from mabfws._grounding.layout import lay_out
from mabfws._grounding.task import GroundTask, Layout, Summary
from mabfws._model import Fact
from mabfws._options import SEARCH_SHARES
from mabfws._plans.part import PreviousPlan
from mabfws._privacy.clauses import ADDS, READS
from mabfws._privacy.masks import Masks
from mabfws._privacy.policy import LEADER, Policy
from mabfws._privacy.tokens import make_sealer
from mabfws._protocol.startup.fact_union import PublicFactUnion
from mabfws._protocol.startup.layouts import Layouts
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._records import record
from mabfws._search.states import Tokens
from mabfws.v1 import peer_pb2 as pb

KINDS = frozenset({"seed", "offer", "pooled", "layout", "ready"})


@record
class StartupResult:
    """All that an agent needs to search."""

    task: GroundTask
    layout: Layout
    compiled: Task
    relaxed: Relaxation
    tokens: Tokens
    hopeless: bool  # some agent has a goal that is out of everyone's reach
    previous_plan: PreviousPlan | None = None


class _Round(NamedTuple):
    """An agent's message in one round, and how the leader deals with everyone's."""

    kind: str
    body: Any
    answer_kind: str
    take: Callable[[int, Any], None]
    answer: Callable[[], Any]
    under_mask: Any = None


class Startup:
    def __init__(
        self,
        mailbox: Mailbox,
        policy: Policy,
        make_grounder: Callable[[Sequence[Fact]], Grounder],
        prunes: bool,
        likely: Sequence[Fact],
        secret: bytes,
    ) -> None:
        """If it `prunes`, private facts and actions that cannot matter are left out of the search.

        It calls `make_grounder` again whenever a peer pools notes for the timeline search, with all those so far.

        The `likely` public facts are taken to be in reach, which saves the rounds that it would take to reach them.
        `PublicFactUnion` explains `secret`.
        """
        self.result: StartupResult | None = None
        self.unreachable_goals: tuple[str, ...] = ()
        self.missing_values: tuple[str, ...] = ()
        self.disclosed = pb.Counters()  # empty until the union is complete, or their growth would tell who gave what
        self.masks = Masks()
        self.fact_union = PublicFactUnion(secret)
        self._mailbox = mailbox
        self._likely = likely
        self._policy = policy
        self._rounds = self._take_part(make_grounder, prunes)
        self._round: _Round | None = None
        self._heard: set[int] = set()  # by the leader, in this round
        self._answer: Any = None  # the leader's to itself

    def begin(self) -> None:
        self._policy.admit()
        self._mailbox.send((self._mailbox.me + 1) % self._mailbox.agents, seed=pb.Seed(seed=self.masks.seed))
        self._advance(None)

    def handle(self, sender: int, kind: str, body: Any) -> bool:
        """Return False for a message that has overtaken one that it depends on."""
        if kind == "seed":
            require((sender + 1) % self._mailbox.agents == self._mailbox.me, "a seed from the wrong agent")
            self.masks.take_seed(body.seed)
            self._advance(None)
        elif self.is_behind or not self.masks.are_ready:
            return False
        elif self._mailbox.me == LEADER:
            self._take_as_leader(sender, kind, body)
        else:
            require(self._round and sender == LEADER and kind == self._round.answer_kind, "a message out of turn")
            self._advance(body)
        return True

    def _take_as_leader(self, sender: int, kind: str, body: Any) -> None:
        require(self._round and kind == self._round.kind and sender not in self._heard, "a message out of turn")
        assert self._round
        self._round.take(sender, body)
        self._heard.add(sender)
        if len(self._heard) == self._mailbox.agents:
            self._heard, self._answer = set(), self._round.answer()
            for peer in self._mailbox.peers:
                self._mailbox.send(peer, **{self._round.answer_kind: self._answer})

    def catch_up(self) -> None:
        """The leader does its own share of a round here, once its answers have left for the others to work on."""
        answer, self._answer = self._answer, None
        if answer is not None:
            self._advance(answer)

    @property
    def is_behind(self) -> bool:
        return self._answer is not None

    def _advance(self, answer: Any) -> None:
        try:
            self._round = self._rounds.send(answer)
        except StopIteration as end:
            self._round, self.result = None, end.value
        if self._round:
            self._mailbox.send(LEADER, self._round.under_mask, **{self._round.kind: self._round.body})

    def _take_part(
        self, make_grounder: Callable[[Sequence[Fact]], Grounder], prunes: bool
    ) -> Generator[_Round | None, Any, StartupResult]:
        grounder, fact_union = make_grounder(()), self.fact_union
        for facts in (grounder.public_init(), self._likely, grounder.grow(self._likely)):
            fact_union.give(facts)
        given = len(fact_union.pending)
        yield None  # until the seed has come
        while fact_union.shape:
            announcement = yield self._facts_round()
            if not fact_union.round:
                self._policy.agree(SEARCH_SHARES[announcement.allows_reachability * (1 + announcement.allows_plans)])
            if news := fact_union.learn(announcement):
                if news.about(TIMELINE_NOTES):
                    grounder, news = (
                        make_grounder(fact_union.facts.only(fact_union.facts.about(TIMELINE_NOTES))),
                        fact_union.facts,
                    )
                fact_union.give(fresh := grounder.grow(news))
                given += len(fresh)

        if notes := notes_in(fact_union.facts):
            self._policy.note_task(*kinds_of_task(notes))
        summary = grounder.summarise()
        reads = grounder.reads() if self._policy.allows(READS) else []
        adds = grounder.adds() if self._policy.allows(ADDS) else []
        layouts = Layouts(fact_union.facts)
        while layouts.third:
            layouts.narrow((yield self._marks_round(layouts, summary)))
        layout = layouts.read((yield self._flags_round(layouts, summary, reads, adds)))
        for rows, clause in ((layout.reads, READS), (layout.adds, ADDS)):
            require(len(rows) == self._mailbox.agents * self._policy.allows(clause), "a layout for another search")
        task = grounder.finish(layout)
        self.unreachable_goals, self.missing_values = tuple(task.unreachable_goals), tuple(task.missing_values)
        goals = len(summary.goals) + len(summary.negated_goals)
        self.disclosed = pb.Counters(public_facts=given, public_goals=goals, private_goals=len(task.private_goals))
        del grounder, layouts, summary, reads, adds, announcement, news  # compiling needs their memory

        compiled = Task(task, prunes and not task.timeline)
        relaxed = Relaxation(compiled)
        tokens = Tokens(compiled, self._mailbox.me, self._mailbox.agents, make_sealer())
        ready = yield self._tokens_round(pb.Ready(tokens=[tokens.initial()], hopeless=bool(task.unreachable_goals)))
        tokens.start(list(ready.tokens))
        return StartupResult(task, layout, compiled, relaxed, tokens, ready.hopeless)

    def _facts_round(self) -> _Round:
        fact_union, allowing = self.fact_union, []
        share = "states" if fact_union.round else self._policy.consent.share
        offer, total = fact_union.offer().hidden(self.masks, fact_union.round), fact_union.empty_offer()
        offer.allows_reachability, offer.allows_plans = share != "states", share == "plans"

        def take(_: int, offer: pb.Offer) -> None:
            total.add(offer)
            allowing.append(offer.allows_reachability * (1 + offer.allows_plans))

        def answer() -> pb.Pooled:
            announcement = fact_union.announce(total)
            announcement.allows_reachability, announcement.allows_plans = min(allowing) > 0, min(allowing) > 1
            return announcement

        return _Round("offer", offer, "pooled", take, answer, fact_union.pending)

    def _marks_round(self, layouts: Layouts, summary: Summary) -> _Round:
        total = layouts.empty_marks()
        offer = pb.Offer(masked=self.masks.hide_row(layouts.marks(summary), f"marks {layouts.tries}"))

        def take(_: int, offer: pb.Offer) -> None:
            total.row.add(offer.masked)

        return _Round("offer", offer, "pooled", take, lambda: layouts.announce_blocks(total), summary)

    def _flags_round(self, layouts: Layouts, summary: Summary, reads: Sequence[Fact], adds: Sequence[Fact]) -> _Round:
        total, agents = layouts.empty_flags(), self._mailbox.agents
        masked = self.masks.hide_row(layouts.flags(summary), "flags")
        offer = pb.Offer(masked=masked, reads=layouts.places_of(reads), adds=layouts.places_of(adds))
        all_reads: list[Sequence[Fact]] = [[] for _ in range(agents * self._policy.allows(READS))]
        all_adds: list[Sequence[Fact]] = [[] for _ in range(agents * self._policy.allows(ADDS))]

        def take(sender: int, offer: pb.Offer) -> None:
            total.add(offer.masked)
            for lists, places in ((all_reads, offer.reads), (all_adds, offer.adds)):
                if lists:
                    lists[sender] = layouts.facts_at(places)

        def answer() -> pb.Layout:
            merged = layouts.merged(total)
            return layouts.write(lay_out(self.fact_union.facts, merged, all_reads, all_adds, self._policy.executes))

        return _Round("offer", offer, "layout", take, answer, summary)

    def _tokens_round(self, own: pb.Ready) -> _Round:
        everyone = pb.Ready(tokens=[b""] * self._mailbox.agents)

        def take(sender: int, ready: pb.Ready) -> None:
            require([len(token) for token in ready.tokens] == [len(own.tokens[0])], "not one token")
            everyone.tokens[sender] = ready.tokens[0]
            everyone.hopeless |= ready.hopeless

        return _Round("ready", own, "ready", take, lambda: everyone)
