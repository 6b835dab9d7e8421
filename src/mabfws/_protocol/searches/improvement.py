"""The lane that makes a plan better: its rota goes from chain to chain, and so from agent to agent.

In a chain's turn its agent reorders it, and offers swaps to one other chain. That one's agent makes its half of the
best, and the first keeps or undoes the whole. Turns come in *cycles*, each twice as long as the last, in which the heat
falls to nothing. `solution.pxi` explains the terms.
"""

import random
from collections.abc import Sequence
from typing import Any

from mabfws._costs import from_units
from mabfws._privacy.policy import LEADER
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.messaging import MessagingSearch, Run
from mabfws._protocol.searches.routes import BETTER, OwnRoutes
from mabfws._protocol.transport.mailbox import require
from mabfws._routing.from_task import LocalSearch, Solution
from mabfws.v1 import peer_pb2 as pb

_REORDERING, _OFFERING = 1_500_000, 3_000_000  # work in one turn
_HEAT = 0.15  # at the first warm cycle's start, as a share of the score for each bundle
_HOTTEST_CYCLE = 4  # up to here, a longer one starts hotter
_COLD_PART = 0.15  # of a cycle
_MOST_FIRST_LAPS = 8
_MOST_VAIN_CYCLES = 3
_MOST_TURNS_UNSEEN = 100  # before a better rota becomes a plan, which takes time


class ImprovementSearch(MessagingSearch):
    def __init__(self, parts: SearchContext) -> None:
        super().__init__(parts)
        self._own = OwnRoutes(parts)
        self._options = parts.policy.options
        self._chance = random.Random(parts.seed * parts.agents + parts.me)
        self._plan = self._past_work = self._past_tries = 0
        self._plan_cost = 0.0
        self._told: dict[int, Sequence[pb.Chain]] = {}  # to the lead, by agent
        self._holders: list[int] = []  # by chain: its agent
        self._rota: Solution | None = None
        self._traders: dict[int, LocalSearch] = {}  # by own chain
        self._held: pb.Rota | None = None  # in the turn of one of those
        self._asked: tuple[pb.Rota, float] | None = None  # the offers, and the most that the rota may then score

    @property
    def can_step(self) -> bool:
        return self._held is not None and not self.draft

    @property
    def expanded(self) -> int:
        return self._past_tries + sum(trader.tried for trader in self._traders.values())

    generated = expanded

    @property
    def work(self) -> int:
        return self._past_work + sum(trader.work for trader in self._traders.values())

    @property
    def memory(self) -> int:
        return sum(ways.memory for ways in self._own.ways)

    def take_plan(self, plan: int, cost: int, steps: Run) -> None:
        """Start anew from this agent's steps in another lane's plan."""
        self._past_work, self._past_tries = self.work, self.expanded
        self._plan, self._plan_cost, self._told, self._traders, self.given_up = plan, from_units(cost), {}, {}, False
        self._rota = self._held = self._asked = self.draft = None
        chains = self._own.describe(steps)
        self._send(LEADER, chains=pb.Chains(chains=chains, holders=[self._me] * len(chains)))

    def spell_out(self, draft: pb.Fair) -> list[Run]:
        return self._own.spell_out(draft)

    def _send(self, to: int, **body: Any) -> None:
        for message in body.values():
            message.plan = self._plan
        self._mail.append((to, body))

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind in ("chains", "rota"), "a message that is not for improvement")
        if body.plan != self._plan:
            return bool(body.plan < self._plan)
        if kind == "chains":
            self._on_chains(sender, body)
            return True
        if not self._rota:
            return False
        require(not self._held and len(body.able) == len(self._holders) and body.cycle < 40, "a rota out of turn")
        require(max(body.turn, body.unseen, body.vain_cycles) < 1 << 31, "an impossible count")
        is_senders = body.by < len(self._holders) and self._holders[body.by] == sender
        require(is_senders and body.to in self._traders, "a rota for another chain")
        self._load(body)
        if self._asked and body.to == self._asked[0].by:
            require(body.by == self._asked[0].to, "an answer that nobody asked for")
            self._conclude(body)
        elif body.swaps:
            self._answer(body)
        else:
            require(not self._asked, "a turn in place of an answer")
            self._held = body
        return True

    def _on_chains(self, sender: int, told: pb.Chains) -> None:
        require(not self._rota, "chains of a plan that is under way")
        if self._me == LEADER:
            require(told.chains and told.holders == [sender] * len(told.chains), "not the sender's chains")
            require(sender not in self._told, "chains twice")
            self._told[sender] = told.chains
            if len(self._told) < self._agents:
                return
            holders = [agent for agent in range(self._agents) for _ in self._told[agent]]
            told = pb.Chains(chains=[chain for n in range(self._agents) for chain in self._told[n]], holders=holders)
            for peer in set(range(self._agents)) - {LEADER}:
                self._send(peer, chains=told)
        self._holders = holders = list(told.holders)
        own = [chain for chain, agent in enumerate(holders) if agent == self._me]
        is_whole = holders == sorted(holders) and set(holders) == set(range(self._agents))
        require(is_whole and (len(holders), len(own)) == (len(told.chains), len(self._own.ways)), "not all chains")
        for_makespan = self._options.objective == "makespan" or bool(self._parts.prepared.layout.time_weight)
        self._rota = rota = Solution(self._own.ways[0], told.chains, for_makespan)
        for chain, ways in zip(own, self._own.ways, strict=True):
            self._traders[chain] = LocalSearch(rota, ways, chain, self._parts.seed + self._plan)
            self._past_work -= self._traders[chain].work
        if self._me == LEADER:
            self._held = pb.Rota(able=[b""] * len(holders), best=rota.value if for_makespan else self._plan_cost)

    def _load(self, message: pb.Rota) -> None:
        assert self._rota
        self._rota.load(message.lengths, message.items, message.gaps, message.spans, message.tails)

    def _pass(self, came: pb.Rota, to: int | None = None, swaps: Sequence[pb.Swap] = ()) -> pb.Rota:
        """From the chain that it came to; unless told, to the next."""
        assert self._rota
        to = (came.to + 1) % len(self._holders) if to is None else to
        lengths, items, gaps, spans, tails = self._rota.dump()
        passed = pb.Rota(lengths=lengths, items=items, gaps=gaps, spans=spans, tails=tails, to=to, by=came.to)
        passed.swaps.extend(swaps)
        passed.able.extend(came.able)
        for name in ("slack", "best", "cycle", "turn", "unseen", "vain_cycles", "has_changed"):
            setattr(passed, name, getattr(came, name))
        self._send(self._holders[to], rota=passed)
        return passed

    def step(self, budget: int) -> None:
        assert self._held and self._rota
        held, trader, chains = self._held, self._traders[self._held.to], len(self._holders)
        laps = min(max(self._rota.size // chains // 2, 1), _MOST_FIRST_LAPS)
        length = chains * laps << held.cycle
        is_overdue = held.unseen >= min(chains + self._rota.size // 2, _MOST_TURNS_UNSEEN)
        if self._rota.value < BETTER * held.best and (held.turn >= length or is_overdue):
            self.draft = self._fair_copy(self._rota)
            held.best, held.unseen, held.vain_cycles = self._rota.value, 0, 0
            return
        self._held = None
        if held.turn >= length and not self._next_cycle(held):
            self.given_up = True
            return
        held.turn, held.unseen = held.turn + 1, held.unseen + 1
        warmth = max(1 - _COLD_PART - held.turn / length, 0) * min(held.cycle, _HOTTEST_CYCLE)
        trader.temperature = _HEAT * warmth * trader.score / max(self._rota.size, 1)
        if self._own.is_fixed or not self._offer(held, trader):
            self._pass(held)

    def _fair_copy(self, rota: Solution) -> pb.Fair:
        chains, sides = rota.linearize(self._own.ways[0])
        actors = [self._holders[chain] for chain in chains]
        units = [chain - self._holders.index(actor) for chain, actor in zip(chains, actors, strict=True)]
        return pb.Fair(actors=actors, units=units, sides=sides)

    def _next_cycle(self, held: pb.Rota) -> bool:
        """Return whether there is to be one. The first is cold, so only later ones show that nothing can change."""
        goes_on = not held.cycle or (held.has_changed and self._options.optimize)
        held.cycle, held.turn, held.has_changed = held.cycle + 1, 0, False
        held.vain_cycles += 1
        return goes_on and held.vain_cycles <= _MOST_VAIN_CYCLES + 1

    def _offer(self, held: pb.Rota, trader: LocalSearch) -> bool:
        changes = trader.changes
        trader.reorder(_REORDERING)
        held.has_changed |= trader.changes > changes
        held.able[held.to] = trader.can_serve
        own = int.from_bytes(trader.can_serve, "little")
        partners = [n for n, able in enumerate(held.able) if n != held.to and own & int.from_bytes(able, "little")]
        if not partners:
            return False
        partner = self._chance.choice(partners)
        offers = trader.offers(partner, held.able[partner], _OFFERING)
        if offers:
            held.slack = trader.draw_threshold()
            swaps = [pb.Swap(gives=gives, takes=takes, dearer=dearer) for gives, takes, dearer in offers]
            self._asked = self._pass(held, partner, swaps), trader.score + held.slack
        return bool(offers)

    def _answer(self, offer: pb.Rota) -> None:
        require(not self._own.is_fixed and offer.by != offer.to, "offers to a chain that takes none")
        swaps = [(swap.gives, swap.takes, swap.dearer) for swap in offer.swaps]
        best = self._traders[offer.to].answer(offer.by, swaps, offer.slack)
        self._pass(offer, offer.by, [] if best is None else [offer.swaps[best]])

    def _conclude(self, answer: pb.Rota) -> None:
        assert self._asked
        (before, most), self._asked, trader = self._asked, None, self._traders[answer.to]
        if answer.swaps and trader.conclude(answer.swaps[0].takes) and trader.score <= most:
            answer.has_changed = True
        else:
            self._load(before)
        self._pass(answer)
